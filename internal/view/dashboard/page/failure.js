// The state of the network after one failure of a sweep.

import { frameOf } from "./frame.js";

// failedLinks includes those of a failed node.
export function failedLinks({ nodes, links }, failure) {
  const gone = new Set(failure.nodes);
  return [...(failure.links ?? []), ...(gone.size > 0 ? [...links.keys()].filter((e) => links[e].some((v) => gone.has(nodes[v]))) : [])];
}

// failureFrame returns the loads after a failure, or with null those of the intact
// network. Where the result keeps no loads, only its listed overloads are known.
export function failureFrame({ loaded, network, routing, details: { sweep } }, failure) {
  if (!failure && routing === "optimized") return loaded;
  const capacity = [...loaded.capacity];
  if (failure) for (const e of failedLinks(network, failure)) capacity[e] = 0;
  let flow = (failure ?? sweep)[routing + "_flow"];
  if (!flow) {
    flow = capacity.map((c) => (c > 0 ? NaN : 0));
    for (const { link, utilization } of failure?.[routing]?.overloaded ?? []) if (link in flow) flow[link] = utilization * capacity[link];
  }
  const frame = frameOf({ round: loaded.round, flow, capacity });
  return { ...frame, overloaded: failure?.[routing]?.overloaded_links ?? frame.overloaded };
}

export function failureTitle({ failure, routing }) {
  if (!failure) return routing === "ecmp" ? "Intact, under ECMP" : "Intact, optimised";
  return `Without ${failure.name}, ${routing === "ecmp" ? "under ECMP" : "re-optimised"}`;
}
