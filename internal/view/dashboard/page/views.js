// Arranges the cards: for one run, for two side by side, and for none.

import { clusterCard, timingCard } from "./cluster.js";
import { roundUp } from "./colour.js";
import { convergenceCards, solversCard, solverTable, solversOf, targetOf } from "./curves.js";
import { differenceCards } from "./difference.js";
import { el, whenChanged, write } from "./dom.js";
import { extraCards } from "./extra.js";
import { counted } from "./format.js";
import { changesCard, demandsCard, linksCard, runsCard } from "./lists.js";
import { networkCard } from "./network.js";
import { summaryPanel } from "./summary.js";
import { effectCard, failuresCard } from "./sweep.js";

// A part is {node, update}. group makes one of several.
function group(name, ...parts) {
  return { node: el("div", { class: name }, parts.map((part) => part.node)), update: () => parts.forEach((part) => part.update?.()) };
}

// scaleTop follows the step on show, so that one scale lasts through its replay.
function scaleTop(models) {
  const congestionOf = ({ steps, shown, run, frame, details }) =>
    (details.sweep && frame ? frame.load.reduce((high, load) => Math.max(high, load || 0), 0) : (steps.find((s) => s.step === shown.step) ?? run.last).congestion);
  return roundUp(Math.max(...models.map(congestionOf)));
}

// solversPart compares the histories {run, rounds, curves} that historiesOf returns.
function solversPart(historiesOf, { byRound, withTable = true } = {}) {
  const charts = [solversCard("Solvers: gap by time", true), ...(byRound ? [solversCard("Solvers: gap by round", false)] : [])];
  const table = solverTable();
  const node = byRound ? el("div", { class: "contents" }, charts.map((chart) => chart.node), withTable && el("section", { class: "card wide" }, table.node)) : charts[0].node;
  if (!byRound) node.append(table.node);
  const draw = whenChanged(() => {
    const histories = historiesOf();
    const solvers = histories.flatMap((history) => solversOf(history, !byRound));
    node.hidden = solvers.length < 2 || solvers.every((solver) => solver.rounds.length < 2);
    if (node.hidden) return;
    for (const chart of charts) chart.draw(solvers, targetOf(histories[0].run));
    table.draw(solvers);
  });
  return { node, update: () => draw(...historiesOf().map((history) => history.rounds)) };
}

function runParts(model, topOf) {
  const network = networkCard(model, topOf);
  const reveal = () => network.node.scrollIntoView({ behavior: "smooth", block: "nearest" });
  const [curves, fields] = [convergenceCards(model), extraCards(model)];
  const [extras, wide] = [fields.filter((part) => !part.wide), fields.filter((part) => part.wide)];
  const lists = [linksCard(model, topOf), demandsCard(model, reveal)];
  // A planning tool's own fields take the place beside the map, which they point at.
  const [beside, below] = model.details.kind && extras.length > 0 || model.details.sweep ? [extras, curves] : [curves, extras];
  if (model.details.sweep) beside.push(failuresCard(model, reveal), effectCard(model));
  if (beside.length < 2) beside.push(lists.shift());
  lists.unshift(...wide, ...beside.splice(2));
  return {
    // A comparison has no link flows.
    head: [summaryPanel(model), model.details.comparison ? group("cards", ...beside) : group("stage", network, group("stack", ...beside))],
    lists: [...lists, ...below, changesCard(model)],
  };
}

export function singleView(page, model) {
  const { head, lists } = runParts(model, () => scaleTop([model]));
  const details = [...head, group("cards thirds", solversPart(() => [model]), timingCard(model), clusterCard(page)), group("cards", ...lists)];
  if (page.source.live) return group("view", ...details, runsCard(page));
  // A report of several begins with all of them. A comparison shows one instance at a time.
  const { comparison } = model.details;
  const compared = page.source.archives.filter((archive) => archive.comparison === comparison && (comparison || !archive.kind)).map((archive) => archive.history);
  const title = comparison ? [{ node: el("h1", {}, `${counted(compared.length, "solver")} on ${comparison}`) }] : [];
  return group("view", ...title, group("cards", solversPart(() => compared, { byRound: true, withTable: false }), runsCard(page)), ...details);
}

export function pairView(page, models) {
  const columns = models.map((model) => runParts(model, () => scaleTop(models)));
  return group("view", differenceCards(page, models),
    group("pair", ...columns.map(({ head }) => group("view", ...head))),
    group("cards", solversPart(() => models, { byRound: true })),
    group("pair", ...columns.map(({ lists }, i) => group("view", group("cards", timingCard(models[i]), ...lists)))),
    group("cards", clusterCard(page), runsCard(page)));
}

export function emptyView(page) {
  const [title, advice] = [el("h1"), el("p")];
  const message = {
    node: el("section", { class: "card empty" }, title, advice),
    update() {
      const words = !page.listed ? ["Waiting for the cluster", "Its runs appear here once it answers."]
        : page.ids.length > 0 ? ["That run is not here", "The cluster has no such run. It may have been deleted."]
        : ["No runs yet", "Start one with mcfboard run INPUT --cluster URL, and it appears here."];
      write(title, words[0]);
      write(advice, words[1]);
    },
  };
  return group("view", message, group("cards", clusterCard(page), runsCard(page)));
}
