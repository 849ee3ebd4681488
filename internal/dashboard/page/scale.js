// Axes: from values to pixels, and where the ticks go.

// makeScale maps [low, high] onto [from, to]. With nice, the ends move out to ticks.
export function makeScale({ log, whole, nice }, low, high, from, to, spacing) {
  const room = Math.max(2, Math.floor(Math.abs(to - from) / spacing));
  if (!(high > low * (1 + 1e-9))) [low, high] = log ? [low / 2, high * 2] : [low * 0.9, high * 1.1 || 1];
  const ticks = log ? logTicks(low, high, room) : linearTicks(low, high, room, whole);
  if (nice) [low, high] = [ticks[0], ticks.at(-1)];
  const bend = log ? Math.log : (x) => x;
  const scale = (x) => from + ((bend(Math.max(x, low)) - bend(low)) / (bend(high) - bend(low))) * (to - from);
  scale.ticks = ticks.filter((x) => x >= low * (1 - 1e-9) && x <= high * (1 + 1e-9));
  return scale;
}

function stepsOver(low, high, step) {
  const first = Math.floor(low / step + 1e-9);
  return Array.from({ length: Math.max(2, Math.ceil(high / step - 1e-9) - first + 1) }, (_, i) => (first + i) * step);
}

function linearTicks(low, high, room, whole) {
  const rough = Math.max((high - low) / room, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  return stepsOver(low, high, power * [1, 2, 5, 10].find((m) => m * power >= rough));
}

function logTicks(low, high, room) {
  const [first, last] = [Math.log10(low), Math.log10(high)];
  const decades = stepsOver(first, last, Math.ceil((last - first) / room)).map((e) => 10 ** e);
  if (3 * (last - first) > room) return decades;
  const fine = decades.flatMap((x) => [x, 2 * x, 5 * x]);
  return fine.slice(Math.max(0, fine.findLastIndex((x) => x <= low)), fine.findIndex((x) => x >= high) + 1 || undefined);
}
