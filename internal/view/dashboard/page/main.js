// The page: follows the source, keeps the choice of runs in the address, and
// redraws at most once a frame.

import { darkScheme } from "./colour.js";
import { el, hideTip, plain, put, setOptions, write } from "./dom.js";
import { gapOf, percent, runLabel } from "./format.js";
import { RunModel } from "./model.js";
import { ArchiveSource, LiveSource } from "./source.js";
import { emptyView, pairView, singleView } from "./views.js";

class Page {
  runs = [];
  // listed says that runs is the source's word. ids are the runs on show.
  listed = false;
  ids = [];
  models = [];
  cluster = null;
  trouble = "";
  lost = false;

  constructor(source) {
    this.source = source;
    this.toolbar = toolbar(this);
    addEventListener("hashchange", this.changed);
    addEventListener("scroll", hideTip);
    darkScheme.addEventListener("change", this.changed);
    const heard = (fields) => {
      Object.assign(this, { lost: false }, fields);
      this.changed();
    };
    source.follow({
      runs: (runs) => heard({ runs, listed: true, trouble: "" }),
      run: (run) => heard({ runs: this.runs.map((old) => (old.id === run.id ? run : old)) }),
      cluster: (cluster) => heard({ cluster }),
      trouble: ({ error }) => heard({ trouble: error }),
      lost: () => heard({ lost: true }),
    });
  }

  changed = () => {
    this.due ??= requestAnimationFrame(() => {
      this.due = null;
      this.render();
    });
  };

  show([run, beside]) {
    location.hash = new URLSearchParams({ run, ...(beside && beside !== run && { beside }) });
    if (this.source.live) scrollTo(0, 0);
  }

  // Without a choice the page follows the newest run, or a report's first result.
  chosenIds() {
    const choice = new URLSearchParams(location.hash.slice(1));
    const fallback = this.source.live ? this.runs.at(-1) : this.runs.find((run) => run.state !== "failed") ?? this.runs[0];
    return [...new Set([choice.get("run") || fallback?.id, choice.get("beside")])].filter(Boolean);
  }

  render() {
    this.ids = this.chosenIds();
    const runs = this.ids.flatMap((id) => this.runs.find((run) => run.id === id) ?? []);
    const key = JSON.stringify(runs.map((run) => [run.id, run.created]));
    if (key !== this.key) this.open(key, runs);
    this.models.forEach((model, i) => {
      if (model.listed !== runs[i]) model.refresh();
      model.listed = runs[i];
    });
    const banner = document.getElementById("banner");
    write(banner, this.warning());
    banner.hidden = !banner.textContent;
    const run = this.models[0]?.run;
    document.title = plain(run ? `${run.name || run.id} · gap ${run.last.board ? percent(gapOf(run.last)) : "–"} · mcfboard` : "mcfboard");
    this.toolbar();
    this.view.update();
  }

  open(key, runs) {
    for (const model of this.models) model.close();
    this.key = key;
    this.models = runs.map((run) => Object.assign(new RunModel(this.source, run, this.changed), { listed: run }));
    this.view = runs.length === 0 ? emptyView(this) : runs.length === 1 ? singleView(this, this.models[0]) : pairView(this, this.models);
    put(document.getElementById("main"), this.view.node);
  }

  warning() {
    if (this.lost) return "Disconnected: the server has stopped or is out of reach. This is the last state seen. The page reconnects by itself.";
    if (this.cluster && !this.cluster.leader) return "The cluster has no leader just now. Rounds go on once it has elected one.";
    return this.trouble && `Waiting: ${this.trouble}.`;
  }
}

// toolbar fills the top bar, and returns the function that updates it.
function toolbar(page) {
  const choose = () => page.show([first.value, second.value]);
  const [first, second] = ["Run", "Run beside it"].map((label) => el("select", { "aria-label": label, change: choose }));
  const files = [["Report", "report"], ["CSV", "history.csv"], ["Result", "result"]].map(([label, part]) => [el("a", { download: "" }, label), part]);
  const pulse = el("span", { id: "pulse" });
  document.getElementById("top").append(el("div", { class: "choice" }, first, second), el("nav", {}, files.map(([link]) => link), pulse));
  return () => {
    const { runs, ids, source, lost, models: [model] } = page;
    const options = runs.map((run) => [run.id, runLabel(run)]);
    first.hidden = second.hidden = runs.length < 2;
    setOptions(first, options, ids[0] ?? "");
    setOptions(second, [["", "Side by side with…"], ...options.filter(([id]) => id !== ids[0])], ids[1] ?? "");
    for (const [link, part] of files) {
      link.hidden = !source.live || lost || !model || (part === "result" && !model.hasResult);
      if (!link.hidden) link.href = source.url(model.run.id, part);
    }
    write(pulse, !source.live ? "report" : lost ? "disconnected" : "live");
    pulse.className = "badge " + (!source.live ? "" : lost ? "bad" : "good");
  };
}

const embedded = JSON.parse(document.getElementById("archives").textContent);
new Page(embedded ? new ArchiveSource(embedded) : new LiveSource()).changed();
