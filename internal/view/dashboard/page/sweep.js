// The cards of a sweep of failures: the ranking, and the effect of the chosen one.

import { darkScheme } from "./colour.js";
import { card, el, put, whenChanged, write } from "./dom.js";
import { failedLinks } from "./failure.js";
import { count, counted } from "./format.js";
import { loadCell } from "./lists.js";
import { Table } from "./table.js";

// failuresCard calls reveal when the map has something new to show.
export function failuresCard(model, reveal) {
  const { sweep } = model.details;
  const hasECMP = sweep.ecmp_congestion !== undefined;
  const cutsOff = sweep.scenarios.some((s) => s.cut_off_demands > 0);
  const routing = el("select", { "aria-label": "Routing", change: () => model.inSweep({ routing: routing.value }) },
    el("option", { value: "optimized" }, "Re-optimised"), el("option", { value: "ecmp" }, "Under ECMP"));
  const filter = el("input", { type: "search", placeholder: "Filter", "aria-label": "Filter the failures", input: model.changed });
  const intact = el("button", { click: () => model.inSweep({ failure: null }) }, "Intact");
  const table = new Table(["Failure", "Re-optimised", ...(hasECMP ? ["Under ECMP"] : []), ...(cutsOff ? ["Cut off"] : [])], {
    rows: 8,
    hover: (s) => model.set({ spot: s && s !== model.failure ? { links: failedLinks(model.network, s), nodes: s.nodes ?? [], down: true } : null }),
    click(s) {
      model.inSweep({ failure: s === model.failure ? null : s });
      reveal();
    },
    chosen: (s) => s === model.failure,
  });
  const note = el("p", { class: "note" }, "Choose a failure to see the loads after it." + (sweep.skipped > 0 ? ` The sweep was stopped before ${count(sweep.skipped)} more.` : ""));
  const node = card("failures", "Failures, the worst first", el("div", { class: "tools" }, filter, hasECMP && routing, intact), note, table.node);
  const draw = whenChanged((by, text) => {
    const ranked = by === "ecmp" ? sweep.scenarios.toSorted((a, b) => b.ecmp_congestion - a.ecmp_congestion) : sweep.scenarios;
    table.set(ranked.filter((s) => s.name.toLowerCase().includes(text)), (s) => [
      s.name + (s.status === "converged" ? "" : " (not solved to the gap)"), loadCell(s.congestion),
      ...(hasECMP ? [loadCell(s.ecmp_congestion)] : []), ...(cutsOff ? [s.cut_off_demands > 0 ? [s.cut_off_amount, model.quantity] : ""] : []),
    ]);
  });
  return {
    node,
    update() {
      intact.disabled = !model.failure;
      draw(model.routing, filter.value.trim().toLowerCase(), model.failure, darkScheme.matches);
    },
  };
}

function effectSentence({ failure, routing, quantity }, listed) {
  const effect = failure[routing];
  return [
    effect && (effect.overloaded_links > 0 ? `It overloads ${counted(effect.overloaded_links, "link")}.` : "It overloads no link."),
    effect && `It moves ${counted(effect.moved_demands, "demand")}, ${quantity(effect.moved_amount)} in all.`,
    failure.cut_off_demands > 0 && `It cuts off ${counted(failure.cut_off_demands, "demand")}, ${quantity(failure.cut_off_amount)} in all.`,
    effect?.moved_demands + failure.cut_off_demands > listed && `Of these demands, ${count(listed)} are listed.`,
    failure.endpoint_amount > 0 && `The failed nodes' own ${quantity(failure.endpoint_amount)} are lost.`,
    !failure[routing + "_flow"] && "The result keeps no loads for this failure. To get them, solve again with --fail.",
  ].filter(Boolean).join(" ");
}

// effectCard lists the demands that the chosen failure cuts off or moves. The
// links that it overloads head the card of links.
export function effectCard(model) {
  const sentence = el("p");
  const table = new Table(["Demand", "Traffic", "Effect"], { rows: 5, hover: (d) => model.set({ spot: d && { links: [], nodes: [d.from, d.to] } }) });
  const node = card("effect", "", null, sentence, table.node);
  const draw = whenChanged((failure, routing) => {
    const demands = [...(failure.cut_off ?? []).map((d) => ({ ...d, lost: true })), ...(failure[routing]?.moved ?? [])];
    write(node.querySelector("h2"), `If ${failure.name} fails`);
    put(sentence, effectSentence(model, demands.length));
    table.node.hidden = demands.length === 0;
    table.set(demands, (d) => [`${d.from} → ${d.to}`, [d.amount, model.quantity], d.lost ? { text: "cut off", tone: "bad" } : "moved"]);
  });
  return {
    node,
    update() {
      node.hidden = !model.failure;
      if (model.failure) draw(model.failure, model.routing);
    },
  };
}
