// Builds the page's elements. Strings only ever become text nodes.

// plain spells out control and direction characters, as the terminal output does.
export function plain(text) {
  return String(text).replace(/[\p{Cc}\p{Bidi_Control}]/gu, (c) => "\\u" + c.codePointAt(0).toString(16).padStart(4, "0"));
}

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  return put(node, children);
}

// put replaces a node's children. It flattens lists, and leaves out what is empty.
export function put(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean).map((child) => (child instanceof Node ? child : plain(child))));
  return node;
}

export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

// write leaves an unchanged text alone, so that a selection in it lasts.
export function write(node, text) {
  if (node.textContent !== plain(text)) node.textContent = plain(text);
}

export function card(name, title, aside, ...body) {
  return el("section", { class: "card " + name }, el("header", {}, el("h2", {}, title), aside), body);
}

export function legendKey(label, colour, kind = "line") {
  return el("span", { class: "key" }, el("i", { class: kind, style: { color: colour } }), label);
}

// rampKey is the legend of a range of colours.
export function rampKey(label, start, stops, end) {
  const ramp = Object.assign(el("i", { class: "ramp", style: { background: `linear-gradient(to right, ${stops})` } }), { stops });
  return el("span", { class: "key" }, el("span", {}, label), start, ramp, end);
}

// whenChanged returns a function that calls draw only with new arguments.
export function whenChanged(draw) {
  let last = null;
  return (...now) => {
    if (last && now.every((value, i) => value === last[i])) return;
    last = now;
    draw(...now);
  };
}

// setOptions takes [value, label] pairs. It spares an open list that has not changed.
export function setOptions(select, options, value) {
  const key = JSON.stringify(options);
  if (select.optionsKey !== key) {
    select.optionsKey = key;
    put(select, options.map(([v, label]) => el("option", { value: v }, label)));
  }
  if (select.value !== value) select.value = value;
}

// showTip shows a title and [label, value] rows beside the pointer.
export function showTip(event, title, rows) {
  const tip = document.getElementById("tip");
  put(tip, el("b", {}, title), rows.filter(Boolean).map(([label, value]) => el("div", {}, el("span", {}, label), el("span", {}, value))));
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const beside = (at, size, room) => Math.max(4, at + size + 20 < room ? at + 14 : at - size - 14) + "px";
  tip.style.left = beside(event.clientX, width, innerWidth);
  tip.style.top = beside(event.clientY, height, innerHeight);
}

export function hideTip() {
  document.getElementById("tip").hidden = true;
}
