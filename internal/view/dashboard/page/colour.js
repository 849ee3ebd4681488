// The colours. Lightness changes steadily along each ramp, so its order holds
// under any colour blindness and in grey.

const ramps = {
  light: [[203, 213, 225], [116, 178, 214], [104, 122, 204], [150, 52, 156], [128, 8, 52]],
  dark: [[51, 62, 84], [72, 88, 176], [176, 88, 176], [250, 140, 96], [252, 240, 130]],
};

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");

// rampColour returns the colour for a share between 0 and 1.
export function rampColour(share) {
  const stops = darkScheme.matches ? ramps.dark : ramps.light;
  const at = Math.min(1, Math.max(0, share || 0)) * (stops.length - 1);
  const i = Math.min(Math.floor(at), stops.length - 2);
  return `rgb(${stops[i].map((c, k) => Math.round(c + (stops[i + 1][k] - c) * (at - i)))})`;
}

export function rampGradient() {
  return `linear-gradient(to right, ${[0, 0.25, 0.5, 0.75, 1].map(rampColour)})`;
}

// rampTop returns the utilisation at the ramp's end: a round number just above
// the congestion.
export function rampTop(congestion) {
  if (!(congestion > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(congestion));
  return power * [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10].find((step) => step * power >= congestion * 0.999);
}

// seriesStyle gives each solver a colour, and dashes once the colours run out.
export function seriesStyle(i) {
  return { colour: `var(--series-${i % 6})`, dash: ["none", "7 4", "2 4"][Math.floor(i / 6) % 3] };
}
