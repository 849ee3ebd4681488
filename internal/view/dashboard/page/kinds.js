// What heads the report of each kind of result, where that is not a flow of the
// least congestion. A kind returns a sentence, and may return figures
// [field, label, value, note, over] in place of the usual ones. The fields that
// they show are not listed again. It may also return the verdict that stands in
// place of "converged", and a gap other than that of the congestion.

import { count, counted, gapOf, percent, quantity, stateOf, steady } from "./format.js";
import { isOverloaded } from "./frame.js";

// Up to this gap a restricted routing counts as near the optimum.
const nearGap = 0.01;

function congestionFigure(name, label, congestion, note) {
  return [name, label, steady(congestion), note, isOverloaded(congestion)];
}

function gapVerdict(gap) {
  if (!Number.isFinite(gap)) return { text: "no bound", tone: "warn" };
  return gap <= nearGap ? { text: `within ${percent(nearGap)} of the optimum`, tone: "good" } : { text: `${percent(gap)} above the bound`, tone: "warn" };
}

// restricted is for a routing that need not come near the optimum, however its search ends.
function restricted(routing) {
  return (_, last) => ({
    sentence: `${routing} at most ${percent(gapOf(last))} more congestion than the best freely split flow.`,
    verdict: gapVerdict(gapOf(last)),
  });
}

function bounded(label, boundLabel, boundNote) {
  return ({ value, bound, feasible }, last) => {
    if (!feasible) return { sentence: last.lower_bound > 1 ? "The demands do not fit: the lower bound on congestion is above 1." : "No routing within the capacities was found." };
    const gap = value === bound ? 0 : Math.max(value, bound) / Math.min(value, bound) - 1;
    return {
      gap,
      sentence: `The ${label.toLowerCase()} is proven within ${percent(gap)} of the optimum.`,
      figures: [
        ["value", label, steady(value), "within the capacities"],
        ["bound", boundLabel, steady(bound), boundNote],
        ["gap", "Gap", percent(gap), "between the two"],
        congestionFigure("congestion", "Congestion", last.congestion, "highest link utilisation"),
      ],
    };
  };
}

function furcated(x, last, { network }) {
  return {
    verdict: { text: "done" },
    sentence: `Every node reaches ${x.sink} over at most ${counted(x.degree, "next hop")}.`,
    figures: [
      ["node_load", "Highest node load", quantity(x.node_load, network), "with these next hops"],
      ["fractional_node_load", "With free splitting", quantity(x.fractional_node_load, network), "no routing does better"],
      ["guarantee", "Guarantee", quantity(x.guarantee, network), "the method's worst case"],
      congestionFigure("congestion", "Congestion", last.congestion, "of links; not minimised"),
    ],
  };
}

function swept(_, last, { sweep }) {
  const worst = sweep?.scenarios[0];
  if (!worst) return { sentence: "No failure was tried." };
  const { scenarios } = sweep;
  const underECMP = scenarios.reduce((a, b) => (b.ecmp_congestion > a.ecmp_congestion ? b : a));
  const harmful = scenarios.filter((s) => isOverloaded(s.congestion) || isOverloaded(s.ecmp_congestion) || s.cut_off_demands > 0).length;
  return {
    verdict: harmful > 0 ? { text: `overload or loss in ${count(harmful)} of ${count(scenarios.length)}`, tone: "bad" } : { text: "no overload or loss", tone: "good" },
    sentence: `The worst of ${counted(scenarios.length, "failure")} is ${worst.name}` + (underECMP === worst ? "." : `, and under ECMP ${underECMP.name}.`),
    figures: [
      congestionFigure("intact", "Intact", last.congestion, "least congestion"),
      congestionFigure("congestion", "Worst failure", worst.congestion, "after re-optimising"),
      congestionFigure("worst", "Worst under ECMP", underECMP.ecmp_congestion, "with fixed weights"),
      ["cut", "Cut demands off", count(scenarios.filter((s) => s.cut_off_demands > 0).length), `of ${counted(scenarios.length, "failure")}`],
    ],
  };
}

const kinds = new Map([
  ["ecmp", restricted("ECMP under these weights has")],
  ["unsplit", restricted("These single paths have")],
  ["furcate", furcated],
  ["failures", swept],
  ["max-flow", bounded("Total flow", "Upper bound", "no routing carries more")],
  ["max-flow-uncapped", bounded("Total flow", "Upper bound", "no routing carries more")],
  ["min-cost", bounded("Cost", "Lower bound", "no routing costs less")],
]);

// headlineOf returns nothing for a plain flow, and no claim for a kind that it does not know.
export function headlineOf({ details, run }) {
  return details.kind ? kinds.get(details.kind)?.(details.extra ?? {}, run.last, details) ?? { sentence: "", verdict: { text: "done" } } : undefined;
}

export function gapOfResult(run, details) {
  return headlineOf({ details, run })?.gap ?? gapOf(run.last);
}

// verdictsOf returns the badges {text, tone} of a run, the most telling first.
export function verdictsOf(run, details) {
  const verdict = headlineOf({ details, run })?.verdict;
  if (!verdict) return [stateOf(run)];
  return ["converged", "exhausted"].includes(run.status) ? [verdict] : [verdict, stateOf(run)];
}
