// The part of a canvas's context that paint.js uses, drawing SVG shapes instead.

import { shape } from "./dom.js";

const tenths = (x) => Math.round(10 * x) / 10;

export class SvgPen {
  shapes = [];
  globalAlpha = 1;
  #path = "";
  #dash = [];

  // context measures the texts.
  constructor(context) {
    this.context = context;
  }

  setLineDash(dash) {
    this.#dash = dash;
  }

  beginPath() {
    this.#path = "";
  }

  moveTo(x, y) {
    this.#path += `M${tenths(x)} ${tenths(y)}`;
  }

  lineTo(x, y) {
    this.#path += `${this.#path ? "L" : "M"}${tenths(x)} ${tenths(y)}`;
  }

  // arc always draws the whole circle.
  arc(x, y, radius) {
    const r = tenths(radius);
    this.moveTo(x - r, y);
    this.#path += `a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
  }

  stroke() {
    this.#add("path", { d: this.#path, ...this.#outline(), "stroke-dasharray": this.#dash.join(" ") || undefined });
  }

  fill() {
    this.#add("path", { d: this.#path, fill: this.fillStyle });
  }

  measureText(text) {
    this.context.font = this.font;
    return this.context.measureText(text);
  }

  // The halo that strokeText would draw comes with fillText, as one shape.
  strokeText() {}

  fillText(text, x, y) {
    const place = { x: tenths(x), y: tenths(y), dy: "0.35em", "text-anchor": "middle" };
    this.#add("text", { ...place, ...this.#outline(), fill: this.fillStyle, "paint-order": "stroke", style: { font: this.font } }, text);
  }

  #outline() {
    return { fill: "none", stroke: this.strokeStyle, "stroke-width": tenths(this.lineWidth), "stroke-linecap": "round", "stroke-linejoin": this.lineJoin };
  }

  #add(tag, attributes, text) {
    this.shapes.push(shape(tag, { ...attributes, opacity: this.globalAlpha < 1 && this.globalAlpha }, text));
  }
}
