// Paints the network on a canvas, which copes with tens of thousands of links.
//
// A scene has network, points, frame, palette, and halo, a set of links. It may have
// focus {links: Map of link to share, nodes: Set, down: Set of links, route}, which
// dims all else, weights, and nodeShares, which colour the nodes.

import { rampColour } from "./colour.js";
import { isOverloaded } from "./frame.js";
import { alongLane, paintLabels } from "./labels.js";

// placeLinks gives each link a lane to the right of its direction, as on a road.
// Parallel links go by rank, and beyond is the width of those further out.
export function placeLinks({ links }, at, pitch) {
  const used = new Map();
  const parallel = Map.groupBy(links, ([from, to]) => from * at.length + to);
  return links.map(([from, to]) => {
    const lane = used.get(from * at.length + to) ?? 0;
    used.set(from * at.length + to, lane + 1);
    const offset = pitch * (lane + (parallel.has(to * at.length + from) ? 0.5 : 0));
    const [[x1, y1], [x2, y2]] = [at[from], at[to]];
    const length = Math.hypot(x2 - x1, y2 - y1) || 1;
    const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
    const beyond = pitch * (parallel.get(from * at.length + to).length - 1 - lane);
    return { x: x1 - dy * offset, y: y1 + dx * offset, dx, dy, length, rank: lane, beyond, inset: Math.min(offset, pitch / 2) };
  });
}

function strokeLane(pen, { x, y, dx, dy, length }, width, colour) {
  pen.lineWidth = width;
  pen.strokeStyle = colour;
  pen.beginPath();
  pen.moveTo(x, y);
  pen.lineTo(x + dx * length, y + dy * length);
  pen.stroke();
}

// paintLink adds half an arrowhead that shows the direction, where there is room.
function paintLink(pen, lane, width, colour) {
  strokeLane(pen, lane, width, colour);
  if (lane.length < 44 || width < 1.5) return;
  pen.fillStyle = colour;
  pen.beginPath();
  for (const [ahead, right] of [[15, 0], [3, 0], [3, width / 2 + 4]]) pen.lineTo(...alongLane(lane, ahead, right));
  pen.fill();
}

// paintDown draws a link that is out of service, with a cross where there is room.
function paintDown(pen, lane, colour) {
  pen.setLineDash([3, 5]);
  strokeLane(pen, lane, 1.4, colour);
  pen.setLineDash([]);
  if (lane.length < 16) return;
  const [x, y] = alongLane(lane, 0, -lane.inset);
  pen.lineWidth = 2.2;
  pen.beginPath();
  for (const side of [-5, 5]) {
    pen.moveTo(x - 5, y + side);
    pen.lineTo(x + 5, y - side);
  }
  pen.stroke();
}

function paintLinks(pen, { frame, palette, halo, focus }, { lanes, width }, theme) {
  const { capacity, load } = frame;
  const widest = capacity.reduce((a, b) => Math.max(a, b), 0);
  const widthOf = (e) => (halo.has(e) ? Math.max(width, 2.2) : isOverloaded(load[e]) ? width
    : Math.max(Math.min(width, 1.4), width * (0.5 + 0.5 * Math.sqrt(capacity[e] / widest))));
  const isDown = (e) => capacity[e] === 0 || focus?.down?.has(e);
  pen.globalAlpha = focus ? 0.2 : 1;
  if (!focus) for (const e of halo) strokeLane(pen, lanes[e], widthOf(e) + (halo.size > 200 ? 3 : Math.min(9, 5 * width)), theme("glow"));
  for (const e of frame.order.toReversed()) {
    if (Number.isNaN(load[e])) strokeLane(pen, lanes[e], 1, theme("line"));
    else if (!isDown(e)) paintLink(pen, lanes[e], widthOf(e), palette.colourOf(e));
  }
  for (const e of frame.order.filter(isDown)) paintDown(pen, lanes[e], theme("ink"));
  pen.globalAlpha = 1;
  for (const [e, share] of focus?.links ?? []) {
    if (!lanes[e]) continue;
    // A link that is picked out keeps its colour. A demand's route has its own.
    if (isDown(e)) paintDown(pen, lanes[e], theme("ink"));
    else if (focus.route) paintLink(pen, lanes[e], 1.5 + (width + 1.5) * Math.min(1, share), theme("focus"));
    else paintLink(pen, lanes[e], width + 2, palette.colourOf(e));
  }
}

function paintNodes(pen, { focus, nodeShares }, { at, width, roomy }, theme) {
  pen.strokeStyle = theme("ink");
  pen.lineWidth = Math.min(1.6, 0.45 * width);
  at.forEach(([x, y], v) => {
    const [lit, share] = [focus?.nodes.has(v), nodeShares?.[v]];
    const [radius, colour] = lit ? [width + 3, theme(focus.route ? "focus" : "ink")] : share !== undefined ? [1.5 * width + 2.5, rampColour(share)]
      : width < 2 && !roomy ? [0.7 * width, theme("muted")] : [Math.max(2.8, 1.35 * width), theme("card")];
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
    if (radius > width) pen.stroke();
  });
}

// themeOf returns a function that gives the page's colours and font by name.
export function themeOf(node) {
  const [style, values] = [getComputedStyle(node), {}];
  return (name) => (values[name] ??= style.getPropertyValue("--" + name));
}

// paintScene returns how many of the nodes in sight have no label.
export function paintScene(pen, scene, geometry, theme) {
  pen.lineCap = "round";
  paintLinks(pen, scene, geometry, theme);
  paintNodes(pen, scene, geometry, theme);
  return paintLabels(pen, scene, geometry, theme);
}
