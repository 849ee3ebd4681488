// The difference between two results, link by link.

import { changePalette, darkScheme } from "./colour.js";
import { card, el, whenChanged, write } from "./dom.js";
import { counted, inPoints, percent, quantity } from "./format.js";
import { changesOf, frameOf, isOverloaded, linkName } from "./frame.js";
import { changeCell, loadCell } from "./lists.js";
import { focusOfSpot, MapCard, spotFor } from "./mapcard.js";
import { Table } from "./table.js";

// linkKeys names each link by its ends, its circuit id and its place among the like.
function linkKeys({ nodes, links, ids }, withIDs) {
  const seen = new Map();
  return links.map(([from, to], e) => {
    const key = JSON.stringify([nodes[from], nodes[to], withIDs && ids[e]]);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return key + seen.get(key);
  });
}

// unionOf returns a network with the links of both, and for each of the two the
// index that it gives to each of those links, if any. The one with more nodes lends
// the layout; a node that it lacks goes beside a neighbour.
function unionOf(first, second) {
  const [base, other] = second.nodes.length > first.nodes.length ? [second, first] : [first, second];
  const [baseKeys, otherKeys] = [base, other].map((network) => linkKeys(network, Boolean(base.ids && other.ids)));
  const known = new Set(baseKeys);
  const unmatched = [...otherKeys.keys()].filter((e) => !known.has(otherKeys[e]));
  const network = structuredClone(base);
  const indices = new Map(base.nodes.map((name, v) => [name, v]));
  for (const e of unmatched) {
    const names = other.links[e].map((v) => other.nodes[v]);
    for (const name of names.filter((end) => !indices.has(end))) {
      const [near, turn] = [names.map((end) => indices.get(end)).find((v) => v >= 0) ?? 0, 2.4 * indices.size];
      indices.set(name, network.nodes.push(name) - 1);
      for (const layout of [network.geographic, network.automatic]) layout?.push([Math.cos(turn), Math.sin(turn)].map((x, axis) => Math.abs(layout[near][axis] + 0.06 * x)));
    }
    network.links.push(names.map((name) => indices.get(name)));
    network.ids?.push(other.ids?.[e] ?? "");
  }
  const keys = [...baseKeys, ...unmatched.map((e) => otherKeys[e])];
  const places = [first, second].map((own) => new Map((own === base ? baseKeys : otherKeys).map((key, e) => [key, e])));
  return { network, shared: otherKeys.length - unmatched.length, places: places.map((place) => keys.map((key) => place.get(key))) };
}

// onUnion gives a link that a result lacks no capacity.
function onUnion({ flow, capacity }, places) {
  return frameOf({ flow: places.map((e) => flow[e] ?? 0), capacity: places.map((e) => capacity[e] ?? 0) });
}

function differenceSentence({ change, before, overloaded }, { places }) {
  const moved = (sign) => change.filter((x) => sign * x >= 0.0005).length;
  const single = places.flat().filter((e) => e === undefined).length;
  return `Fuller: ${counted(moved(1), "link")}. Emptier: ${counted(moved(-1), "link")}. Overloaded: ${before.overloaded} before, ${overloaded} after.` +
    (single > 0 ? ` In only one of the two: ${counted(single, "link")}.` : "");
}

// differenceCards returns the map and the table of the second run less the first.
export function differenceCards(page, models) {
  let [union, frame, spot, found] = [null, null, null, null];
  const missing = (side, e) => (union.places[side][e] === undefined ? "absent" : [frame.before, frame][side].capacity[e] === 0 && "down");
  const stateText = (side, e) => {
    const { load, flow, capacity } = [frame.before, frame][side];
    const amount = (x) => quantity(x, models[side].network);
    return missing(side, e) || `${percent(load[e], 4)}${isOverloaded(load[e]) ? ", overloaded" : ""}: ${amount(flow[e])} of ${amount(capacity[e])}`;
  };
  const keep = (thing) => {
    found = thing && spotFor(union.network, thing);
    page.changed();
  };
  const map = new MapCard("difference", {
    tip: ({ node, link }) => (node === undefined
      ? [linkName(union.network, link), [["Before", stateText(0, link)], ["After", stateText(1, link)], ["Change", inPoints(frame.change[link]) + " points"]]]
      : [union.network.nodes[node], []]),
    pick: keep, found: keep, changed: page.changed, nodes: models[0].run.nodes,
  });
  const table = new Table(["Link", "Before", "After", "Change"], {
    rows: 13,
    hover(e) {
      spot = e === null ? null : { links: [e], nodes: [] };
      page.changed();
    },
  });
  const sentence = el("p", { class: "note" });
  const swap = el("button", { click: () => page.show(page.ids.toReversed()) }, "Swap");
  const list = card("changed", "Largest changes", swap, sentence, table.node);
  const join = whenChanged((first, second) => (union = unionOf(first, second)));
  const compare = whenChanged((...frames) => {
    frame = changesOf(...union.places.map((places, side) => onUnion(frames[side], places)));
    write(sentence, differenceSentence(frame, union));
  });
  const draw = whenChanged(() => {
    const palette = changePalette(frame);
    const cell = (side, e) => (missing(side, e) ? { value: 0, text: missing(side, e) } : loadCell([frame.before, frame][side].load[e]));
    map.draw({ network: union.network, frame, palette, halo: new Set(), focus: focusOfSpot(union.network, spot ?? found) });
    table.set(found ? frame.order.filter((e) => found.links.includes(e)) : frame.order, (e) => [linkName(union.network, e), cell(0, e), cell(1, e), changeCell(frame, palette, e)]);
  });
  const node = el("div", { class: "stage", hidden: "" }, map.node, el("div", { class: "stack" }, list));
  return {
    node,
    update() {
      if (!models.every((model) => model.frame)) return;
      join(...models.map((model) => model.network));
      node.hidden = union.shared === 0;
      if (node.hidden) return;
      map.wait(`From ${models[0].run.id} to ${models[1].run.id}`, "");
      compare(...models.map((model) => model.frame), union);
      draw(frame, spot, found, map.layout.value, darkScheme.matches);
    },
  };
}
