// What the page knows of one run, and what the viewer has chosen in it.

import { absolutePalette, changePalette, relativePalette } from "./colour.js";
import { failureFrame } from "./failure.js";
import { changesOf, frameOf, linkName } from "./frame.js";
import { quantity } from "./format.js";

// Beyond this many new rounds the history is fetched afresh, thinned.
const roundSlack = 2000;
// On a run with more demands than this, paths are fetched only when asked for.
const eagerDemands = 50000;

export class RunModel {
  rounds = [];
  steps = [];
  frames = [];
  curves = [];
  network = null;
  // loaded is the frame of the round on show. It follows the run while pinned is null.
  loaded = null;
  pinned = null;
  // In a sweep, failure is the scenario on show, and routing is optimized or ecmp.
  failure = null;
  routing = "optimized";
  // colouring is absolute, relative, or for a failure its change.
  colouring = "absolute";
  // frame is the one on the map, which follows from all of these.
  frame = null;
  // demands answers filter, and demand is the one whose paths are drawn.
  filter = { from: "", to: "", link: "" };
  demands = null;
  demand = null;
  // spot is what the pointer rests on in a table: {links, nodes, down} or {demand}.
  // found is the like for what a search has found.
  spot = null;
  found = null;
  error = "";

  #roundLimit = 0;
  #wanted = new Set();
  #busy = new Set();

  constructor(source, run, changed) {
    Object.assign(this, { source, run, changed, details: source.details(run.id) });
    this.network = this.details.network ?? null;
    this.refresh();
  }

  close() {
    this.closed = true;
  }

  get shown() {
    return (this.pinned !== null && this.frame?.round) || this.run.last;
  }

  get hasResult() {
    return this.run.state === "finished" || this.run.state === "waiting";
  }

  // weights are undefined where they have no part in the flow on show.
  get weights() {
    return this.details.sweep && this.routing !== "ecmp" ? undefined : this.details.weights;
  }

  // palette takes top for the end of a relative scale.
  palette(top) {
    const { frame, colouring } = this;
    return frame.change ? changePalette(frame) : colouring === "relative" ? relativePalette(frame, top) : absolutePalette(frame);
  }

  // boards lists the rounds that the slider can show.
  get boards() {
    const last = this.run.last.board;
    return [...this.frames.filter((board) => board < last), last];
  }

  refresh() {
    this.#fetch("history", () => this.#loadHistory());
  }

  // pin shows the latest kept round up to a board.
  pin(board) {
    const { boards } = this;
    const kept = boards.findLast((b) => b <= board) ?? boards[0];
    this.set({ pinned: kept === this.run.last.board ? null : kept, demand: null });
    this.#fetch("frame", () => this.#loadFrame());
  }

  pinRound(round) {
    if (this.frame) this.pin(this.rounds.findLast((r) => r.round <= round)?.board ?? 0);
  }

  set(fields) {
    Object.assign(this, fields);
    this.changed();
  }

  // view changes any of loaded, failure, routing and colouring.
  view(fields) {
    Object.assign(this, fields);
    if (!this.failure && this.colouring === "change") this.colouring = "absolute";
    const frame = this.loaded && this.frameAfter(this.failure);
    this.set({ frame: this.colouring === "change" ? changesOf(this.frameAfter(null), frame) : frame });
  }

  frameAfter(failure) {
    return this.details.sweep ? failureFrame(this, failure) : this.loaded;
  }

  // inSweep shows a failure or a routing, whose demands take other ways.
  inSweep(fields) {
    this.view({ ...fields, spot: null });
    this.findDemands({});
  }

  findDemands(filter) {
    this.set({ filter: { from: "", to: "", link: "", ...filter }, demand: null, found: null, wantsDemands: true });
    this.#fetch("demands", () => this.#loadDemands());
  }

  // choose draws a demand's paths, which belong to the last round.
  choose(demand) {
    if (this.pinned !== null) this.pin(Infinity);
    this.set({ demand });
  }

  // #fetch runs one load of each kind at a time, and one more if it was asked for
  // meanwhile. So a slow connection skips states, and builds no queue.
  async #fetch(kind, load) {
    this.#wanted.add(kind);
    if (this.#busy.has(kind)) return;
    this.#busy.add(kind);
    while (!this.closed && this.#wanted.delete(kind)) {
      try {
        await load();
        this.set({ error: "" });
      } catch (error) {
        this.set({ error: error.message });
        this.#wanted.add(kind);
        await new Promise((resume) => setTimeout(resume, 2000));
      }
    }
    this.#busy.delete(kind);
  }

  async #loadHistory() {
    const afresh = this.rounds.length >= this.#roundLimit;
    const [rounds, steps] = afresh ? [[], []] : [this.rounds, this.steps];
    const news = await this.source.history(this.run.id, rounds.at(-1)?.board ?? 0, (steps.at(-1)?.step ?? -1) + 1);
    if (afresh) this.#roundLimit = news.rounds.length + roundSlack;
    this.set({ ...news, rounds: rounds.concat(news.rounds), steps: steps.concat(news.steps) });
    if (this.run.last.board > 0 && this.run.links > 0) this.#fetch("frame", () => this.#loadFrame());

    const resultBoard = this.hasResult && this.run.commodities > 0 ? this.run.last.board : 0;
    if (resultBoard === this.resultBoard) return;
    this.set({ resultBoard, demands: null, demand: null });
    this.wantsDemands ||= !this.source.live || this.run.commodities <= eagerDemands;
    if (this.wantsDemands) this.#fetch("demands", () => this.#loadDemands());
  }

  async #loadFrame() {
    const frame = await this.source.frame(this.run.id, this.pinned);
    if (this.network?.links.length !== frame.flow.length) this.network = await this.source.network(this.run.id);
    this.view({ loaded: frameOf(frame) });
  }

  async #loadDemands() {
    const { filter, resultBoard } = this;
    if (!resultBoard) return;
    const demands = await this.source.demands(this.run.id, { ...filter, limit: 200 }, this.details.sweep && this.routing);
    if (filter !== this.filter || resultBoard !== this.resultBoard) return;
    this.demands = { ...demands, filter };
    if (filter.from && filter.to) this.choose(demands.demands[0] ?? null);
  }

  linkName = (e) => linkName(this.network, e);
  quantity = (x) => quantity(x, this.network);
}
