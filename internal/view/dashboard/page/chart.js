// A line chart in SVG.
//
// A plot has series [{colour, dash, points: [{x, y}]}] and the axes x and y
// {log, whole, format, label}. It may have band (shade between the first two
// series), target (a y), cursor (an x), marks [{x, kind, label}], and the calls
// tip(point, series) and pick(point).

import { el, hideTip, put, shape, showTip } from "./dom.js";
import { styledCopy } from "./picture.js";
import { makeScale } from "./scale.js";

const chartMargin = { top: 16, right: 14, bottom: 24 };

export class Chart {
  constructor(label) {
    this.svg = shape("svg", { role: "img", "aria-label": label });
    this.node = el("div", {
      class: "chart",
      pointermove: (event) => this.hover(event),
      pointerleave: () => this.hover(null),
      click: (event) => this.lines && this.plot.pick?.(this.nearest(event).point),
    }, this.svg);
    new ResizeObserver(() => this.plot && this.draw(this.plot)).observe(this.node);
  }

  draw(plot) {
    this.plot = plot;
    const { clientWidth: width, clientHeight: height } = this.node;
    const usable = (axis, value) => Number.isFinite(value) && (value > 0 || !axis.log);
    const series = plot.series.map((s) => ({ ...s, points: s.points.filter((p) => usable(plot.x, p.x) && usable(plot.y, p.y)) }));
    const points = series.flatMap((s) => s.points);
    if (points.length === 0 || width === 0) {
      this.lines = null;
      put(this.svg, shape("text", { x: "50%", y: "50%", "text-anchor": "middle" }, plot.empty ?? "No rounds yet"));
      return;
    }
    const extent = (values) => values.reduce(([low, high], v) => [Math.min(low, v), Math.max(high, v)], [Infinity, -Infinity]);
    const heights = points.map((p) => p.y).concat(plot.target ?? []);
    const box = { top: chartMargin.top, bottom: height - chartMargin.bottom, right: width - chartMargin.right };
    const y = makeScale({ ...plot.y, padded: true }, ...extent(heights), box.bottom, box.top, 22);
    box.left = 12 + 7 * Math.max(4, ...y.ticks.map((tick) => plot.y.format(tick).length));
    const x = makeScale(plot.x, ...extent(points.map((p) => p.x)), box.left, box.right, 64);
    this.lines = series.map((s) => ({ ...s, dots: s.points.map((point) => ({ point, x: x(point.x), y: y(point.y) })) }));
    this.ring = shape("circle", { class: "ring", r: 0 });
    put(this.svg, drawAxes(plot, x, y, box), plot.band && drawBand(this.lines), drawMarks((plot.marks ?? []).filter((mark) => x.covers(mark.x)), x, box),
      x.covers(plot.cursor) && upright("cursor", x(plot.cursor), box), this.lines.map(drawLine), drawTarget(plot, y, box, this.lines), this.ring);
  }

  // picture returns the chart with its styles written into each shape.
  picture() {
    return { size: [this.node.clientWidth, this.node.clientHeight], shapes: [...this.svg.children].filter((node) => node !== this.ring).map(styledCopy) };
  }

  // nearest weighs x more than y, so that the pointer need not touch a line.
  nearest(event) {
    const { left, top } = this.node.getBoundingClientRect();
    let best = { distance: Infinity };
    for (const series of this.lines) {
      for (const dot of series.dots) {
        const distance = Math.abs(dot.x - event.clientX + left) + Math.abs(dot.y - event.clientY + top) / 4;
        if (distance < best.distance) best = { ...dot, series, distance };
      }
    }
    return best;
  }

  hover(event) {
    this.ring?.setAttribute("r", event ? 5 : 0);
    if (!event || !this.lines) return hideTip();
    const { point, series, x, y } = this.nearest(event);
    this.ring.setAttribute("cx", x);
    this.ring.setAttribute("cy", y);
    showTip(event, ...this.plot.tip(point, series));
  }
}

function upright(name, at, box) {
  return shape("line", { class: name, x1: at, x2: at, y1: box.top, y2: box.bottom });
}

function drawAxes(plot, x, y, box) {
  const beneath = box.bottom + 17;
  const clear = (tick) => !plot.x.label || x(tick) > box.left + 4 * plot.x.format(tick).length;
  return [
    y.ticks.map((tick) => [
      shape("line", { class: "grid", x1: box.left, x2: box.right, y1: y(tick), y2: y(tick) }),
      shape("text", { x: box.left - 7, y: y(tick) + 4, "text-anchor": "end" }, plot.y.format(tick)),
    ]),
    shape("line", { class: "grid", x1: box.left, x2: box.right, y1: box.bottom, y2: box.bottom }),
    x.ticks.filter(clear).map((tick) => [
      shape("line", { class: "grid", x1: x(tick), x2: x(tick), y1: box.bottom, y2: box.bottom + 4 }),
      shape("text", { x: x(tick), y: beneath, "text-anchor": x(tick) > box.right - 10 ? "end" : "middle" }, plot.x.format(tick)),
    ]),
    plot.x.label && shape("text", { x: box.left - 7, y: beneath, "text-anchor": "end" }, plot.x.label),
  ];
}

// drawTarget puts its label at the first place along the line that no curve crosses.
function drawTarget({ target, y: axis }, y, box, lines) {
  if (target === undefined) return null;
  const [label, level] = ["target " + axis.format(target), y(target)];
  const width = 6.2 * label.length;
  const meets = (a, b, low, high) => Math.min(a, b) < high && Math.max(a, b) > low;
  const near = lines.flatMap(({ dots }) => dots.slice(1).map((dot, i) => [dots[i], dot])).filter(([a, b]) => meets(a.y, b.y, level - 16, level));
  const places = Array.from({ length: Math.max(1, (box.right - box.left - width) / 8) }, (_, i) => box.left + 5 + 8 * i);
  const left = places.find((x) => !near.some(([a, b]) => meets(a.x, b.x, x - 4, x + width + 4))) ?? places[0];
  return [
    shape("line", { class: "target", x1: box.left, x2: box.right, y1: level, y2: level }),
    shape("text", { class: "halo", x: left, y: level - 5 }, label),
  ];
}

// drawMarks labels the marks that have room, the first in the list first. Where
// changes crowd, they shrink to ticks above the curves.
function drawMarks(marks, x, box) {
  const crowded = marks.length > (box.right - box.left) / 24;
  const taken = [];
  return marks.map(({ x: value, kind, label }) => {
    const at = x(value);
    if (crowded && kind !== "failover") return upright("mark tick " + kind, at, { top: box.top - 3, bottom: box.top + 3 });
    const half = 3.3 * label.length + 4;
    const middle = Math.min(Math.max(at, box.left + half), box.right - half);
    const free = taken.every(([other, otherHalf]) => Math.abs(other - middle) > half + otherHalf);
    if (free) taken.push([middle, half]);
    return [upright("mark " + kind, at, box), free && shape("text", { class: "mark " + kind, x: middle, y: box.top - 5, "text-anchor": "middle" }, label)];
  });
}

function outline(dots) {
  return dots.map((dot) => `${dot.x.toFixed(1)},${dot.y.toFixed(1)}`).join(" ");
}

function drawBand([upper, lower]) {
  const from = lower.dots[0]?.x ?? Infinity;
  return shape("polygon", { class: "band", points: outline([...upper.dots.filter((dot) => dot.x >= from), ...lower.dots.toReversed()]) });
}

function drawLine({ dots, colour, dash }) {
  return dots.length > 0 && [
    shape("polyline", { class: "curve", points: outline(dots), "stroke-dasharray": dash, style: { stroke: colour } }),
    shape("circle", { cx: dots.at(-1).x, cy: dots.at(-1).y, r: 3.5, style: { fill: colour } }),
  ];
}
