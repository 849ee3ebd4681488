// Paints the network on a canvas, which copes with tens of thousands of links.
//
// A scene has network, frame and top (the utilisation at the ramp's end). It may
// have focus {links: Map of link to share, nodes: Set, paths}, which dims all else,
// weights, and nodeShares, which colour the nodes.

import { rampColour } from "./colour.js";
import { plain } from "./dom.js";
import { number } from "./format.js";

// placeLinks gives each link a lane to the right of its direction, as on a road.
export function placeLinks({ links }, at, pitch) {
  const used = new Map();
  const pairs = new Set(links.map(([from, to]) => from * at.length + to));
  return links.map(([from, to]) => {
    const lane = used.get(from * at.length + to) ?? 0;
    used.set(from * at.length + to, lane + 1);
    const offset = pitch * (lane + (pairs.has(to * at.length + from) ? 0.5 : 0));
    const [[x1, y1], [x2, y2]] = [at[from], at[to]];
    const length = Math.hypot(x2 - x1, y2 - y1) || 1;
    const [dx, dy] = [(x2 - x1) / length, (y2 - y1) / length];
    return { x: x1 - dy * offset, y: y1 + dx * offset, dx, dy, length };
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

// alongLane returns the point ahead of a lane's middle and to its right.
function alongLane({ x, y, dx, dy, length }, ahead, right) {
  return [x + dx * (length / 2 + ahead) - dy * right, y + dy * (length / 2 + ahead) + dx * right];
}

// paintLink adds a barb that shows the direction, where there is room.
function paintLink(pen, lane, width, colour) {
  strokeLane(pen, lane, width, colour);
  if (lane.length < 44 || width < 1.5) return;
  pen.fillStyle = colour;
  pen.beginPath();
  for (const [ahead, right] of [[15, 0], [3, 0], [3, width / 2 + 4]]) pen.lineTo(...alongLane(lane, ahead, right));
  pen.fill();
}

function paintLinks(pen, { frame, top, focus }, { lanes, width }, theme) {
  const widest = frame.capacity.reduce((a, b) => Math.max(a, b), 0);
  const widthOf = (e) => (frame.binding.has(e) ? Math.max(width, 2.2) : Math.max(Math.min(width, 1.4), width * (0.5 + 0.5 * Math.sqrt(frame.capacity[e] / widest))));
  pen.globalAlpha = focus ? 0.2 : 1;
  if (!focus) for (const e of frame.binding) strokeLane(pen, lanes[e], widthOf(e) + (frame.binding.size > 200 ? 3 : Math.min(9, 5 * width)), theme("glow"));
  for (const e of frame.order.toReversed()) {
    if (frame.capacity[e] > 0) {
      paintLink(pen, lanes[e], widthOf(e), rampColour(frame.load[e] / top));
    } else {
      pen.setLineDash([3, 5]);
      strokeLane(pen, lanes[e], 1.4, theme("bad"));
      pen.setLineDash([]);
    }
  }
  pen.globalAlpha = 1;
  for (const [e, share] of focus?.links ?? []) {
    if (lanes[e]) paintLink(pen, lanes[e], 1.5 + (width + 1.5) * share, theme("focus"));
  }
}

function paintNodes(pen, { focus, nodeShares }, { at, width }, theme) {
  pen.strokeStyle = theme("ink");
  pen.lineWidth = Math.min(1.6, 0.45 * width);
  at.forEach(([x, y], v) => {
    const [lit, share] = [focus?.nodes.has(v), nodeShares?.[v]];
    const [radius, colour] = lit ? [width + 4, theme("focus")] : share !== undefined ? [1.5 * width + 2.5, rampColour(share)]
      : width < 2 ? [0.7 * width, theme("muted")] : [1.35 * width, theme("card")];
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fillStyle = colour;
    pen.fill();
    if (radius > width) pen.stroke();
  });
}

// labelOrder puts the nodes in focus first, then the ends of binding links, then,
// where the map is roomy, all others.
function labelOrder({ network, frame, focus }, { roomy, size }) {
  const ends = [...(focus?.links.keys() ?? frame.binding)].flatMap((e) => network.links[e] ?? []);
  // On a small, crowded map the labels would hide the links that they name.
  const room = roomy ? Infinity : size[0] < 500 ? 0 : 14;
  return new Set([...(focus?.nodes ?? []), ...ends.slice(0, room), ...(roomy ? network.nodes.keys() : [])]);
}

// labeller returns a function that writes a text at the first free one of some places.
function labeller(pen, { size }, theme, taken) {
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: theme("card") });
  return (text, colour, placesFor) => {
    const half = pen.measureText(text).width / 2 + 2;
    const free = ([x, y]) => y > 7 && y < size[1] - 7 &&
      taken.every(([u, v, halfWidth, halfHeight]) => Math.abs(u - x) > half + halfWidth || Math.abs(v - y) > 6.5 + halfHeight);
    const place = placesFor(half).map(([x, y]) => [Math.max(half, Math.min(x, size[0] - half)), y]).find(free);
    if (!place) return;
    taken.push([...place, half, 6.5]);
    pen.fillStyle = colour;
    pen.strokeText(text, ...place);
    pen.fillText(text, ...place);
  };
}

// sidesOf lists the directions around a node, the farthest from its links first.
function sidesOf(v, { network: { links }, frame }, lanes) {
  const spokes = links.flatMap(([from, to], e) => (from === v ? [[e, 1]] : to === v ? [[e, -1]] : []));
  const crowding = ([x, y]) => spokes.reduce((sum, [e, sign]) =>
    sum + (frame.binding.has(e) ? 4 : 1) * Math.exp(4 * sign * (lanes[e].dx * x + lanes[e].dy * y)), 0);
  return [[0, -1], [0, 1], [1, 0], [-1, 0], [0.7, -0.7], [-0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]].sort((a, b) => crowding(a) - crowding(b));
}

function paintLabels(pen, scene, geometry, theme) {
  const { at, lanes, width, size, roomy } = geometry;
  const inside = ([x, y]) => x >= 0 && y >= 0 && x <= size[0] && y <= size[1];
  const label = labeller(pen, geometry, theme, roomy ? at.filter(inside).map(([x, y]) => [x, y, width, width]) : []);
  const clearance = 1.5 * width + 4;
  pen.font = `500 ${width > 3 ? 12.5 : 11}px ${theme("font")}`;
  for (const v of [...labelOrder(scene, geometry)].filter((v) => inside(at[v])).slice(0, 250)) {
    const name = [...plain(scene.network.nodes[v])];
    label(name.length > 30 ? name.slice(0, 29).join("") + "…" : name.join(""), theme("ink"), (half) =>
      sidesOf(v, scene, lanes).map(([x, y]) => [at[v][0] + x * clearance + Math.sign(x) * half, at[v][1] + y * clearance + Math.sign(y) * 6]));
  }
  pen.font = `10.5px ${theme("font")}`;
  if (!roomy || !scene.weights) return;
  lanes.forEach((lane, e) => {
    if (lane.length > 44 && inside(alongLane(lane, 0, 0))) label(number(scene.weights[e]), theme("muted"), (half) => [alongLane(lane, -lane.length / 8, 8 + Math.abs(lane.dy) * (half - 4))]);
  });
}

export function paintScene(canvas, scene, geometry) {
  const style = getComputedStyle(canvas);
  const colours = {};
  const theme = (name) => (colours[name] ??= style.getPropertyValue("--" + name));
  [canvas.width, canvas.height] = geometry.size.map((side) => Math.round(side * devicePixelRatio));
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.lineCap = "round";
  paintLinks(pen, scene, geometry, theme);
  paintNodes(pen, scene, geometry, theme);
  paintLabels(pen, scene, geometry, theme);
}
