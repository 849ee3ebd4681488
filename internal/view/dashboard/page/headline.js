// The parts that the headlines of all kinds of result share.
//
// A headline has a sentence, and may have:
//   figures           [field, label, value, note, overloaded], in place of the usual ones
//   quiet             the fields, besides those of its figures, that are not listed again
//   verdict           the badge {text, tone} that stands in place of "converged"
//   congestion, gap   those of the answer, if they are not the last round's
//   scope             what the bound on congestion holds for, if not for every routing
//   map               what the map shows, if not simply the network

import { percent, steady } from "./format.js";
import { isOverloaded } from "./frame.js";

// Up to this gap a restricted routing or a plan counts as near the optimum.
const nearGap = 0.01;

export function congestionFigure(name, label, congestion, note) {
  return [name, label, steady(congestion), note, isOverloaded(congestion)];
}

// gapVerdict is for an answer that need not come near its bound, however its search ends.
export function gapVerdict(gap) {
  if (!(gap < 1e300)) return { text: "no bound", tone: "warn" };
  return gap <= nearGap ? { text: `within ${percent(nearGap)} of the optimum`, tone: "good" } : { text: `${percent(gap)} above the bound`, tone: "warn" };
}
