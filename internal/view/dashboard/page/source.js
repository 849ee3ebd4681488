// The two places that data comes from: the server's API, and a report's own
// archives. Both have the same calls.

import { crossing } from "./frame.js";

const silenceLimit = 8000;

export class LiveSource {
  live = true;

  url(id, part) {
    return `api/v1/runs/${encodeURIComponent(id)}/${part}`;
  }

  async get(id, part, query = {}) {
    // Against the origin, since fetch refuses an address that holds a password.
    const response = await fetch(new URL(`${this.url(id, part)}?${new URLSearchParams(query)}`, location.origin + location.pathname));
    const answer = await response.json();
    if (!response.ok) throw new Error(answer.error);
    return answer;
  }

  history = (id, after, steps) => this.get(id, "history", { after, after_steps: steps });
  network = (id) => this.get(id, "network");
  frame = (id, board) => this.get(id, "frames/" + (board ?? "latest"));
  demands = (id, filter) => this.get(id, "demands", filter);
  details = () => ({});

  // follow calls handlers.NAME for each event, and handlers.lost when the stream
  // breaks or falls silent. A hidden tab lets go of it, since a browser opens only
  // six connections to a server.
  follow(handlers) {
    let stream, timer;
    const retry = () => {
      stream.close();
      handlers.lost();
      after(1000, open);
    };
    const after = (delay, action) => {
      clearTimeout(timer);
      timer = setTimeout(action, delay);
    };
    const open = () => {
      stream?.close();
      clearTimeout(timer);
      if (document.hidden) return;
      stream = new EventSource(new URL("api/v1/events", location.origin + location.pathname));
      stream.onerror = retry;
      after(silenceLimit, retry);
      for (const name of ["runs", "run", "cluster", "trouble"]) {
        stream.addEventListener(name, (event) => {
          after(silenceLimit, retry);
          handlers[name](JSON.parse(event.data));
        });
      }
    };
    document.addEventListener("visibilitychange", open);
    open();
  }
}

export class ArchiveSource {
  live = false;

  constructor(archives) {
    this.archives = archives;
  }

  details = (id) => this.archives.find((archive) => archive.history.run.id === id);
  network = async (id) => this.details(id).network;

  async history(id, after, steps) {
    const { history } = this.details(id);
    return { ...history, rounds: history.rounds.filter((r) => r.board > after), steps: history.steps.filter((s) => s.step >= steps) };
  }

  async frame(id, board) {
    return this.details(id).frames.findLast((frame) => frame.round.board <= (board ?? Infinity));
  }

  // In a sweep a demand has both paths and a split by ECMP, and routing picks one.
  async demands(id, { from, to, link, limit }, routing) {
    const { demands: { demands, matches }, splits } = this.details(id);
    const routed = (d, i) => (routing === "ecmp" ? { ...d, paths: undefined, split: splits?.[i] } : routing ? d : { ...d, split: splits?.[i] });
    let chosen = demands.map(routed).filter((d) => (!from || d.from === from) && (!to || d.to === to));
    if (link !== "") chosen = crossing(chosen, link).map(({ demand }) => demand);
    return { matches: chosen.length, demands: chosen.slice(0, limit), among: demands.length < matches ? demands.length : 0 };
  }

  follow(handlers) {
    handlers.runs(this.archives.map((archive) => archive.history.run));
  }
}
