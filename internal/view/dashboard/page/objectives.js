// The headlines of the objectives, for a result and for any round of a run.

import { gapOf, percent, quantity, steady } from "./format.js";
import { congestionFigure } from "./headline.js";

// Each has the name of its value, and what the bound says. A rate is maximised, and
// is in the unit of the demands.
const objectives = new Map([
  ["max-flow", { label: "Total flow", claim: "carries more", rate: true }],
  ["max-flow-uncapped", { label: "Total flow", claim: "carries more", rate: true }],
  ["proportional-fair", { label: "Geometric mean rate", claim: "does better", rate: true }],
  ["max-min-fair", { label: "Lowest level", claim: "does better", rate: true }],
  ["min-cost", { label: "Cost", claim: "costs less" }],
  ["delay", { label: "Packets queued", claim: "queues fewer" }],
  ["equilibrium", { label: "Beckmann objective", claim: "gets lower" }],
]);

// valueLabel returns the name of an objective's value, or nothing for congestion.
export function valueLabel(kind) {
  return objectives.get(kind)?.label;
}

export function isRate(kind) {
  return Boolean(objectives.get(kind)?.rate);
}

function unfitSentence({ lower_bound }, ended) {
  if (lower_bound > 1) return "The demands do not fit: the lower bound on congestion is above 1.";
  return ended ? "No routing within the capacities was found." : "There is no routing within the capacities yet.";
}

// objectiveHeadline takes the result's own fields for a round that has ended the run.
export function objectiveHeadline(kind, extra, round, { gap: stated, network }, ended) {
  const limited = kind === "congestion" || extra.limits?.max_hops || extra.limits?.max_stretch;
  const allowed = kind === "segments-split" ? " within the limit on segments" : limited ? " on allowed paths" : "";
  const scope = "routing" + allowed;
  if (kind === "congestion" || kind === "segments-split") {
    const gap = gapOf(round);
    return { scope, sentence: Number.isFinite(gap) ? `The routing is proven within ${percent(gap)} of the best${allowed}.` : "There is no lower bound yet." };
  }
  if (!objectives.has(kind)) return undefined;
  const { label, claim, rate } = objectives.get(kind);
  const { value = 0, bound = 0, feasible = !round.lower_bound } = ended ? { ...round, ...extra } : round;
  if (!feasible) return { scope, sentence: unfitSentence(round, ended) };
  const gap = (ended ? stated : undefined) ?? gapOf({ ...round, value, bound });
  const text = (x) => (rate && network?.unit ? quantity(x, network) : steady(x));
  const subject = extra.classes ? "Every class" : kind === "delay" ? "The number of packets queued" : "The " + label.replace(/^[^B]/, (c) => c.toLowerCase());
  return {
    gap, scope,
    sentence: gap < 1e300 ? `${subject} is proven within ${percent(gap)} of the optimum.` : "There is no bound.",
    figures: [
      ["value", label, text(value), extra.classes && kind !== "max-flow" ? "of the first class" : kind === "equilibrium" ? "least at the equilibrium" : "within the capacities"],
      ["bound", rate ? "Upper bound" : "Lower bound", text(bound), `no ${scope} ${claim}`],
      ["gap", "Gap", percent(gap), extra.classes ? "the widest of any class" : "between the two"],
      congestionFigure("congestion", "Congestion", round.congestion, "highest link utilization"),
    ],
  };
}
