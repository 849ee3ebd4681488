// The slider over a run's kept rounds, with its play button.

import { el, write } from "./dom.js";
import { count } from "./format.js";

export function replayBar(model) {
  let timer = null;
  const stop = () => {
    clearInterval(timer);
    timer = null;
  };
  const advance = () => {
    if (model.pinned === null || model.closed) stop();
    else model.pin(model.boards.find((board) => board > model.pinned));
    model.changed();
  };
  const toggle = () => {
    if (timer) stop();
    else timer = setInterval(advance, Math.max(50, Math.min(400, 8000 / model.boards.length)));
    if (timer && model.pinned === null) model.pin(0);
    model.changed();
  };
  const seek = (board) => {
    stop();
    model.pin(board);
  };
  const play = el("button", { class: "play", click: toggle });
  const slider = el("input", { type: "range", min: 0, "aria-label": "Round", input: () => seek(model.boards[slider.valueAsNumber]) });
  const shown = el("output");
  const latest = el("button", { click: () => seek(Infinity) }, "Latest");
  const node = el("div", { class: "replay" }, play, slider, shown, latest);
  return {
    node,
    update() {
      const { boards, pinned } = model;
      node.hidden = boards.length < 2;
      slider.max = boards.length - 1;
      slider.value = Math.max(0, boards.findLastIndex((board) => board <= (pinned ?? Infinity)));
      write(play, timer ? "Pause" : "Replay");
      write(shown, (slider.ariaValueText = `round ${count(model.shown.round)}`));
      shown.style.width = `${6 + count(model.run.last.round).length}ch`;
      latest.disabled = pinned === null;
    },
  };
}
