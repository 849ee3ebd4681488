// A run's title, its state in a sentence, and its main figures.

import { targetOf } from "./curves.js";
import { el, put, whenChanged, write } from "./dom.js";
import { count, counted, duration, gapOf, number, percent, runLabel, steady } from "./format.js";
import { isOverloaded } from "./frame.js";
import { headlineOf, verdictsOf } from "./kinds.js";

const endings = {
  timeout: "The time limit ended the run.",
  "max-rounds": "The limit on rounds ended the run.",
  interrupted: "The run was stopped.",
  exhausted: "The method's own stopping rule ended the run.",
};

function proofOf(round) {
  const gap = gapOf(round);
  if (!Number.isFinite(gap)) return "";
  return gap === 0 ? "The routing is proven optimal." : `The routing is proven within ${percent(gap)} of the optimum.`;
}

function sentenceOf({ run, pinned, shown }, headline) {
  if (pinned !== null) return `Replaying round ${count(shown.round)} of ${count(run.last.round)}.`;
  if (run.state === "failed") return `${run.status ? "There is no result" : "The run failed"}: ${run.error || run.status}`;
  if (run.note) return `Held up: ${run.note}`;
  if (run.state === "starting") return "Waiting for the agents' first posts.";
  if (run.state === "running") return headline?.sentence || proofOf(run.last) || "There is no lower bound yet.";
  return `${headline?.verdict ? "" : endings[run.status] ?? ""} ${headline?.sentence ?? proofOf(run.last)}`;
}

function figuresOf({ run, shown }, headline) {
  const [begun, target] = [shown.board > 0, targetOf(run)];
  const answer = headline?.figures ?? [
    ["congestion", "Congestion", steady(shown.congestion), "highest link utilization", isOverloaded(shown.congestion)],
    ["bound", "Lower bound", shown.lower_bound > 0 ? steady(shown.lower_bound) : "–", `no ${headline?.scope ?? "routing"} does better`],
    ["gap", "Gap", percent(gapOf(shown)), target ? `target ${percent(target)}` : "above the bound"],
    ["throughput", "Throughput", shown.congestion > 0 ? number(1 / shown.congestion, 4) + "×" : "–", "this much of every demand fits"],
  ];
  return [
    ...answer,
    ["round", "Round", shown.round > 0 ? count(shown.round) : "–", shown.step > 0 ? `after change ${count(shown.step)}` : shown.leader ? `led by ${shown.leader}` : ""],
    ["time", "Time", duration(shown.seconds), shown.step > 0 ? "since the run began" : shown.round > 0 ? `${duration(shown.seconds / shown.round)} a round` : ""],
  ].map(([name, label, value, ...rest]) => [name, label, begun ? value : "–", ...rest]);
}

export function summaryPanel(model) {
  const [title, badges, facts, sentence] = [el("h1"), el("span", { class: "badges" }), el("p", { class: "facts" }), el("p", { class: "sentence" })];
  const figures = el("dl", { class: "figures" });
  const draw = whenChanged((shown, run) => put(figures, figuresOf({ run, shown }, headlineOf(model)).map(([name, label, value, note, over]) =>
    el("div", { class: name }, el("dt", {}, label), el("dd", { class: over && "over" }, value), el("dd", { class: "note" }, note)))));
  const judge = whenChanged((run, overloaded) => {
    const verdicts = [...verdictsOf(run, model.details), ...(overloaded > 0 ? [{ text: `${counted(overloaded, "link")} overloaded`, tone: "bad" }] : [])];
    put(badges, verdicts.map(({ text, tone = "" }) => el("span", { class: "badge " + tone }, text)));
  });
  return {
    node: el("section", { class: "summary" }, el("div", { class: "title" }, title, badges, facts, sentence), figures),
    update() {
      const { run, error } = model;
      const sizes = run.links ? [counted(run.nodes, "node"), counted(run.links, "link"), counted(run.commodities, "demand")] : [];
      write(title, run.name || run.id);
      judge(run, run.state === "finished" && !model.details.sweep ? model.frame?.overloaded : 0);
      write(facts, [run.id === (run.name || run.id) ? run.options.algorithm : runLabel(run), ...sizes].filter(Boolean).join(" · "));
      write(sentence, error ? `Cannot load this run just now: ${error}` : sentenceOf(model, headlineOf(model)));
      sentence.classList.toggle("bad", Boolean(error) || run.state === "failed");
      draw(model.shown, run, model.network);
    },
  };
}
