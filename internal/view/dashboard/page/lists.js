// The cards that list links, demands, changes and runs.

import { darkScheme } from "./colour.js";
import { card, el, put, whenChanged, write } from "./dom.js";
import { count, counted, duration, gapOf, inPoints, number, percent, statusWord } from "./format.js";
import { isOverloaded, rateOf } from "./frame.js";
import { headlineOf, kindOf, verdictsOf } from "./kinds.js";
import { isRate } from "./objectives.js";
import { Table } from "./table.js";

// loadCell has enough digits to tell apart the loads up to top.
export function loadCell(load, top = 1) {
  const digits = Math.min(8, Math.max(1, Math.ceil(-Math.log10(top || 1))));
  if (!Number.isFinite(load)) return { value: 0, text: "–" };
  return { value: load, text: (100 * load).toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }) + "%", over: isOverloaded(load) };
}

export function changeCell({ change }, { top, colourOf }, e) {
  return { value: change[e] || 0, text: inPoints(change[e]), bar: { share: Math.abs(change[e] || 0) / top, colour: colourOf(e) } };
}

export function linksCard(model, topOf) {
  const { weights, sweep } = model.details;
  const table = new Table(["Link", "Utilization", ...(sweep ? ["Intact"] : []), "Flow", "Capacity", ...(weights ? ["Weight"] : [])], {
    rows: 8,
    minor: ["Flow", sweep && "Weight"],
    hover: (e) => model.set({ spot: e === null ? null : { links: [e], nodes: [] } }),
    click: (e) => model.resultBoard && model.findDemands({ link: e }),
    chosen: (e) => e === model.filter.link,
  });
  const node = card("links", "", null, table.node);
  const draw = whenChanged((frame, top) => {
    const [palette, intact] = [model.palette(top), sweep && model.frameAfter(null)];
    const bar = (e) => ({ share: Math.abs((frame.change ?? frame.load)[e] || 0) / palette.top, colour: palette.colourOf(e) });
    write(node.querySelector("h2"), frame.change ? "Most changed links" : "Most loaded links");
    table.set(frame.order, (e) => [
      model.linkName(e), frame.capacity[e] > 0 ? { ...loadCell(frame.load[e], top), bar: bar(e) } : { value: 0, text: "down" },
      ...(sweep ? [loadCell(intact.load[e], top)] : []), [frame.flow[e], model.quantity], [frame.capacity[e], model.quantity], ...(weights ? [weights[e]] : []),
    ]);
  });
  return {
    node,
    update() {
      node.hidden = !model.frame;
      if (model.frame) draw(model.frame, topOf(), model.colouring, model.filter, darkScheme.matches);
    },
  };
}

function demandsNote(model) {
  const { demands, filter } = model;
  if (!model.hasResult) return "Paths appear when the run has a result.";
  if (!demands) return model.wantsDemands ? "Fetching the paths…" : "Choose a source or a target, or click on the map, to fetch the paths.";
  const across = filter.link === "" ? "" : ` across ${model.linkName(filter.link)}`;
  const among = demands.among ? `, among the ${count(demands.among)} largest that this report holds` : "";
  const listed = demands.demands.length < demands.matches ? ` The ${count(demands.demands.length)} largest are listed.` : "";
  return `${counted(demands.matches, "demand")}${across}${among}.${listed}` + (demands.demands.some((d) => d.paths || d.split) ? " Click one to draw its paths." : "");
}

// demandsCard calls reveal when the map has something new to show.
export function demandsCard(model, reveal) {
  const find = () => model.findDemands({ from: ends[0].value, to: ends[1].value });
  const ends = ["Source", "Target"].map((label) => el("select", { "aria-label": label, change: find }));
  const note = el("p", { class: "note" });
  const elastic = isRate(kindOf(model));
  const table = new Table(["From", "To", "Amount", ...(elastic ? ["Gets"] : []), "Paths"], {
    rows: 7,
    hover: (demand) => model.set({ spot: demand && { demand } }),
    click(demand) {
      model.choose(demand);
      reveal();
    },
    chosen: (demand) => demand === model.demand,
  });
  const node = card("demands", "Demands", el("div", { class: "keys" }, ends[0], "→", ends[1]), note, table.node);
  const offer = whenChanged(({ nodes }) => {
    const names = nodes.toSorted(new Intl.Collator("en", { numeric: true }).compare);
    ends.forEach((select, i) => put(select, el("option", { value: "" }, ["any source", "any target"][i]), names.map((name) => el("option", { value: name }, name))));
  });
  const draw = whenChanged((demands, filter) => {
    [ends[0].value, ends[1].value] = [filter.from, filter.to];
    table.node.hidden = !demands?.matches;
    table.set(demands?.demands ?? [], (d) => [d.from, d.to, [d.amount, model.quantity], ...(elastic ? [[rateOf(d), model.quantity]] : []),
      d.split ? (model.details.kind === "segments-split" ? "segments" : "ECMP") + (d.waypoints?.length ? ` via ${d.waypoints.join(", ")}` : "") : d.paths?.length ?? ""]);
  });
  return {
    node,
    update() {
      node.hidden = !model.frame || model.run.commodities === 0 || model.run.state === "failed" || Boolean(model.failure) || ["upgrade", "migration"].includes(model.details.kind);
      if (node.hidden) return;
      offer(model.network);
      for (const select of ends) select.disabled = !model.hasResult;
      write(note, demandsNote(model));
      draw(model.demands, model.filter, model.demand);
    },
  };
}

export function changesCard(model) {
  const table = new Table(["Step", "Change", "Rounds", "Congestion", "Gap", "Flow moved", "Time", "State"], {
    rows: 8,
    minor: ["Step", "Gap", "Time", "State"],
    click: ({ step }) => model.pin(model.rounds.findLast((r) => r.step <= step)?.board ?? 0),
  });
  const aside = el("span", { class: "keys" });
  const node = card("changes wide", "Live changes", aside, table.node);
  const draw = whenChanged((steps) => table.set(steps.toReversed(), (s) => [
    s.step, (s.change || "the first instance") + (s.restarted ? " (restarted)" : ""), s.rounds, s.congestion, [gapOf(s), percent],
    s.step > 0 ? [s.churn / s.demand, percent] : "", [s.seconds, duration], statusWord(s.status),
  ]));
  return {
    node,
    update() {
      node.hidden = model.steps.length === 0 || (model.run.step === 0 && model.steps.length < 2);
      write(aside, model.run.queued > 0 ? `${count(model.run.queued)} to come` : "");
      draw(model.steps);
    },
  };
}

function runCells(run, details) {
  const { congestion = run.last.congestion, gap = gapOf(run.last) } = headlineOf({ details, run }) ?? {};
  const figures = [{ value: congestion, text: number(congestion), over: isOverloaded(congestion) }, [gap, percent], [run.last.seconds, duration]];
  return [run.id, run.name, run.options.algorithm, verdictsOf(run, details)[0], run.last.round, ...(run.last.board > 0 ? figures : ["", "", ""])];
}

export function runsCard(page) {
  const table = new Table(["Run", "Instance", "Algorithm", "State", "Rounds", "Congestion", "Gap", "Time"], {
    rows: page.source.live ? 10 : 30,
    minor: ["Instance", "Algorithm", "Rounds", "Time"],
    click: (run) => page.show([run.id]),
    chosen: (run) => page.ids.includes(run.id),
  });
  const node = card("runs wide", "Runs", null, table.node);
  return {
    node,
    update() {
      node.hidden = page.runs.length < (page.source.live ? 1 : 2);
      table.set(page.source.live ? page.runs.toReversed() : page.runs, (run) => runCells(run, page.source.details(run.id)));
    },
  };
}
