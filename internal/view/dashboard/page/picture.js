// Saves a card's map or chart as a file that stands alone, with its title and legend.

import { el, shape } from "./dom.js";
import { themeOf } from "./paint.js";

const pictureMargin = 16;
const legendLine = 20;
// A PNG has this many pixels for each one of the page.
const pngScale = 2;

const drawnStyles = ["fill", "stroke", "stroke-width", "stroke-dasharray", "stroke-linecap", "stroke-linejoin", "opacity", "paint-order", "font-size", "font-weight"];

// styledCopy returns a shape that needs no style sheet.
export function styledCopy(node) {
  const [style, own] = [getComputedStyle(node), [...node.attributes].filter(({ name }) => name !== "class" && name !== "style")];
  const attributes = [...own.map(({ name, value }) => [name, value]), ...drawnStyles.map((name) => [name, style.getPropertyValue(name)])];
  return shape(node.tagName, Object.fromEntries(attributes), node.textContent);
}

// swatchOf returns the width and the shapes of a legend's sample, from x = 0 and around y = 0.
function swatchOf(sample, theme) {
  if (sample.stops) {
    const id = "ramp" + sample.stops.join("").replace(/\D/g, "");
    const stops = sample.stops.map((colour, k) => shape("stop", { offset: k / (sample.stops.length - 1), "stop-color": colour }));
    return [64, [shape("linearGradient", { id }, stops), shape("rect", { y: -4, width: 64, height: 8, rx: 4, fill: `url(#${id})` })]];
  }
  const line = (stroke, width, dashed) => shape("path", { d: "M0 0h16", stroke, "stroke-width": width, "stroke-dasharray": dashed && "4 3" });
  const has = (name) => sample.classList.contains(name);
  return [16, [has("glow") && line(theme("glow"), 11), line(getComputedStyle(sample).color, has("dashed") ? 2 : 3, has("dashed"))]];
}

// legendOf lays the keys of a card out in lines, and returns their shapes and height.
function legendOf(card, width, theme) {
  const ruler = Object.assign(el("canvas").getContext("2d"), { font: `12px ${theme("font")}` });
  let [x, y] = [0, 0];
  const shapes = [...card.querySelectorAll(".key")].map((key) => {
    let length = 0;
    const parts = [...key.childNodes].map((node) => {
      const [own, drawn] = node.nodeName === "I" ? swatchOf(node, theme) : [ruler.measureText(node.textContent).width, shape("text", { y: 4 }, node.textContent)];
      return shape("g", { transform: `translate(${(length += own + 6) - own - 6})` }, drawn);
    });
    if (y === 0 || x + length > width) [x, y] = [0, y + legendLine];
    return shape("g", { transform: `translate(${(x += length + 12) - length - 12} ${y})` }, parts);
  });
  return { shapes, height: y };
}

function framed(card, title, { size, shapes }) {
  const theme = themeOf(card);
  const legend = legendOf(card, size[0], theme);
  const top = pictureMargin + 24 + legend.height;
  const [width, height] = [size[0] + 2 * pictureMargin, top + size[1] + pictureMargin];
  const squeezed = 8 * title.length > size[0] && { textLength: size[0], lengthAdjust: "spacingAndGlyphs" };
  return shape("svg", { width, height, viewBox: `0 0 ${width} ${height}`, "font-family": theme("font"), "font-size": 12 },
    shape("rect", { width, height, fill: theme("card") }),
    shape("text", { x: pictureMargin, y: pictureMargin + 10, fill: theme("ink"), "font-size": 14, "font-weight": 650, ...squeezed }, title),
    shape("g", { transform: `translate(${pictureMargin} ${pictureMargin + 10})`, fill: theme("muted") }, legend.shapes),
    shape("svg", { x: pictureMargin, y: top, width: size[0], height: size[1] }, shapes));
}

async function pngOf(text) {
  const image = el("img", { src: "data:image/svg+xml," + encodeURIComponent(text) });
  await image.decode();
  const canvas = el("canvas", { width: pngScale * image.width, height: pngScale * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((done) => canvas.toBlob(done));
}

async function savePicture(card, picture, type) {
  const title = [card.closest(".view").querySelector("h1"), card.querySelector("h2")].filter(Boolean).map((node) => node.textContent).join(": ");
  // XML has no place for the last two characters of Unicode's first plane.
  const text = new XMLSerializer().serializeToString(framed(card, title, picture)).toWellFormed().replace(/[\ufffe\uffff]/g, "\ufffd");
  const href = URL.createObjectURL(type === "png" ? await pngOf(text) : new Blob([text], { type: "image/svg+xml" }));
  el("a", { href, download: `${(title.match(/[\p{L}\p{N}]+/gu) ?? []).join("-").slice(0, 100)}.${type}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// saveButtons go in the card of a drawing, whose picture() returns {size, shapes} or null.
export function saveButtons(drawing) {
  const save = (type) => ({ target }) => {
    const picture = drawing.picture();
    if (picture) savePicture(target.closest(".card"), picture, type);
  };
  return el("span", { class: "save" }, ["svg", "png"].map((type) => el("button", { title: `Save as ${type.toUpperCase()}`, click: save(type) }, type.toUpperCase())));
}
