// The cards that plot a run's history.

import { Chart } from "./chart.js";
import { seriesStyle } from "./colour.js";
import { card, el, legendKey, put, whenChanged, write } from "./dom.js";
import { count, duration, gapOf, number, percent, runLabel, stateOf, statusWord } from "./format.js";
import { kindOf } from "./kinds.js";
import { isRate, valueLabel } from "./objectives.js";
import { saveButtons } from "./picture.js";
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

// stepEnds returns the last round of each step that has ended.
function stepEnds(steps) {
  let round = 0;
  return steps.map((step) => ({ ...step, seconds: undefined, round: (round += step.rounds) }));
}

function marksOf({ run, rounds, steps }) {
  const marks = (flag, label) => rounds.filter((r) => r[flag]).map((r) => ({ x: r.round, kind: flag, label: label(r) }));
  return [
    ...marks("failover", (r) => `failover: ${r.leader} leads`),
    ...stepEnds(steps).filter((end) => end.round < run.last.round).map((end) => ({ x: end.round + 1, kind: "change", label: `change ${end.step + 1}` })),
    ...marks("reassigned", () => "shards moved"),
  ];
}

// hasValue is true of a round with an objective other than congestion.
const hasValue = (round) => Boolean(round.value || round.bound);

function roundTip(round, title, steps = []) {
  return [title, [
    hasValue(round) && ["Value", number(round.value ?? 0)],
    hasValue(round) ? ["Bound", number(round.bound ?? 0)] : ["Lower bound", number(round.lower_bound)],
    ["Congestion", number(round.congestion)],
    ["Gap", percent(gapOf(round))],
    round.seconds > 0 && ["Time", duration(round.seconds)],
    round.leader && [round.failover ? "New leader" : "Leader", round.leader],
    round.step > 0 && [`Change ${round.step}`, steps.find((s) => s.step === round.step)?.change ?? "being solved"],
  ]];
}

const gapAxis = { log: true, format: (gap) => percent(gap) };

function roundAxis(log) {
  return { log, whole: true, label: "round", format: count };
}

// Beyond this many steps their rounds would fill a chart solid. The bounds are then
// those at each step's end, and the gap is that of a few steps around the one on show.
const manySteps = 16;

// convergenceCards returns the bounds by round and the gap by round.
export function convergenceCards(model) {
  const [bounds, gap] = [new Chart("Congestion and lower bound by round"), new Chart("Gap by round, on a log scale")];
  const logRounds = el("input", { type: "checkbox", change: model.changed });
  const keys = el("div", { class: "keys" });
  const nodes = [
    card("bounds", "", [keys, saveButtons(bounds)], bounds.node),
    card("gap", "Certified gap", [el("label", { class: "keys" }, logRounds, "log rounds"), saveButtons(gap)], gap.node),
  ];
  const draw = whenChanged((rounds, cursor, log) => {
    const { run, steps, shown } = model;
    const many = steps.length > manySteps;
    const shared = {
      x: roundAxis(log), marks: marksOf(model), cursor,
      tip: ({ round }) => roundTip(round, `Round ${count(round.round)}`, steps),
      pick: ({ round }) => model.pinRound(round.round),
    };
    const label = rounds.some(hasValue) && valueLabel(kindOf(model));
    write(nodes[0].querySelector("h2"), many ? "At the end of each step" : `${label || "Congestion"} and bound`);
    put(keys, legendKey(label ? "value" : "congestion", "var(--upper)"), legendKey(label ? "bound" : "lower bound", "var(--lower)"));
    const size = (label && isRate(kindOf(model)) && model.network?.unit_size) || 1;
    bounds.draw({ ...shared, ...boundsPlot(many ? stepEnds(steps) : rounds, label ? ["value", "bound"] : ["congestion", "lower_bound"], size) });
    const lastStep = Math.min(run.last.step, Math.max(shown.step + 3, 6));
    const near = many ? rounds.filter((r) => r.step <= lastStep && r.step >= lastStep - 6) : rounds;
    const [points] = gapPoints([near], (r) => r.round, targetOf(run));
    gap.draw({ ...shared, target: targetOf(run), y: gapAxis, series: [{ colour: "var(--series-0)", points }], empty: "No bound yet" });
  });
  return nodes.map((node) => ({
    node,
    update() {
      node.hidden = model.run.state === "finished" && (model.rounds.length < 2 || !model.rounds.some((r) => r.lower_bound > 0 || r.bound > 0));
      draw(model.rounds, model.pinned === null ? undefined : model.shown.round, logRounds.checked, model.network);
    },
  }));
}

// boundsPlot draws two fields of the rounds, in a unit of some size.
function boundsPlot(rounds, [value, bound], size) {
  const line = (colour, field) => ({ colour, points: rounds.filter((r) => r[field] > 0).map((round) => ({ round, x: round.round, y: round[field] / size })) });
  const log = rounds.some((r) => Math.max(r[value], r[bound] ?? 0) > 20 * rounds.at(-1)[value]);
  return { band: true, y: { log, format: number }, series: [line("var(--upper)", value), line("var(--lower)", bound)] };
}

// lastStepOf counts the rounds and the time of the latest step from its own start,
// since that is the instance which other solvers are given. It leaves out the waits
// for --round-interval.
function lastStepOf({ run: { last }, rounds, steps }) {
  if (last.paced) rounds = rounds.map((r) => ({ ...r, seconds: r.seconds - (r.paced ?? 0) }));
  if (last.step === 0) return rounds;
  const own = rounds.filter((r) => r.step === last.step);
  const before = stepEnds(steps).findLast((end) => end.step < last.step)?.round ?? 0;
  const ended = steps.find((step) => step.step === last.step);
  const began = ended && !last.paced ? last.seconds - ended.seconds : own[0]?.seconds - own[0]?.gather;
  return own.map((r) => ({ ...r, round: r.round - before, seconds: r.seconds - began }));
}

// solversOf lists the history of a run, and of the solvers compared with it.
export function solversOf(history, alone) {
  const { run, curves } = history;
  const name = alone ? run.options.algorithm + (run.last.leader ? " (cluster)" : "") : runLabel(run);
  return [
    { name: name + (run.last.step > 0 ? `, since change ${run.last.step}` : ""), rounds: lastStepOf(history), state: stateOf(run).text },
    ...curves.map((curve) => ({ name: curve.algorithm, rounds: curve.samples, state: statusWord(curve.status) })),
  ].filter((solver) => solver.rounds.length > 0);
}

// solversCard plots the gaps of several solvers against a shared axis of time or rounds.
export function solversCard(title, byTime) {
  const chart = new Chart(title);
  const keys = el("div", { class: "keys" });
  const node = card(byTime ? "race" : "race-rounds", title, [keys, saveButtons(chart)], chart.node);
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
  const table = new Table(["Solver", "Value", "Bound", "Gap", "Rounds", "Time", "State"], { minor: ["Bound", "Rounds", "State"] });
  return {
    node: table.node,
    draw: (solvers) => table.set(solvers, ({ name, rounds, state }) => {
      const last = rounds.at(-1);
      return [name, ...(hasValue(last) ? [last.value ?? 0, last.bound ?? 0] : [last.congestion, last.lower_bound]), [gapOf(last), percent], last.round, [last.seconds, duration], state];
    }),
  };
}
