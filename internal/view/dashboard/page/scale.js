// Axes: from values to pixels, and where the ticks go.

// makeScale maps [low, high] onto [from, to]. With padded, it leaves
// some room at both ends.
export function makeScale({ log, whole, padded }, low, high, from, to, spacing) {
  const room = Math.max(2, Math.floor(Math.abs(to - from) / spacing));
  if (!(high > low * (1 + 1e-9))) [low, high] = log ? [low / 2, high * 2] : [low * 0.9, high * 1.1 || 1];
  if (padded) {
    // The least padding keeps a flat curve flat, and its ticks' labels apart.
    const pad = log ? Math.max(1.15, (high / low) ** 0.06) : Math.max(0.002 * high, 0.06 * (high - low));
    [low, high] = log ? [low / pad, high * pad] : [Math.max(0, low - pad), high + pad];
  }
  // Less than a decade is nearly straight, and has too few round powers.
  const ticks = log && high > 10 * low ? logTicks(low, high, room) : linearTicks(low, high, room, whole);
  const bend = log ? Math.log : (x) => x;
  const scale = (x) => from + ((bend(Math.max(x, low)) - bend(low)) / (bend(high) - bend(low))) * (to - from);
  scale.ticks = ticks.filter((x) => x >= low * (1 - 1e-9) && x <= high * (1 + 1e-9));
  scale.covers = (x) => x >= low && x <= high;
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
  if (2 * (last - first) > room) return decades;
  return decades.flatMap((x) => (3.3 * (last - first) > room ? [x, 3 * x] : [x, 2 * x, 5 * x]));
}
