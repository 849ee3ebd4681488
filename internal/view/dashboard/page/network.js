// The network card: a run's map, with the slider and the details of what is chosen.

import { darkScheme, rampStops } from "./colour.js";
import { chosenPanel } from "./chosen.js";
import { el, legendKey, rampKey, setOptions, whenChanged } from "./dom.js";
import { nodeLoadsOf } from "./extra.js";
import { failureTitle } from "./failure.js";
import { count, counted, inPoints, number, percent } from "./format.js";
import { fullestMargin, isOverloaded, linksOf } from "./frame.js";
import { headlineOf, kindOf } from "./kinds.js";
import { focusOfSpot, MapCard, spotFor } from "./mapcard.js";
import { replayBar } from "./replay.js";

// fullestWord says binding only where the flow on show has the least congestion.
function fullestWord(model) {
  return kindOf(model) ? "fullest" : "binding";
}

function linkTip(model, e) {
  const { frame, weights, details: { prices, added } } = model;
  const marks = (isOverloaded(frame.load[e]) ? ", overloaded" : "") + (frame.fullest.has(e) ? ", " + fullestWord(model) : "");
  return [model.linkName(e), [
    ["Utilization", frame.capacity[e] > 0 ? percent(frame.load[e], 4) + marks : "out of service"],
    frame.change && ["Change", inPoints(frame.change[e]) + " points"],
    ["Flow", model.quantity(frame.flow[e])],
    ["Capacity", model.quantity(frame.capacity[e])],
    added?.[e] > 0 && ["Of which added", model.quantity(added[e])],
    weights && ["Weight", number(weights[e])],
    // The prices are those of the last round, and of the intact network.
    prices && !weights && model.pinned === null && !model.failure && ["Price", number(prices[e], 3)],
  ]];
}

function nodeTip({ network, frame, quantity }, v, loads) {
  const linksAt = (end) => [...network.links.keys()].filter((e) => network.links[e][end] === v);
  const total = (links) => `${quantity(links.reduce((sum, e) => sum + frame.flow[e], 0))} on ${counted(links.length, "link")}`;
  return [network.nodes[v], [
    loads?.has(network.nodes[v]) && ["Load", quantity(loads.get(network.nodes[v]))],
    ["Flow in", total(linksAt(1))],
    ["Flow out", total(linksAt(0))],
  ]];
}

// pickOnMap narrows the demands: to a link's, or to a first and then a second node's.
function pickOnMap(model, thing) {
  if (!model.resultBoard) return model.set({ found: null });
  const name = model.network.nodes[thing?.node];
  const { from, to } = model.filter;
  if (name === undefined) model.findDemands({ link: thing?.link ?? "" });
  else model.findDemands(from && !to && from !== name ? { from, to: name } : { from: name });
}

function showFound(model, thing) {
  if (model.resultBoard) model.findDemands(thing?.node === undefined ? { link: thing?.link ?? "" } : { from: model.network.nodes[thing.node] });
  model.set({ found: thing && spotFor(model.network, thing) });
}

function focusOf({ network, spot, found, demand, filter: { link } }) {
  const routed = spot?.demand ?? (spot ? null : demand);
  if (!routed) return focusOfSpot(network, spot ?? found ?? (link !== "" && spotFor(network, { link })));
  return { ...focusOfSpot(network, { links: [], nodes: [routed.from, ...(routed.split ? routed.waypoints ?? [] : []), routed.to] }), links: linksOf(routed), route: true };
}

function waitingText({ run, frame }) {
  if (frame) return "";
  if (run.last.board === 0) return "The network appears with the first round.";
  return run.links ? "Loading the network…" : "This file has no link flows. Write the result with --out to see the network.";
}

// networkCard ends a relative scale at topOf(), so that runs side by side share it.
export function networkCard(model, topOf) {
  const loads = nodeLoadsOf(model.details);
  const colouring = el("select", { "aria-label": "Colours", change: () => model.view({ colouring: colouring.value }) });
  const [chosen, replay] = [chosenPanel(model), replayBar(model)];
  const map = new MapCard("network", {
    tip: ({ node, link }) => (node === undefined ? linkTip(model, link) : nodeTip(model, node, loads)),
    pick: (thing) => pickOnMap(model, thing),
    found: (thing) => showFound(model, thing),
    changed: model.changed, nodes: model.run.nodes, controls: [colouring], below: [chosen.node, replay.node],
  });
  const draw = whenChanged((frame, top) => {
    const { network } = model;
    const nodeShares = loads && network.nodes.map((name) => (loads.has(name) ? loads.get(name) / loads.highest : undefined));
    const { added } = model.details;
    const halo = added ? new Set(frame.order.filter((e) => added[e] > 0)) : frame.fullest;
    const haloKey = legendKey(`${added ? "upgraded" : fullestWord(model)} (${count(halo.size)})`, "var(--muted)", "glow");
    if (!added) haloKey.title = `Within ${percent(fullestMargin)} of the highest utilization`;
    map.draw({ network, frame, halo, palette: model.palette(top), weights: model.weights, nodeShares, focus: focusOf(model) },
      loads && rampKey("Node load", "0", rampStops("load"), model.quantity(loads.highest)), halo.size > 0 && haloKey);
  });
  return {
    node: map.node,
    update() {
      map.wait(model.details.sweep ? failureTitle(model) : headlineOf(model)?.map || "Network", waitingText(model));
      setOptions(colouring, [["absolute", "Absolute"], ["relative", "Relative"], ...(model.failure ? [["change", "Change"]] : [])], model.colouring);
      replay.update();
      if (!model.frame) return;
      chosen.update();
      draw(model.frame, topOf(), model.colouring, map.layout.value, model.spot, model.found, model.filter, model.demand, darkScheme.matches);
    },
  };
}
