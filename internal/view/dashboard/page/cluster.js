// The cards about the cluster: its processes, and where a round's time goes.

import { card, el, legendKey, put, shape, whenChanged, write } from "./dom.js";
import { count, counted, duration, percent } from "./format.js";
import { Table } from "./table.js";

// An agent process that has been silent for this many seconds is shown as such.
const silentAfter = 3;

function replicaTile({ name, role, lag }) {
  const tone = { leader: "good", follower: "", unreachable: "bad" }[role] ?? "warn";
  const note = role === "unreachable" ? "no answer" : lag > 0 ? `${counted(lag, "entry", "entries")} behind` : "up to date";
  return el("div", { class: "replica " + tone }, el("b", {}, name), el("span", {}, role), el("small", {}, note));
}

export function clusterCard(page) {
  const [replicas, note, aside] = [el("div", { class: "replicas" }), el("p", { class: "note" }), el("span", { class: "keys" })];
  const agents = new Table(["Process", "Shards", "Last step", ""], { rows: 4 });
  const draw = whenChanged((cluster) => {
    const list = cluster.agents.toSorted((a, b) => b.compute - a.compute || a.name.localeCompare(b.name, "en", { numeric: true }));
    write(aside, cluster.leader ? `${counted(cluster.replicas.length, "replica")} · ${counted(list.length, "agent process", "agent processes")}` : "");
    write(note, !cluster.leader ? "There is no leader. Rounds go on once a majority of the replicas has elected one." : list.length ? "" : "No agent process has joined.");
    put(replicas, cluster.replicas.map(replicaTile));
    agents.node.hidden = list.length === 0;
    agents.set(list, (agent) => [
      agent.name, { value: agent.shards, text: agent.shards ? count(agent.shards) : "idle" },
      agent.compute > 0 ? { value: agent.compute, text: duration(agent.compute), bar: { share: agent.compute / list[0].compute, colour: "var(--series-0)" } } : { value: 0, text: "–" },
      agent.silent > silentAfter ? { text: `silent for ${Math.round(agent.silent)} s`, tone: "bad" } : agent === list[0] && list.length > 1 && agent.compute > 0 ? { text: "slowest", tone: "warn" } : "",
    ]);
  });
  const node = card("cluster", "Cluster", aside, replicas, note, agents.node);
  return {
    node,
    update() {
      node.hidden = !page.cluster;
      if (page.cluster) draw(page.cluster);
    },
  };
}

const phases = [
  ["Agents compute", (r) => r.compute],
  ["Messages and waiting", (r) => Math.max(0, r.gather - r.compute)],
  ["Board's step", (r) => r.decide],
  ["Raft commit", (r) => r.commit],
];
const timedRounds = 60;

function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];
}

// phaseBars stacks each round's phases. A stall, such as a failover, runs off the top.
function phaseBars(rounds) {
  const totals = rounds.map((r) => phases.reduce((sum, [, timeOf]) => sum + timeOf(r), 0));
  const top = Math.min(Math.max(...totals), 2 * quantile(totals, 0.85)) || 1;
  const slots = Math.max(rounds.length, 12);
  return shape("svg", { viewBox: `0 0 ${slots} 1`, preserveAspectRatio: "none", role: "img", "aria-label": "Time of each phase by round" }, rounds.map((r, i) => {
    let y = 1;
    return shape("g", {}, shape("title", {}, `Round ${count(r.round)}: ${duration(totals[i])}, slowest ${r.slowest}`), phases.map(([, timeOf], k) => {
      const height = timeOf(r) / top;
      return shape("rect", { x: i + 0.1, width: 0.8, y: (y -= height), height, style: { fill: `var(--series-${k})` } });
    }));
  }));
}

export function timingCard(model) {
  const [bars, shares, aside, note] = [el("div", { class: "phases" }), el("div", { class: "shares" }), el("span", { class: "keys" }), el("p", { class: "note" })];
  const node = card("timing", "Where a round's time goes", aside, bars, shares, note);
  const draw = whenChanged((all, board) => {
    const rounds = all.filter((r) => r.leader && r.board <= board).slice(-timedRounds);
    node.hidden = rounds.length === 0;
    if (node.hidden) return;
    const times = phases.map(([, timeOf]) => quantile(rounds.map(timeOf), 0.5));
    const total = times.reduce((a, b) => a + b);
    const lastPosts = [...Map.groupBy(rounds, (r) => r.slowest)].sort((a, b) => b[1].length - a[1].length)[0];
    write(aside, `median of ${counted(rounds.length, "round")}`);
    write(note, lastPosts[0] ? `Slowest agent process: ${lastPosts[0]}, in ${percent(lastPosts[1].length / rounds.length, 2)} of these rounds.` : "");
    put(bars, phaseBars(rounds));
    put(shares, phases.map(([name], k) => [legendKey(name, `var(--series-${k})`, "block"), el("span", {}, duration(times[k])), el("span", {}, percent(times[k] / total, 2))]));
  });
  return { node, update: () => draw(model.rounds, model.shown.board) };
}
