// Turns numbers and states into words.

export function number(x, digits = 5) {
  if (!Number.isFinite(x)) return "–";
  const size = Math.abs(x);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return Number(x.toPrecision(digits)).toExponential();
  return size >= 10 ** digits ? count(Math.round(x)) : x.toLocaleString("en", { maximumSignificantDigits: digits });
}

// steady keeps trailing zeros, so that a figure keeps its width from round to round.
export function steady(x) {
  return x >= 1e-4 && x < 1e4 ? x.toPrecision(5) : number(x);
}

// A capacity from here on stands for no limit.
const unlimited = 1e30;

// quantity gives a flow or a capacity in the unit of a network, if that has one.
export function quantity(x, network) {
  if (x >= unlimited * 0.999) return "unlimited";
  return network?.unit && Number.isFinite(x) ? `${number(x / network.unit_size, 4)} ${network.unit}` : number(x);
}

// inPoints gives a difference of two shares in percentage points, with its sign.
export function inPoints(change) {
  if (!Number.isFinite(change)) return "–";
  const size = Math.abs(100 * change).toFixed(1);
  return size === "0.0" ? "0" : (change > 0 ? "+" : "−") + size;
}

export function count(n) {
  return Number(n).toLocaleString("en");
}

export function counted(n, noun, plural = noun + "s") {
  return `${count(n)} ${n === 1 ? noun : plural}`;
}

// Go writes the largest number for a gap without a bound.
export function percent(share, digits = 3) {
  return Math.abs(share) < 1e300 ? number(100 * share, digits) + "%" : "–";
}

export function duration(seconds) {
  if (seconds === 0) return "0";
  if (seconds < 0.0009995) return number(1e6 * seconds, 3) + " µs";
  if (seconds < 0.9995) return number(1e3 * seconds, 3) + " ms";
  if (seconds < 120) return number(seconds, 3) + " s";
  return seconds < 7200 ? number(seconds / 60, 3) + " min" : number(seconds / 3600, 3) + " h";
}

// gapOf is infinite while a round has no bound. A gap that is only rounding is 0.
// Value and bound are those of an objective other than congestion.
export function gapOf({ congestion, lower_bound, value = 0, bound = 0 }) {
  const [high, low] = value || bound ? [Math.max(value, bound), Math.min(value, bound)] : [congestion, lower_bound];
  return high <= low * (1 + 1e-12) ? 0 : high / low - 1;
}

const statusWords = {
  timeout: "out of time",
  "max-rounds": "out of rounds",
  interrupted: "stopped",
  exhausted: "method ended",
};

export function statusWord(status) {
  return statusWords[status] ?? status;
}

// stateOf returns a run's state as a word and a tone: good, busy, warn or bad.
export function stateOf(run) {
  if (run.state === "finished") return { text: statusWord(run.status || "finished"), tone: { converged: "good", infeasible: "bad" }[run.status] ?? "warn" };
  if (run.state === "waiting") return { text: "waiting for changes", tone: "good" };
  return run.state === "failed" ? { text: run.status || "failed", tone: "bad" } : { text: run.state, tone: "busy" };
}

export function runLabel(run) {
  const { algorithm = "" } = run.options;
  return run.id.includes(algorithm) ? run.id : `${run.id} · ${algorithm}`;
}

// heading turns a JSON name into a column's title.
export function heading(name) {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}
