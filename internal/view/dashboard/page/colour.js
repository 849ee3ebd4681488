// The colours. Lightness changes steadily along each ramp, so its order holds
// under any colour blindness and in grey. Red is for overload alone.

import { number, percent } from "./format.js";
import { isOverloaded } from "./frame.js";

const ramps = {
  light: {
    load: [[208, 216, 227], [150, 198, 224], [84, 156, 208], [48, 98, 182], [36, 40, 116]],
    overload: [[250, 82, 48], [214, 22, 40], [150, 6, 36]],
    change: [[0, 102, 94], [90, 180, 172], [214, 219, 226], [186, 130, 210], [118, 32, 140]],
  },
  dark: {
    load: [[51, 62, 84], [52, 92, 150], [62, 134, 204], [116, 188, 236], [208, 238, 255]],
    overload: [[232, 58, 48], [255, 98, 78], [255, 150, 130]],
    change: [[110, 236, 214], [42, 150, 140], [58, 68, 88], [150, 96, 190], [232, 170, 255]],
  },
};

// The ramp of overload ends at this utilization.
const overloadTop = 2;

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

// rampColour returns a ramp's colour for a share between 0 and 1.
export function rampColour(share, ramp = "load") {
  const stops = ramps[darkScheme.matches ? "dark" : "light"][ramp];
  const at = Math.min(1, Math.max(0, share || 0)) * (stops.length - 1);
  const i = Math.min(Math.floor(at), stops.length - 2);
  return `rgb(${stops[i].map((c, k) => Math.round(c + (stops[i + 1][k] - c) * (at - i)))})`;
}

// rampStops returns evenly spaced colours, for a legend.
export function rampStops(ramp) {
  return [0, 0.25, 0.5, 0.75, 1].map((share) => rampColour(share, ramp));
}

// roundUp returns a round number just above x.
export function roundUp(x) {
  if (!(x > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(x));
  return power * [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].find((step) => step * power >= x * 0.999);
}

// loadColour means the same on every map.
export function loadColour(load) {
  return isOverloaded(load) ? rampColour((load - 1) / (overloadTop - 1), "overload") : rampColour(load);
}

// A palette colours the links of a frame. It has colourOf(link), the value top of
// a full bar, and for the legend its ramps [label, start, name, end].

export function absolutePalette({ load, overloaded }) {
  return {
    top: 1,
    colourOf: (e) => loadColour(load[e]),
    ramps: [["Utilization", "0", "load", "100%"], ...(overloaded > 0 ? [[`Overloaded (${number(overloaded)})`, "", "overload", percent(overloadTop) + "+"]] : [])],
  };
}

// relativePalette tells links apart where all are nearly empty, or all overloaded.
export function relativePalette({ load, order }, top) {
  return {
    top,
    colourOf: (e) => rampColour(load[e] / top),
    ramps: [["Utilization", "0", "load", percent(top) + (load[order[0]] > top * 1.001 ? "+" : "")]],
  };
}

export function changePalette({ change, order }) {
  const top = roundUp(Math.max(0.01, Math.abs(change[order[0]] || 0)));
  return {
    top,
    colourOf: (e) => rampColour(0.5 + (change[e] || 0) / top / 2, "change"),
    ramps: [["Change in utilization", "−" + number(100 * top), "change", `+${number(100 * top)} points`]],
  };
}

// seriesStyle gives each solver a colour, and dashes once the colours run out.
export function seriesStyle(i) {
  return { colour: `var(--series-${i % 6})`, dash: ["none", "7 4", "2 4"][Math.floor(i / 6) % 3] };
}
