// A frame is the state of every link, as a map draws it.
//
// It has flow, capacity and load by link, where a load that is not known is NaN;
// order, the links with the most notable first; fullest, a set of links; and
// overloaded, their number. A frame of changes also has before and change.

// A link is among the fullest within this share of the highest utilization.
export const fullestMargin = 0.01;

// isOverloaded allows for flows that are rounded to six digits.
export function isOverloaded(load) {
  return load > 1 + 1e-5;
}

function ranked(values) {
  return [...values.keys()].sort((a, b) => (values[b] || 0) - (values[a] || 0));
}

export function frameOf({ round, flow, capacity }) {
  const load = flow.map((x, e) => (capacity[e] > 0 ? x / capacity[e] : 0));
  const order = ranked(load);
  const highest = load[order[0]];
  const fullest = new Set(order.filter((e) => highest > 0 && load[e] >= highest * (1 - fullestMargin)));
  return { round, flow, capacity, load, order, fullest, overloaded: load.filter(isOverloaded).length };
}

// changesOf compares two frames of the same links.
export function changesOf(before, after) {
  const change = after.load.map((load, e) => load - before.load[e]);
  return { ...after, before, change, order: ranked(change.map(Math.abs)), fullest: new Set() };
}

// linkName adds the circuit id, which tells parallel links apart.
export function linkName({ nodes, links, ids }, e) {
  return links[e] ? links[e].map((v) => nodes[v]).join(" → ") + (ids?.[e] ? ` [${ids[e]}]` : "") : `link ${e}`;
}

// rateOf returns what the paths of a demand carry.
export function rateOf({ paths = [] }) {
  return paths.reduce((sum, path) => sum + path.flow, 0);
}

// linksOf returns the share of a demand on each link that it crosses.
export function linksOf(demand) {
  const shares = new Map();
  const add = (e, flow) => shares.set(e, (shares.get(e) ?? 0) + flow / demand.amount);
  if (demand.split) demand.split.links.forEach((e, k) => add(e, demand.split.flows[k]));
  else for (const path of demand.paths ?? []) for (const e of path.links) add(e, path.flow);
  return shares;
}

// crossing returns {demand, flow} for the demands on a link, the largest flow first.
export function crossing(demands, e) {
  return demands.map((demand) => ({ demand, flow: (linksOf(demand).get(e) ?? 0) * demand.amount })).filter(({ flow }) => flow > 0).sort((a, b) => b.flow - a.flow);
}
