// A table that sorts, grows on request, and updates its rows in place.
//
// A cell is a string, a number, [number, format], or {text, value, tone, bar, over},
// where bar is {share, colour} and over marks an overload.

import { el, put, write } from "./dom.js";
import { count, number } from "./format.js";

function cellOf(cell) {
  if (typeof cell === "number") return { value: cell, text: Number.isInteger(cell) && Math.abs(cell) < 1e12 ? count(cell) : number(cell) };
  if (Array.isArray(cell)) return { value: cell[0], text: cell[1](cell[0]) };
  return typeof cell === "object" && cell ? cell : { text: cell ?? "" };
}

function compareCells(a, b) {
  if (a.value === undefined && b.value === undefined) return a.text.localeCompare(b.text, "en", { numeric: true });
  return (b.value ?? -Infinity) - (a.value ?? -Infinity) || 0;
}

function drawCell(td, { text, value, tone, bar, over }) {
  const key = JSON.stringify([text, tone, bar, over]);
  if (td.key === key) return;
  td.key = key;
  td.className = value === undefined ? "" : "figure";
  const track = bar && el("span", { class: "bar" }, el("i", { style: { width: Math.min(100, 100 * bar.share) + "%", background: bar.colour } }));
  put(td, track, el("span", { class: tone ? "badge " + tone : over && "over" }, text));
}

export class Table {
  items = [];
  // order is a column's number from 1, negative for the reverse, or 0 as given.
  order = 0;

  // The options are rows (how many to show at first), hover(item or null),
  // click(item), chosen(item) and minor (the titles of columns that a phone leaves out).
  constructor(titles, options = {}) {
    Object.assign(this, { options, limit: options.rows ?? 20 });
    this.minor = titles.map((title) => options.minor?.includes(title) ?? false);
    this.heads = titles.map((title, i) => el("th", { scope: "col", "data-minor": this.minor[i] }, el("button", { click: () => this.sortBy(i + 1) }, title)));
    this.body = el("tbody", { pointerleave: () => options.hover?.(null) });
    this.more = el("button", { class: "more", click: () => this.grow() });
    this.node = el("div", { class: "table" }, el("div", { class: "scroll" }, el("table", {}, el("thead", {}, el("tr", {}, this.heads)), this.body)), this.more);
  }

  set(items, cells) {
    Object.assign(this, { items, cells: (item) => cells(item).map(cellOf) });
    this.draw();
  }

  sortBy(column) {
    this.order = this.order === column ? -column : this.order === -column ? 0 : column;
    this.draw();
  }

  grow() {
    this.limit *= 5;
    this.draw();
  }

  sorted() {
    if (this.order === 0) return this.items;
    const keyed = this.items.map((item) => [this.cells(item)[Math.abs(this.order) - 1], item]);
    return keyed.sort(([a], [b]) => Math.sign(this.order) * compareCells(a, b)).map(([, item]) => item);
  }

  addRow() {
    const { hover, click } = this.options;
    const row = el("tr", {
      tabindex: click && 0,
      // A finger does not hover: it would never leave.
      pointerenter: (event) => event.pointerType !== "touch" && hover?.(row.item),
      click: () => click?.(row.item),
      keydown: (event) => event.key === "Enter" && click?.(row.item),
    }, this.minor.map((minor) => el("td", { "data-minor": minor })));
    return this.body.appendChild(row);
  }

  draw() {
    const shown = this.sorted().slice(0, this.limit);
    while (this.body.rows.length > shown.length) this.body.deleteRow(-1);
    const figures = new Set();
    shown.forEach((item, i) => {
      const row = this.body.rows[i] ?? this.addRow();
      row.item = item;
      row.classList.toggle("chosen", this.options.chosen?.(item) ?? false);
      this.cells(item).forEach((cell, k) => {
        drawCell(row.cells[k], cell);
        if (cell.value !== undefined) figures.add(k);
      });
    });
    this.heads.forEach((head, k) => {
      head.className = figures.has(k) ? "figure" : "";
      const downwards = figures.has(k) === this.order > 0;
      head.ariaSort = Math.abs(this.order) !== k + 1 ? "none" : downwards ? "descending" : "ascending";
    });
    this.more.hidden = shown.length === this.items.length;
    write(this.more, `Show more (${count(shown.length)} of ${count(this.items.length)})`);
  }
}
