// The panel under the map: the paths of the chosen demand, or why the chosen link
// is as full as it is.

import { el, put, whenChanged } from "./dom.js";
import { counted, number, percent } from "./format.js";
import { crossing, isOverloaded, linksOf, rateOf } from "./frame.js";
import { headlineOf } from "./kinds.js";

const sharesListed = 20;

function shareList(shares) {
  return el("ul", {}, shares.map(([share, text]) => el("li", {}, el("b", {}, percent(share)), el("span", {}, text))));
}

function demandDetails({ demand, network: { nodes, links }, linkName, quantity, details: { kind } }) {
  const paths = (demand.paths ?? []).toSorted((a, b) => b.flow - a.flow);
  const via = demand.waypoints?.length && paths.length === 0 ? ` via ${demand.waypoints.join(", ")}` : "";
  const sent = rateOf(demand);
  const title = `${demand.from} → ${demand.to}`;
  if (demand.split) return [title, ` sends ${quantity(demand.amount)} by ECMP${kind === "segments-split" ? " along its routes" : via}`, [...linksOf(demand)].map(([e, share]) => [share, linkName(e)])];
  if (paths.length === 0) return [title, ` asks for ${quantity(demand.amount)}${via}; this result lists no paths for it`, []];
  const amount = Math.abs(sent / demand.amount - 1) < 1e-6 ? quantity(sent) : `${quantity(sent)} of a demand of ${quantity(demand.amount)}`;
  return [title, ` sends ${amount} on ${counted(paths.length, "path")}`,
    paths.map((path) => [path.flow / sent, [demand.from, ...path.links.map((e) => nodes[links[e]?.[1]])].join(" → ")])];
}

// causeOf sets a link's load against the bound on congestion, where the result has one.
function causeOf(model, e) {
  const { frame, failure, shown } = model;
  const scope = headlineOf(model)?.scope ?? "routing";
  const [load, bound] = [frame.load[e], (failure ?? shown).lower_bound];
  if (!(bound > 0) || !(isOverloaded(load) || frame.fullest.has(e))) return "";
  // Only ECMP, single paths and sweeps have a flow that all but reaches the bound.
  const reached = (failure ?? model.details.sweep) ? (failure ?? shown).congestion : model.details.extra?.optimum;
  const cause = isOverloaded(bound) ? ", so the demands do not fit" : reached < 0.98 * load ? `, and the best needs only ${percent(reached)}` : "";
  return ` Every ${scope} loads some link to at least ${percent(bound)}${cause}.`;
}

function linkDetails(model, e) {
  const { frame, demands, failure, quantity, weights } = model;
  if (frame.capacity[e] === 0) return [model.linkName(e), " is out of service.", []];
  if (Number.isNaN(frame.load[e])) return [model.linkName(e), ": the result does not keep its load after this failure.", []];
  const weight = weights ? ` at weight ${number(weights[e])}` : "";
  // Only the last round of the intact network has paths.
  const known = !failure && model.pinned === null && demands?.filter === model.filter;
  return [
    model.linkName(e), ` carries ${quantity(frame.flow[e])} of ${quantity(frame.capacity[e])} (${percent(frame.load[e])})${weight}.${causeOf(model, e)}`,
    crossing(known ? demands.demands : [], e).slice(0, sharesListed).map(({ demand, flow }) => [flow / frame.flow[e], `${demand.from} → ${demand.to}, ${quantity(flow)}`]),
  ];
}

export function chosenPanel(model) {
  const node = el("div", { class: "paths" });
  const draw = whenChanged((demand, { link }) => {
    if (!demand && link === "") return put(node);
    const [title, text, shares] = demand ? demandDetails(model) : linkDetails(model, link);
    put(node, el("p", {}, el("button", { click: () => model.findDemands({}) }, "Clear"), el("b", {}, title), text), shareList(shares));
  });
  return { node, update: () => draw(model.demand, model.filter, model.demands, model.frame) };
}
