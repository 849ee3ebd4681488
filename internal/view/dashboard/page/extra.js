// Shows the fields that a planning tool or an objective adds to its result:
// single values as facts, and lists of objects as tables.

import { card, el } from "./dom.js";
import { count, heading, number, percent } from "./format.js";
import { isOverloaded } from "./frame.js";
import { headlineOf } from "./kinds.js";
import { isRate } from "./objectives.js";
import { Table } from "./table.js";

// These get a title of their own, and come first in this order.
const extraTitles = {
  objective: "Objective",
  optimum: "Optimum with free splitting",
  start_congestion: "Congestion at the start",
  start: "At the start",
  worst_scenarios: "Scenarios, the worst first",
  actions: "Actions",
  steps: "Steps",
  blocked: "Links that block every plan",
  circuit_id: "Circuit ID",
  action_count: "Actions",
  purchases: "What to buy",
  policies: "Waypoints",
  split_routes: "Routes with waypoints",
  present: "Waypoints in force before",
  changes: "Changed weights",
  id: "ID",
  cut_off: "Failures that cut demands off",
  ecmp_congestion: "Under ECMP",
  hashed_ecmp: "Hashed ECMP",
  utilization: "Utilization",
};
// These columns only point at the map. These fields head the page, or tell a reader little.
const quietColumns = new Set(["link", "links", "nodes", "tunnel"]);
const quietFields = new Set(["log2_sum_cost", "groups", "max_flow_bound", "value", "bound", "feasible", "links"]);
const barColumns = new Set(["congestion", "load"]);
const loadColumns = new Set(["congestion", "utilization"]);
const shareFields = new Set(["ratio", "gap", "share", "utilization"]);

const isRecord = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const isRows = (value) => Array.isArray(value) && value.length > 0 && value.every(isRecord);
const titleOf = (name) => (Object.hasOwn(extraTitles, name) ? extraTitles[name] : heading(name));

function valueText(model, value, name) {
  if (typeof value === "number") return shareFields.has(name) ? percent(value) : isQuantity(model, name) ? model.quantity(value) : number(value);
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (!Array.isArray(value)) return isRecord(value) ? JSON.stringify(value) : value ?? "";
  return value.slice(0, 8).map((item) => valueText(model, item, name)).join(", ") + (value.length > 8 ? ` and ${count(value.length - 8)} more` : "") || "none";
}

function factsOf(model, name, value) {
  if (!isRecord(value)) return [[titleOf(name), valueText(model, value, name)]];
  return Object.entries(value).filter(([part]) => !quietFields.has(part)).map(([part, inner]) => [`${titleOf(name)}: ${heading(part).toLowerCase()}`, valueText(model, inner, part)]);
}

// spotOf returns what a row names on the map.
function spotOf(row) {
  const list = (...values) => values.flat().filter((value) => value !== undefined && value !== null);
  return { links: list(row.link, row.links), nodes: list(row.node, row.router, row.nodes, row.from, row.waypoints, row.to) };
}

// isQuantity reports whether a field is in the unit of the capacities.
function isQuantity({ details: { quantities, kind } }, name) {
  return quantities.includes(name) || (isRate(kind) && ["value", "bound", "offset"].includes(name));
}

function rowsCard(model, name, rows) {
  const names = [...new Set(rows.flatMap(Object.keys))];
  const named = names.some((column) => typeof rows[0][column] === "string");
  const telling = (column) => rows.some((row) => row[column] && (column !== "cost" || row.cost !== row.added));
  const columns = names.filter((column) => (!named || !quietColumns.has(column)) && telling(column));
  const highest = columns.map((column) => barColumns.has(column) && rows.reduce((high, row) => Math.max(high, row[column] ?? 0), 0));
  const table = new Table(columns.map(titleOf), { rows: 8, hover: (row) => model.set({ spot: row && spotOf(row) }) });
  table.set(rows, (row) => columns.map((column, k) => {
    const value = row[column];
    if (typeof value !== "number") return valueText(model, value, column);
    const over = loadColumns.has(column) && isOverloaded(value);
    return { value, over, text: valueText(model, value, column), bar: highest[k] ? { share: value / highest[k], colour: over ? "var(--bad)" : "var(--lower)" } : undefined };
  }));
  return { wide: columns.length > 7, node: card(columns.length > 7 ? "extra wide" : "extra", titleOf(name), el("span", { class: "keys" }, count(rows.length)), table.node) };
}

export function extraCards(model) {
  const order = Object.keys(extraTitles);
  const rank = ([name]) => (order.includes(name) ? order.indexOf(name) : order.length);
  const { figures = [], quiet = [] } = headlineOf(model) ?? {};
  const headed = new Set([...figures.map(([name]) => name), ...quiet]);
  const fields = Object.entries(model.details.extra ?? {}).filter(([name]) => !headed.has(name) && !quietFields.has(name)).sort((a, b) => rank(a) - rank(b));
  const facts = fields.filter(([, value]) => !isRows(value)).flatMap(([name, value]) => factsOf(model, name, value));
  const list = el("dl", { class: "fields" }, facts.map(([label, text]) => el("div", {}, el("dt", {}, label), el("dd", {}, text))));
  return [
    ...(facts.length > 0 ? [{ node: card("extra brief", "Result", null, list) }] : []),
    ...fields.filter(([, value]) => isRows(value)).map(([name, rows]) => rowsCard(model, name, rows)),
  ];
}

// nodeLoadsOf returns each node's load by name, and the highest, if the result has them.
export function nodeLoadsOf({ extra }) {
  if (!isRows(extra?.next_hops)) return null;
  const loads = new Map(extra.next_hops.map(({ node, load }) => [node, load]));
  loads.highest = [...loads.values()].reduce((a, b) => Math.max(a, b), 0);
  return loads;
}
