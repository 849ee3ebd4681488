// The search for nodes and links, by name and by circuit id.

import { el, put } from "./dom.js";
import { count } from "./format.js";
import { linkName } from "./frame.js";

const mostMatches = 8;

// searchable drops case and accents.
function searchable(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
}

function entriesOf(network) {
  const entry = (thing, name) => ({ thing, name, text: searchable(name) });
  return [...network.nodes.map((name, node) => entry({ node }, name)), ...network.links.map((_, link) => entry({ link }, linkName(network, link)))];
}

// matchesOf needs every word of the query. A whole name comes first, then a name
// that begins with the first word, so that "a b" finds a → b before b → a.
function matchesOf(entries, query) {
  const whole = searchable(query).trim();
  const words = whole.split(/\s+|-+>|→|,/).filter(Boolean);
  const rank = ({ text, thing }) => (text === whole || text.endsWith(`[${whole}]`) ? 0 : (thing.node === undefined ? 3 : 1) + (text.startsWith(words[0]) ? 0 : 1));
  return words.length === 0 ? [] : entries.filter(({ text }) => words.every((word) => text.includes(word))).sort((a, b) => rank(a) - rank(b));
}

// searchBox calls found with {node} or {link}, and with null once it is emptied.
export function searchBox(networkOf, found) {
  let [network, entries, matches, active] = [null, [], [], 0];
  const choose = ({ thing, name }) => {
    [input.value, list.hidden] = [name, true];
    found(thing);
  };
  const draw = () => {
    list.hidden = input.value.trim() === "";
    const rest = matches.length - mostMatches;
    put(list, matches.slice(0, mostMatches).map((match, k) => el("li", { role: "option", "aria-selected": String(k === active), click: () => choose(match) }, match.name)),
      (rest > 0 || matches.length === 0) && el("li", { class: "note" }, rest > 0 ? `and ${count(rest)} more` : "No node or link has that name"));
  };
  const look = () => {
    if (network !== networkOf()) entries = entriesOf((network = networkOf()));
    [matches, active] = [matchesOf(entries, input.value), 0];
    draw();
    if (input.value === "") found(null);
  };
  const keydown = (event) => {
    const [step, shown] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], Math.min(mostMatches, matches.length)];
    if (event.key === "Enter" && shown > 0) choose(matches[active]);
    if (!step || shown === 0) return;
    event.preventDefault();
    active = (active + step + shown) % shown;
    draw();
  };
  const input = el("input", {
    type: "search", placeholder: "Find a node or link", "aria-label": "Find a node or link", autocomplete: "off", spellcheck: "false",
    input: look, keydown, blur: () => (list.hidden = true),
  });
  // The list must not take the focus, or it would close before the click.
  const list = el("ul", { role: "listbox", hidden: "", mousedown: (event) => event.preventDefault() });
  return el("div", { class: "search" }, input, list);
}
