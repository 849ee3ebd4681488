// What heads the report of each kind of result, where that is not a flow of the
// least congestion. A kind returns a sentence, and may return figures
// [field, label, value, note] in place of the usual ones. The fields that they
// show are not listed again.

import { count, counted, gapOf, number, percent, steady } from "./format.js";

function restricted(routing) {
  return (_, last) => ({ sentence: `${routing} at most ${percent(gapOf(last))} more congestion than the best freely split flow.` });
}

function bounded(label, boundLabel, boundNote) {
  return ({ value, bound, feasible }, last) => {
    if (!feasible) return { sentence: last.lower_bound > 1 ? "The demands do not fit: the lower bound on congestion is above 1." : "No routing within the capacities was found." };
    const gap = value === bound ? 0 : Math.max(value, bound) / Math.min(value, bound) - 1;
    return {
      sentence: `The ${label.toLowerCase()} is proven within ${percent(gap)} of the optimum.`,
      figures: [
        ["value", label, steady(value), "within the capacities"],
        ["bound", boundLabel, steady(bound), boundNote],
        ["gap", "Gap", percent(gap), "between the two"],
        ["congestion", "Congestion", steady(last.congestion), "highest link utilisation"],
      ],
    };
  };
}

function furcated(x, last) {
  return {
    sentence: `Every node reaches ${x.sink} over at most ${counted(x.degree, "next hop")}.`,
    figures: [
      ["node_load", "Highest node load", number(x.node_load), "with these next hops"],
      ["fractional_node_load", "With free splitting", number(x.fractional_node_load), "no routing does better"],
      ["guarantee", "Guarantee", number(x.guarantee), "the method's worst case"],
      ["congestion", "Congestion", steady(last.congestion), "of links; not minimised"],
    ],
  };
}

function swept({ scenarios }, last) {
  const worst = scenarios?.[0];
  if (!worst) return { sentence: "No failure was tried." };
  const underECMP = scenarios.reduce((a, b) => (b.ecmp_congestion > a.ecmp_congestion ? b : a));
  return {
    sentence: `The worst of ${counted(scenarios.length, "failure")} is ${worst.name}.`,
    figures: [
      ["intact", "Intact", steady(last.congestion), "congestion, as on the map"],
      ["congestion", "Worst failure", steady(worst.congestion), "after re-optimising"],
      ["worst", "Worst under ECMP", steady(underECMP.ecmp_congestion), "with fixed weights"],
      ["cut", "Cut demands off", count(scenarios.filter((s) => s.cut_off_amount > 0).length), `of ${counted(scenarios.length, "failure")}`],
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
export function headlineOf({ details: { kind, extra }, run }) {
  return kind ? kinds.get(kind)?.(extra ?? {}, run.last) ?? { sentence: "" } : undefined;
}
