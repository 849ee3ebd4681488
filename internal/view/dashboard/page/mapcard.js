// What every card with a map has: the search, the layout, the legend and saving.

import { rampStops } from "./colour.js";
import { card, el, legendKey, put, rampKey, write } from "./dom.js";
import { NetworkMap } from "./map.js";
import { saveButtons } from "./picture.js";
import { searchBox } from "./search.js";

// spotFor returns the spot of a node with its links, or of a link.
export function spotFor({ nodes, links }, { node, link }) {
  if (node === undefined) return { links: [link], nodes: [] };
  return { links: [...links.keys()].filter((e) => links[e].includes(node)), nodes: [nodes[node]] };
}

// focusOfSpot takes a spot {links, nodes, down}, whose nodes are names.
export function focusOfSpot(network, spot) {
  if (!spot) return null;
  const nodes = spot.nodes.map((name) => network.nodes.indexOf(name)).filter((v) => v >= 0);
  return { links: new Map(spot.links.map((e) => [e, 1])), nodes: new Set(nodes), down: new Set(spot.down ? spot.links : []) };
}

export class MapCard {
  // The calls tip, pick and found take {node} or {link}, and the last two also null.
  // controls go in the card's header, and below under its map.
  constructor(name, { tip, pick, found, changed, nodes, controls = [], below = [] }) {
    this.map = new NetworkMap(tip, pick);
    this.layout = el("select", { "aria-label": "Layout", change: changed },
      el("option", { value: "geographic" }, "By coordinates"), el("option", { value: "automatic" }, "Automatic layout"));
    // On a phone, a large network needs all the room that the automatic layout gives it.
    if (innerWidth < 600 && nodes > 100) this.layout.value = "automatic";
    const search = searchBox(() => this.map.scene.network, (thing) => {
      if (thing) this.map.reveal(thing.node === undefined ? this.map.scene.network.links[thing.link] : [thing.node]);
      else this.map.zoomBy(0);
      found(thing);
    });
    [this.legend, this.waiting] = [el("div", { class: "keys legend" }), el("p", { class: "empty" })];
    this.tools = el("div", { class: "tools" }, search, controls, this.layout, saveButtons(this.map));
    this.node = card("map " + name, "", this.tools, this.waiting, this.map.node, this.legend, below);
  }

  // wait shows a message in place of the map, or with "" the map.
  wait(title, message) {
    write(this.node.querySelector("h2"), title);
    write(this.waiting, message);
    this.waiting.hidden = !message;
    for (const node of [this.map.node, this.tools, this.legend]) node.hidden = Boolean(message);
  }

  // draw takes a scene without its points, and further keys for the legend.
  draw(scene, ...keys) {
    const { network, frame, palette } = scene;
    this.layout.hidden = !network.geographic;
    put(this.legend, palette.ramps.map(([label, start, ramp, end]) => rampKey(label, start, rampStops(ramp), end)), keys,
      frame.capacity.includes(0) && legendKey("out of service", "var(--ink)", "dashed"),
      frame.load.some(Number.isNaN) && legendKey("load not kept", "var(--line)"));
    this.map.draw({ ...scene, points: network[this.layout.value] ?? network.automatic });
  }
}
