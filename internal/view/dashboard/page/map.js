// The map's viewport: fitting, zooming, dragging, and finding what is under the pointer.

import { el, hideTip, showTip, write } from "./dom.js";
import { counted } from "./format.js";
import { paintScene, placeLinks, themeOf } from "./paint.js";
import { SvgPen } from "./svgpen.js";

// One axis may be stretched by this much to fill the viewport.
const maxStretch = 1.45;
const maxZoom = 200;
// On a map of up to mostSpread nodes, each keeps up to nameRoom pixels from the others.
const [mostSpread, nameRoom] = [200, 46];
// What a search finds is shown among about this many nodes.
const neighboursShown = 12;

export class NetworkMap {
  zoom = 1;
  pan = [0, 0];

  // tip and pick are called with {node} or {link}; pick also with null.
  constructor(tip, pick) {
    Object.assign(this, { tip, pick });
    this.canvas = el("canvas", {
      role: "img", "aria-label": "The network, with links coloured by utilization",
      pointerdown: (event) => (this.drag = { from: this.pointOf(event), pan: this.pan }),
      pointermove: (event) => this.move(event),
      pointerleave: (event) => event.pointerType === "mouse" && hideTip(),
      click: (event) => this.click(event),
      dblclick: (event) => this.zoomBy(2, this.pointOf(event)),
      wheel: (event) => this.wheel(event),
    });
    const button = (text, label, click) => el("button", { "aria-label": label, title: label, click }, text);
    this.hint = el("span", { class: "hint" });
    this.node = el("div", { class: "viewport" }, this.canvas, this.hint, el("div", { class: "zoom" },
      button("+", "Zoom in", () => this.zoomBy(1.6)), button("−", "Zoom out", () => this.zoomBy(1 / 1.6)), button("⤢", "Fit", () => this.zoomBy(0))));
    new ResizeObserver(() => this.redraw()).observe(this.node);
  }

  draw(scene) {
    if (scene.points !== this.scene?.points) Object.assign(this, { zoom: 1, pan: [0, 0], geometry: null });
    if (scene.network !== this.scene?.network) this.geometry = null;
    this.scene = scene;
    this.paint();
  }

  redraw() {
    this.geometry = null;
    this.node.classList.toggle("zoomed", this.zoom > 1);
    this.paint();
  }

  paint() {
    if (!this.scene || this.node.clientWidth === 0) return;
    this.geometry ??= this.measure();
    [this.canvas.width, this.canvas.height] = this.geometry.size.map((side) => Math.round(side * devicePixelRatio));
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const unnamed = paintScene(pen, this.scene, this.geometry, themeOf(this.canvas));
    write(this.hint, unnamed > 0 ? `Zoom in for ${counted(unnamed, "more name")}` : this.scene.weights ? "Numbers are weights" : "");
  }

  // picture returns what the viewport shows, as SVG.
  picture() {
    if (!this.geometry) return null;
    const pen = new SvgPen(this.canvas.getContext("2d"));
    paintScene(pen, this.scene, this.geometry, themeOf(this.canvas));
    return { size: this.geometry.size, shapes: pen.shapes };
  }

  // reveal zooms until some nodes stand apart from the rest, and puts them in the middle.
  reveal(nodes) {
    if (!this.geometry) return;
    this.zoomBy(0);
    const { at, size } = this.geometry;
    const middleOf = (places) => [0, 1].map((axis) => nodes.reduce((sum, v) => sum + places[v][axis], 0) / nodes.length);
    const middle = middleOf(at);
    const distanceOf = (point) => Math.hypot(point[0] - middle[0], point[1] - middle[1]);
    const [own, around] = [Math.max(...nodes.map((v) => distanceOf(at[v]))), at.map(distanceOf).sort((a, b) => a - b)];
    const zoom = Math.min(maxZoom, (0.4 * Math.min(...size)) / Math.max(own, around[Math.min(neighboursShown, around.length - 1)]));
    if (zoom < 1.5) return;
    this.zoom = zoom;
    this.pan = middleOf(this.measure().at).map((value, axis) => size[axis] / 2 - value);
    this.redraw();
  }

  measure() {
    const { points, network } = this.scene;
    const size = [this.node.clientWidth, this.node.clientHeight];
    const extent = [0, 1].map((axis) => points.reduce((high, p) => Math.max(high, p[axis]), 1e-9));
    const margin = points.length > 60 ? [16, 16] : [Math.min(70, size[0] / 10), 28];
    const fits = size.map((side, axis) => (side - 2 * margin[axis]) / extent[axis]);
    const scale = fits.map((fit) => this.zoom * Math.min(fit, maxStretch * Math.min(...fits)));
    const places = spreadOut(points.map((p) => p.map((value, axis) => scale[axis] * value)), extent.map((side, axis) => scale[axis] * side));
    const at = places.map((p) => p.map((value, axis) => size[axis] / 2 + this.pan[axis] + value - (scale[axis] * extent[axis]) / 2));
    const lengths = network.links.map(([from, to]) => Math.hypot(at[from][0] - at[to][0], at[from][1] - at[to][1])).sort((a, b) => a - b);
    // room is about the distance between neighbouring nodes, in pixels.
    const room = Math.min(lengths[lengths.length >> 1], this.zoom * Math.sqrt((size[0] * size[1]) / Math.max(points.length, lengths.length / 4)));
    const width = Math.min(4.4, Math.min(0.6 + room / 8, 1.2 + room / 26), 1 + Math.sqrt((this.zoom * size[0] * size[1]) / lengths.length) / 36);
    return { size, at, width, roomy: room > 34, lanes: placeLinks(network, at, width + (width > 2 ? 1 : -0.1)) };
  }

  pointOf(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  // zoomBy keeps the given point, or else the middle, in its place.
  zoomBy(factor, point) {
    if (!this.geometry) return;
    const zoom = Math.min(maxZoom, Math.max(1, this.zoom * factor));
    const fixed = point?.map((value, axis) => value - this.geometry.size[axis] / 2) ?? [0, 0];
    this.pan = this.pan.map((pan, axis) => (zoom === 1 ? 0 : fixed[axis] + ((pan - fixed[axis]) * zoom) / this.zoom));
    this.zoom = zoom;
    this.redraw();
  }

  // A plain wheel scrolls the page. A pinch on a touchpad arrives with Ctrl.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 100), this.pointOf(event));
  }

  move(event) {
    if (!event.buttons || !this.drag || this.zoom === 1) return this.describe(event);
    const shift = this.pointOf(event).map((value, axis) => value - this.drag.from[axis]);
    this.drag.moved ||= Math.hypot(...shift) > 4;
    this.pan = this.drag.pan.map((pan, axis) => pan + shift[axis]);
    hideTip();
    this.redraw();
  }

  click(event) {
    if (!this.drag?.moved) this.pick(this.describe(event));
  }

  describe(event) {
    const thing = this.geometry ? thingAt(this.geometry, this.pointOf(event)) : null;
    this.canvas.classList.toggle("pointing", thing !== null);
    if (thing) showTip(event, ...this.tip(thing));
    else hideTip();
    return thing;
  }
}

// spreadOut pushes nodes apart that are too close for their names, within a box
// from the origin. Zooming in therefore brings them back to their true places.
function spreadOut(places, box) {
  if (places.length > mostSpread) return places;
  const wanted = Math.min(nameRoom, 0.6 * Math.sqrt((box[0] * box[1]) / places.length));
  for (let pass = 0; pass < 30; pass++) {
    for (let i = 0; i < places.length; i++) {
      for (let j = 0; j < i; j++) {
        const [p, q] = [places[i], places[j]];
        const distance = Math.sqrt((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2);
        if (distance >= wanted || distance === 0) continue;
        for (const axis of [0, 1]) {
          const push = ((p[axis] - q[axis]) * (wanted / distance - 1)) / 4;
          [p[axis], q[axis]] = [p[axis] + push, q[axis] - push].map((value) => Math.max(0, Math.min(value, box[axis])));
        }
      }
    }
  }
  return places;
}

function thingAt({ at, lanes, width }, [x, y]) {
  const closest = (list, reach, distanceOf) => list.reduce((best, item, i) => {
    const distance = distanceOf(item);
    return distance < best.distance ? { i, distance } : best;
  }, { distance: reach }).i;
  const node = closest(at, 1.5 * width + 2, ([u, v]) => Math.hypot(u - x, v - y));
  if (node !== undefined) return { node };
  const link = closest(lanes, 9, (lane) => {
    const along = Math.max(0, Math.min(lane.length, (x - lane.x) * lane.dx + (y - lane.y) * lane.dy));
    return Math.hypot(lane.x + along * lane.dx - x, lane.y + along * lane.dy - y);
  });
  return link === undefined ? null : { link };
}
