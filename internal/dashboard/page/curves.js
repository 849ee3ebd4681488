// The cards that plot a run's course.

import { Chart } from "./chart.js";
import { seriesStyle } from "./colour.js";
import { card, el, legendKey, put, whenChanged } from "./dom.js";
import { count, duration, gapOf, number, percent, runLabel, stateOf, statusWord } from "./format.js";
import { Table } from "./table.js";

// A log axis needs a place for a gap of 0: a little below all the others.
function gapPoints(lists, xOf, target) {
  const least = lists.flat().map(gapOf).reduce((low, gap) => (gap > 0 ? Math.min(low, gap) : low), target ?? 1);
  return lists.map((rounds) => rounds.map((round) => ({ round, x: xOf(round), y: gapOf(round) || least / 4 })));
}

// A target too small to be reached, as with --gap 0, is not drawn.
export function targetOf(run) {
  return run.options.gap > 1e-12 ? run.options.gap : undefined;
}

function marksOf({ rounds }) {
  const marks = (flag, kind, label) => rounds.filter((r) => r[flag]).map((r) => ({ x: r.round, kind, label: label(r) }));
  return [
    ...marks("failover", "failover", (r) => `failover: ${r.leader} leads`),
    ...marks("changed", "change", (r) => `change ${r.step}`),
    ...marks("reassigned", "reassigned", () => "shards moved"),
  ];
}

function roundTip(round, title, steps = []) {
  return [title, [
    ["Congestion", number(round.congestion)],
    ["Lower bound", number(round.lower_bound)],
    ["Gap", percent(gapOf(round))],
    ["Time", duration(round.seconds)],
    round.leader && [round.failover ? "New leader" : "Leader", round.leader],
    round.step > 0 && [`Change ${round.step}`, steps.find((s) => s.step === round.step)?.change ?? "being solved"],
  ]];
}

const gapAxis = { log: true, format: (gap) => percent(gap) };

function roundAxis(log) {
  return { log, whole: true, label: "round", format: count };
}

// convergenceCards returns the bounds by round and the gap by round.
export function convergenceCards(model) {
  const [bounds, gap] = [new Chart("Congestion and lower bound by round"), new Chart("Gap by round, on a log scale")];
  const logRounds = el("input", { type: "checkbox", change: model.changed });
  const nodes = [
    card("bounds", "Closing in on the optimum",
      el("div", { class: "keys" }, legendKey("congestion", "var(--upper)"), legendKey("lower bound", "var(--lower)")), bounds.node),
    card("gap", "Certified gap", el("label", { class: "keys" }, logRounds, "log rounds"), gap.node),
  ];
  const draw = whenChanged((rounds, cursor, log) => {
    const shared = {
      x: roundAxis(log), marks: marksOf(model), cursor,
      tip: ({ round }) => roundTip(round, `Round ${count(round.round)}`, model.steps),
      pick: ({ round }) => model.frame && model.pin(round.board),
    };
    const line = (colour, field) => ({ colour, points: rounds.filter((r) => r[field] > 0).map((round) => ({ round, x: round.round, y: round[field] })) });
    const wide = rounds.some((r) => r.congestion > 20 * model.run.last.congestion);
    bounds.draw({ ...shared, band: true, y: { log: wide, format: number }, series: [line("var(--upper)", "congestion"), line("var(--lower)", "lower_bound")] });
    const target = targetOf(model.run);
    const [points] = gapPoints([rounds], (r) => r.round, target);
    gap.draw({ ...shared, target, y: gapAxis, series: [{ colour: "var(--series-0)", points }], empty: "No bound yet" });
  });
  return nodes.map((node) => ({
    node,
    update() {
      node.hidden = model.run.state === "finished" && (model.rounds.length < 2 || !model.rounds.some((r) => r.lower_bound > 0));
      draw(model.rounds, model.pinned === null ? undefined : model.shown.round, logRounds.checked);
    },
  }));
}

// solversOf lists the course of a run, and of the solvers compared with it.
export function solversOf({ run, rounds, curves }, alone) {
  const name = alone ? run.options.algorithm + (run.last.leader ? " (cluster)" : "") : runLabel(run);
  return [
    { name, rounds, state: stateOf(run).text },
    ...curves.map((curve) => ({ name: curve.algorithm, rounds: curve.samples, state: statusWord(curve.status) })),
  ].filter((solver) => solver.rounds.length > 0);
}

// raceCard plots the gaps of several solvers against a shared axis of time or rounds.
export function raceCard(title, byTime) {
  const chart = new Chart(title);
  const keys = el("div", { class: "keys" });
  const node = card(byTime ? "race" : "race-rounds", title, keys, chart.node);
  return {
    node,
    draw(solvers, target) {
      const points = gapPoints(solvers.map((s) => s.rounds), (r) => (byTime ? r.seconds : r.round), target);
      const series = solvers.map((solver, i) => ({ ...seriesStyle(i), name: solver.name, points: points[i] }));
      const lengths = solvers.map((s) => s.rounds.at(-1).round);
      put(keys, series.map((s) => legendKey(s.name, s.colour, s.dash === "none" ? "line" : "dashed")));
      chart.draw({
        series, target, y: gapAxis, empty: "No bound yet",
        x: byTime ? { log: true, format: duration } : roundAxis(Math.max(...lengths) > 20 * Math.min(...lengths)),
        tip: ({ round }, { name }) => roundTip(round, `${name}, round ${count(round.round)}`),
      });
    },
  };
}

// solverTable lists where each solver stands.
export function solverTable() {
  const table = new Table(["Solver", "Congestion", "Lower bound", "Gap", "Rounds", "Time", "State"]);
  return {
    node: table.node,
    draw: (solvers) => table.set(solvers, ({ name, rounds, state }) => {
      const last = rounds.at(-1);
      return [name, last.congestion, last.lower_bound, [gapOf(last), percent], last.round, [last.seconds, duration], state];
    }),
  };
}
