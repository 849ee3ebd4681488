// Writes the names and weights on the map. A label is left out unless it is clear
// of all others and plainly belongs to its node; zooming in makes room for it.

import { plain } from "./dom.js";
import { number } from "./format.js";

// These are in pixels. The gaps keep two labels from reading as one.
const labelHalfHeight = 6.5;
const labelGap = [9, 3];
const mostLabels = 250;

// alongLane returns the point ahead of a lane's middle and to its right.
export function alongLane({ x, y, dx, dy, length }, ahead, right) {
  return [x + dx * (length / 2 + ahead) - dy * right, y + dy * (length / 2 + ahead) + dx * right];
}

// labelOrder puts the nodes in focus first, then the ends of the notable links, then,
// where the map is roomy, all others with the best connected first.
function labelOrder({ network, frame, halo, focus }, { roomy, size }, incident) {
  const down = frame.capacity.includes(0) ? frame.order.filter((e) => frame.capacity[e] === 0).slice(0, 4) : [];
  const ends = [...(focus?.links.keys() ?? [...down, ...halo, ...frame.order.slice(0, 4)])].flatMap((e) => network.links[e] ?? []);
  // On a small, crowded map the labels would hide the links that they name.
  const room = roomy ? Infinity : size[0] < 500 ? 4 : 14;
  const others = roomy ? [...network.nodes.keys()].sort((a, b) => incident[b].length - incident[a].length) : [];
  return new Set([...(focus?.nodes ?? []), ...[...new Set(ends)].slice(0, room), ...others]);
}

// boxDistance is from a point to the edge of a label's box {x, y, half}.
function boxDistance({ x, y, half }, [u, v]) {
  return Math.hypot(Math.max(0, Math.abs(u - x) - half), Math.max(0, Math.abs(v - y) - labelHalfHeight));
}

// labeller returns a function that writes a text at the first of some places that
// is free and passes a test. It reports whether there was one.
function labeller(pen, { size }, theme) {
  // The zoom buttons cover the lower right corner, and the hint the lower left.
  const taken = [...[14, 46, 78].map((up) => ({ x: size[0] - 14, y: size[1] - up, half: 12 })), { x: 75, y: size[1] - 2, half: 75 }];
  const free = ({ x, y, half }) => y > 7 && y < size[1] - 7 &&
    taken.every((box) => Math.abs(box.x - x) > half + box.half + labelGap[0] || Math.abs(box.y - y) > 2 * labelHalfHeight + labelGap[1]);
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round", lineWidth: 3.5, strokeStyle: theme("card") });
  return (text, colour, placesFor, suits) => {
    const half = pen.measureText(text).width / 2 + 1;
    const boxes = placesFor(half).map(([x, y]) => ({ x: Math.max(half, Math.min(x, size[0] - half)), y, half }));
    const box = boxes.find((candidate) => free(candidate) && suits(candidate));
    if (!box) return false;
    taken.push(box);
    pen.fillStyle = colour;
    pen.strokeText(text, box.x, box.y);
    pen.fillText(text, box.x, box.y);
    return true;
  };
}

// incidentLinks lists each node's links, with 1 for those that leave it and -1 otherwise.
function incidentLinks({ nodes, links }) {
  const incident = nodes.map(() => []);
  links.forEach(([from, to], e) => {
    incident[from].push([e, 1]);
    incident[to].push([e, -1]);
  });
  return incident;
}

// sidesOf lists the directions around a node, the farthest from its links first.
function sidesOf(incident, halo, lanes) {
  const crowding = ([x, y]) => incident.reduce((sum, [e, sign]) =>
    sum + (halo.has(e) ? 4 : 1) * Math.exp(4 * sign * (lanes[e].dx * x + lanes[e].dy * y)), 0);
  return [[0, -1], [0, 1], [1, 0], [-1, 0], [0.7, -0.7], [-0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]].sort((a, b) => crowding(a) - crowding(b));
}

function shortName(name) {
  const letters = [...plain(name)];
  return letters.length > 30 ? letters.slice(0, 29).join("") + "…" : letters.join("");
}

// paintLabels returns how many of the nodes in sight have no label.
export function paintLabels(pen, scene, geometry, theme) {
  const { at, lanes, width, size, roomy } = geometry;
  const inside = ([x, y]) => x >= 0 && y >= 0 && x <= size[0] && y <= size[1];
  const [label, incident, inSight] = [labeller(pen, geometry, theme), incidentLinks(scene.network), at.filter(inside)];
  const clearance = 1.35 * width + 3;
  // Where the map is not roomy the few labels matter more than the nodes under them.
  const clearOfNodes = (box, own) => !roomy || inSight.every((point) => point === own || boxDistance(box, point) > clearance + 3);
  let unnamed = inSight.length;
  pen.font = `500 ${width > 3 ? 12.5 : 11}px ${theme("font")}`;
  for (const v of [...labelOrder(scene, geometry, incident)].filter((v) => inside(at[v])).slice(0, mostLabels)) {
    const places = (half) => sidesOf(incident[v], scene.halo, lanes).map(([x, y]) =>
      [at[v][0] + x * clearance + Math.sign(x) * half, at[v][1] + y * clearance + Math.sign(y) * labelHalfHeight]);
    const write = (suits) => label(shortName(scene.network.nodes[v]), theme("ink"), places, suits);
    if (write((box) => clearOfNodes(box, at[v])) || (scene.focus?.nodes.has(v) && write(() => true))) unnamed--;
  }
  // Weights wait until every name has its place.
  if (!scene.weights || unnamed > 0) return unnamed;
  pen.font = `10.5px ${theme("font")}`;
  lanes.forEach((lane, e) => {
    if (lane.length < 44 || !inside(alongLane(lane, 0, 0))) return;
    const places = (half) => [8, 4].map((part) => alongLane(lane, -lane.length / part - 22 * lane.rank, lane.beyond + 8 + Math.abs(lane.dy) * (half - 3)));
    label(number(scene.weights[e]), theme("muted"), places, clearOfNodes);
  });
  return 0;
}
