// The network card: the map with its legend, the slider, and a demand's paths.

import { darkScheme, rampColour, rampGradient } from "./colour.js";
import { card, el, legendKey, put, whenChanged, write } from "./dom.js";
import { nodeLoadsOf } from "./extra.js";
import { count, counted, number, percent } from "./format.js";
import { NetworkMap } from "./map.js";
import { bindingMargin } from "./model.js";

function linkTip(model, e) {
  const { frame, details: { prices, weights } } = model;
  return [model.linkName(e), [
    ["Utilisation", frame.capacity[e] > 0 ? percent(frame.load[e], 4) + (frame.binding.has(e) ? ", binding" : "") : "out of service"],
    ["Flow", number(frame.flow[e])],
    ["Capacity", number(frame.capacity[e])],
    weights && ["Weight", number(weights[e])],
    prices && model.pinned === null && ["Price", number(prices[e], 3)],
  ]];
}

function nodeTip({ network, frame }, v, loads) {
  const linksAt = (end) => [...network.links.keys()].filter((e) => network.links[e][end] === v);
  const total = (links) => `${number(links.reduce((sum, e) => sum + frame.flow[e], 0))} on ${counted(links.length, "link")}`;
  return [network.nodes[v], [
    loads?.has(network.nodes[v]) && ["Load", number(loads.get(network.nodes[v]))],
    ["Flow in", total(linksAt(1))],
    ["Flow out", total(linksAt(0))],
  ]];
}

// pickOnMap narrows the demands: to a link's, or to a first and then a second node's.
function pickOnMap(model, thing) {
  if (!model.resultBoard) return;
  const name = model.network.nodes[thing?.node];
  const { from, to } = model.filter;
  if (name === undefined) model.findDemands({ link: thing?.link ?? "" });
  else model.findDemands(from && !to && from !== name ? { from, to: name } : { from: name });
}

function focusOf({ network, spot, demand }) {
  const indices = (names) => new Set(names.map((name) => network.nodes.indexOf(name)).filter((v) => v >= 0));
  const routed = spot?.demand ?? (spot ? null : demand);
  if (!routed) return spot && { links: new Map(spot.links.map((e) => [e, 0.7])), nodes: indices(spot.nodes) };
  const links = new Map();
  for (const path of routed.paths ?? []) {
    for (const e of path.links) links.set(e, (links.get(e) ?? 0) + path.flow / routed.amount);
  }
  return { links, nodes: indices([routed.from, routed.to]) };
}

function pathList(model) {
  const { demand, network: { nodes, links } } = model;
  const paths = (demand.paths ?? []).toSorted((a, b) => b.flow - a.flow);
  return [
    el("p", {}, el("b", {}, `${demand.from} → ${demand.to}`),
      ` sends ${number(demand.amount)}` + (paths.length ? ` on ${counted(paths.length, "path")}` : "; this result lists no paths"),
      el("button", { click: () => model.findDemands({}) }, "Clear")),
    el("ul", {}, paths.map((path) => el("li", {}, el("b", {}, percent(path.flow / demand.amount)),
      el("span", {}, [demand.from, ...path.links.map((e) => nodes[links[e]?.[1]])].join(" → "))))),
  ];
}

function mapLegend(frame, top, loads, weights) {
  const beyond = frame.load[frame.order[0]] > top * 1.001;
  const ramp = (label, end) => el("span", { class: "key" }, label, el("span", { class: "ramp" }, "0", el("i", { style: { background: rampGradient() } }), end));
  return [
    ramp("Utilisation", percent(top) + (beyond ? " or more" : "")),
    loads && ramp("Node load", number(loads.highest, 3)),
    el("span", { title: `Within ${percent(bindingMargin)} of the highest utilisation` }, legendKey(`binding (${count(frame.binding.size)})`, rampColour(1), "glow")),
    frame.capacity.includes(0) && legendKey("out of service", "var(--bad)", "dashed"),
    weights && el("span", { title: "Zoom in where they do not fit" }, "numbers: weights"),
  ];
}

// replayBar returns the slider over the kept rounds, with its play button.
function replayBar(model) {
  let timer = null;
  const stop = () => {
    clearInterval(timer);
    timer = null;
  };
  const advance = () => {
    if (model.pinned === null || model.closed) stop();
    else model.pin(model.boards.find((board) => board > model.pinned));
    model.changed();
  };
  const toggle = () => {
    if (timer) stop();
    else timer = setInterval(advance, Math.max(50, Math.min(400, 8000 / model.boards.length)));
    if (timer && model.pinned === null) model.pin(0);
    model.changed();
  };
  const seek = (board) => {
    stop();
    model.pin(board);
  };
  const play = el("button", { class: "play", click: toggle });
  const slider = el("input", { type: "range", min: 0, "aria-label": "Round", input: () => seek(model.boards[slider.valueAsNumber]) });
  const shown = el("output");
  const latest = el("button", { click: () => seek(Infinity) }, "Latest");
  const node = el("div", { class: "replay" }, play, slider, shown, latest);
  return {
    node,
    update() {
      const { boards, pinned } = model;
      node.hidden = boards.length < 2;
      slider.max = boards.length - 1;
      slider.value = Math.max(0, boards.findLastIndex((board) => board <= (pinned ?? Infinity)));
      write(play, timer ? "Pause" : "Replay");
      write(shown, (slider.ariaValueText = `round ${count(model.shown.round)}`));
      shown.style.width = `${6 + count(model.run.last.round).length}ch`;
      latest.disabled = pinned === null;
    },
  };
}

// networkCard colours by topOf(), so that runs side by side can share a scale.
export function networkCard(model, topOf) {
  const loads = nodeLoadsOf(model.details);
  const map = new NetworkMap(({ node, link }) => (node === undefined ? linkTip(model, link) : nodeTip(model, node, loads)), (thing) => pickOnMap(model, thing));
  const layout = el("select", { "aria-label": "Layout", change: model.changed },
    el("option", { value: "geographic" }, "By coordinates"), el("option", { value: "automatic" }, "Automatic layout"));
  const [legend, paths, waiting] = [el("div", { class: "keys legend" }), el("div", { class: "paths" }), el("p", { class: "empty" })];
  const replay = replayBar(model);
  const node = card("network", "Network", [legend, layout], waiting, map.node, paths, replay.node);
  const draw = whenChanged((frame, points, top) => {
    const { network, details: { weights } } = model;
    const nodeShares = loads && network.nodes.map((name) => (loads.has(name) ? loads.get(name) / loads.highest : undefined));
    put(legend, mapLegend(frame, top, loads, weights));
    map.draw({ network, frame, points, top, weights, nodeShares, focus: focusOf(model) });
  });
  // On a phone, a large network needs all the room that the automatic layout gives it.
  if (innerWidth < 600 && model.run.nodes > 100) layout.value = "automatic";
  const list = whenChanged((demand) => put(paths, demand && pathList(model)));
  return {
    node,
    update() {
      const { run, frame, network } = model;
      map.node.hidden = !frame;
      waiting.hidden = Boolean(frame);
      layout.hidden = !network?.geographic;
      replay.update();
      if (!frame) return write(waiting, run.last.board === 0 ? "The network appears with the first round." : run.links ? "Loading the network…" : "This file has no link flows. Write the result with --out to see the network.");
      list(model.demand);
      draw(frame, network[layout.value] ?? network.automatic, topOf(), model.spot, model.demand, darkScheme.matches);
    },
  };
}
