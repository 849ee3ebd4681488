// The headline of each planning tool's result, as headline.js describes it. Each
// takes the result's own fields, its last round and its archive.

import { count, counted, gapOf, percent, quantity, stateOf, steady } from "./format.js";
import { isOverloaded } from "./frame.js";
import { congestionFigure, gapVerdict } from "./headline.js";
import { objectiveHeadline } from "./objectives.js";

function restricted(routing, last) {
  return { sentence: `${routing} at most ${percent(gapOf(last))} more congestion than the best freely split flow.`, verdict: gapVerdict(gapOf(last)) };
}

function weighted({ worst_case: worst, worst_scenarios: scenarios, first_matrix }, last) {
  if (!worst) return restricted("ECMP under these weights has", last);
  const shown = "intact" + (first_matrix ? `, matrix ${first_matrix}` : "");
  return {
    congestion: worst.congestion, gap: worst.gap, verdict: gapVerdict(worst.gap), map: `Network: ${shown}`, quiet: ["worst_case", "matrices", "first_matrix"],
    sentence: `The worst of ${counted(worst.scenarios, "scenario")} under these weights is ${scenarios?.[0]?.scenario}.`,
    figures: [
      congestionFigure("congestion", "Worst congestion", worst.congestion, worst.start ? `${steady(worst.start)} at the start` : `${steady(worst.mean)} on average`),
      ["bound", "Lower bound", steady(worst.lower_bound), "no routing does better in all"],
      ["gap", "Gap", percent(worst.gap), "above the bound"],
      congestionFigure("intact", "On the map", last.congestion, shown),
    ],
  };
}

function steered(x, last) {
  const bound = Math.max(last.lower_bound, x.forced_load?.load ?? 0);
  const gap = gapOf({ congestion: last.congestion, lower_bound: bound });
  const series = x.slots?.length > 1;
  return {
    gap, verdict: gapVerdict(gap), scope: "choice of waypoints", map: series && `Network in slot ${x.peak_slot}, the fullest`,
    quiet: ["highest_loads", "forced_load", "peak_slot", "bound_slot", "matrices", "first_matrix", ...(series ? [] : ["slots"])],
    sentence: `These waypoints have at most ${percent(gap)} more congestion than the best with up to ${counted(x.max_segments, "segment")}` +
      (x.max_hops || x.max_stretch ? " and the same limits." : "."),
    figures: [
      congestionFigure("congestion", "Congestion", last.congestion, "highest link utilization"),
      ["bound", "Lower bound", steady(bound), "no waypoints do better"],
      congestionFigure("ecmp_congestion", "Without waypoints", x.ecmp_congestion, "under the same weights"),
      ["steered", "Demands steered", count(x.steered), "have waypoints"],
    ],
  };
}

function upgraded({ purchases = [], value, bound, target, scenario_count, cut_off }, last, { gap, network }) {
  // Where a unit of capacity costs 1, a price is a capacity.
  const price = purchases.every((p) => p.cost === p.added) ? (x) => quantity(x, network) : steady;
  const held = `every link within ${percent(target)} in ${counted(scenario_count, "scenario")}.`;
  return {
    gap, verdict: gapVerdict(gap), map: "Highest load in any scenario, once upgraded", quiet: ["target", "scenario_count", "matrices", "first_matrix"],
    sentence: (purchases.length > 0 ? `Upgrading ${counted(purchases.length, "link")} keeps ${held}` : `Nothing need be added to keep ${held}`) +
      (cut_off?.length ? ` No capacity helps the demands cut off by ${counted(cut_off.length, "failure")}.` : ""),
    figures: [
      ["value", "Price", price(value), "of all that is added"],
      ["bound", "Lower bound", price(bound), "no upgrade costs less"],
      ["gap", "Gap", percent(gap), "above the bound"],
      congestionFigure("congestion", "Congestion", last.congestion, `target ${steady(target)}`),
    ],
  };
}

const obstacles = {
  "old-overloaded": "the old routing is already above it",
  "new-overloaded": "the new routing is above it",
  deadlock: "every order of changes exceeds it on the way",
};

// A plan of rules has no loads, and only one of weights is listed even above its limit.
function migrated({ by, limit, reason, actions = [], steps, old_congestion, new_congestion, bound }, last, { history: { run: { status } } }) {
  const size = counted(actions?.length ?? 0, "action") + (steps ? ` in ${counted(steps.length, "step")}` : "");
  const [aim, planned] = [limit ? `the limit of ${percent(limit, 4)}` : "the limit", status === "feasible" || actions?.length > 0];
  const sentences = {
    feasible: `The plan has ${size}` + (by === "rules" ? "." : `, with a peak of ${percent(last.congestion, 4)}.`),
    impossible: `No plan keeps to ${aim}: ${obstacles[reason] ?? reason}.`,
  };
  return {
    verdict: { text: status, tone: { feasible: "good", impossible: "bad" }[status] ?? "warn" },
    sentence: sentences[status] ?? `No plan within ${aim} was found, nor a proof that there is none.`,
    map: planned ? "Highest load on the way" : "Higher load of the two ends", quiet: ["by", "reason", ...(planned ? [] : ["steps", "actions"])],
    gap: planned && bound ? gapOf({ congestion: last.congestion, lower_bound: bound }) : NaN,
    figures: by === "rules" ? [["limit", "Limit", steady(limit), "on utilization"]] : [
      congestionFigure("old_congestion", "Before", old_congestion, "congestion"),
      congestionFigure("congestion", "Peak", planned ? last.congestion : NaN, "on the way"),
      congestionFigure("new_congestion", "After", new_congestion, "congestion"),
      ["bound", "Lower bound", steady(bound), "no plan has a lower peak"],
    ],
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
    congestion: worst.congestion, gap: gapOf(worst),
    verdict: harmful > 0 ? { text: `overload or loss in ${count(harmful)} of ${count(scenarios.length)}`, tone: "bad" } : { text: "no overload or loss", tone: "good" },
    sentence: `The worst of ${counted(scenarios.length, "failure")} is ${worst.name}` + (underECMP === worst ? "." : `, and under ECMP ${underECMP.name}.`),
    figures: [
      congestionFigure("intact", "Intact", last.congestion, "least congestion"),
      congestionFigure("congestion", "Worst failure", worst.congestion, "after re-optimising"),
      congestionFigure("worst", "Worst under ECMP", underECMP.ecmp_congestion, sweep.steered ? `with ${counted(sweep.steered, "demand")} steered` : "with fixed weights"),
      ["cut", "Cut demands off", count(scenarios.filter((s) => s.cut_off_demands > 0).length), `of ${counted(scenarios.length, "failure")}`],
    ],
  };
}

const kinds = new Map([
  ["ecmp", weighted],
  ["unsplit", (_, last) => restricted("These single paths have", last)],
  ["furcate", furcated],
  ["failures", swept],
  ["migration", migrated],
  ["segments", steered],
  ["upgrade", upgraded],
]);

// kindOf returns nothing for least congestion on any paths.
export function kindOf({ details, run: { options } }) {
  const objective = options.objective === "congestion" ? "" : options.objective;
  return details.kind || objective || (options.max_segments && "segments-split") || (options.max_hops || options.max_stretch ? "congestion" : undefined);
}

// headlineOf returns nothing for a plain flow, and no claim for a kind that it does not know.
export function headlineOf({ details, run, shown = run.last, network = details.network }) {
  const [kind, extra] = [kindOf({ details, run }), details.extra ?? {}];
  if (!kind) return undefined;
  const ended = shown.board === run.last.board && run.state === "finished";
  return kinds.get(kind)?.(extra, run.last, details) ?? objectiveHeadline(kind, extra, shown, { ...details, network }, ended) ?? { sentence: "", verdict: { text: "done" } };
}

// verdictsOf returns the badges {text, tone} of a run, the most telling first.
export function verdictsOf(run, details) {
  const verdict = headlineOf({ details, run })?.verdict;
  if (!verdict) return [stateOf(run)];
  return ["converged", "exhausted", verdict.text].includes(run.status) ? [verdict] : [verdict, stateOf(run)];
}
