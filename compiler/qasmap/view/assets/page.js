/* The offline page: the source, a line at a time, with the circuit view and the device view. */
import { CircuitView } from "./circuit.js";
import { html } from "./elements.js";
import { View } from "./view.js";
/** @import { Model } from "./model.js" */

/** A block is plain text until it nears the window. page.css gives it this many lines. */
const BLOCK = 200;

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {{text: string, model: Model}} */
const { text, model } = JSON.parse(byId("data").textContent ?? "");
const lines = text.split(/\r\n?|\n/);
const source = byId("source");
const view = new View(byId("view"), (line) => select(line, "center"));
view.show(model);
/** @param {boolean} isMapped */
const draw = (isMapped) => circuit.show(model.diagrams?.[Number(isMapped)] ?? "");
const circuit = new CircuitView(byId("circuit"), select, draw);
draw(false);
const costs = view.costs();
let current = 0;

/** @param {number} line */
function row(line) {
  const attributes = {
    id: `line-${line}`,
    role: "option",
    "data-line": line,
    "data-number": line + 1,
  };
  const [, code, comment] = /^(.*?)(\/\/.*)?$/s.exec(lines[line]) ?? [];
  const element = html("div", attributes, code, html("span", { class: "comment" }, comment ?? ""));
  const cost = costs.get(line);
  if (cost) element.append(html("span", { class: "cost" }, cost));
  return element;
}

/** @param {Element} block */
function fill(block) {
  if (block.firstElementChild) return;
  const first = blocks.indexOf(block) * BLOCK;
  block.replaceChildren(...lines.slice(first, first + BLOCK).map((_, n) => row(first + n)));
  nearby.unobserve(block);
}

/** @param {number} line @param {ScrollLogicalPosition} scroll */
function select(line, scroll = "nearest") {
  source.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  current = Math.max(0, Math.min(line, lines.length - 1));
  fill(blocks[Math.floor(current / BLOCK)]);
  const element = byId(`line-${current}`);
  element.ariaSelected = "true";
  element.scrollIntoView({ block: scroll });
  source.setAttribute("aria-activedescendant", element.id);
  view.setLine(current);
  circuit.setLine(current);
}

const pageLines = () => Math.floor(source.clientHeight / byId(`line-${current}`).offsetHeight);

/** Where each key leads. @type {Record<string, () => number>} */
const KEYS = {
  ArrowDown: () => current + 1,
  ArrowUp: () => current - 1,
  PageDown: () => current + pageLines(),
  PageUp: () => current - pageLines(),
  Home: () => 0,
  End: () => lines.length - 1,
};

const nearby = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && fill(entry.target)),
  { root: source, rootMargin: "100% 0px" },
);
/** @type {Element[]} */
const blocks = [];
for (let first = 0; first < lines.length; first += BLOCK) {
  const block = html("div", { role: "presentation" }, lines.slice(first, first + BLOCK).join("\n"));
  source.append(block);
  blocks.push(block);
  nearby.observe(block);
}
fill(blocks[blocks.length - 1]);

source.addEventListener("click", ({ target }) => {
  const clicked = /** @type {Element} */ (target).closest("[data-line]");
  if (clicked instanceof HTMLElement) select(Number(clicked.dataset.line));
});
// The keys work wherever a click has left the focus, unless the chip or a list has used them.
document.addEventListener("keydown", (event) => {
  if (event.defaultPrevented) return;
  const line = KEYS[event.key]?.();
  if (line === undefined || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  select(line);
});
const costliest = model.profile?.lines[0];
// The costliest come last, so that they lie on top.
for (const { line, label, share } of [...(model.profile?.lines ?? [])].reverse()) {
  const mark = html("span", { title: `Line ${line + 1}: ${label}` });
  const strength = 0.35 + (0.65 * share) / (costliest?.share || 1);
  const top = `min(${line + 0.5} * 22px + 5px, ${(100 * (line + 0.5)) / lines.length}%)`;
  Object.assign(mark.style, { top, width: `${100 * strength}%`, opacity: strength });
  mark.addEventListener("click", () => select(line, "center"));
  byId("ruler").append(mark);
}
for (const [id, by] of Object.entries({ previous: -1, next: 1 })) {
  byId(id).hidden = !costliest;
  byId(id).addEventListener("click", () => view.stepCost(by));
}
select(costliest?.line ?? 0, "center");
source.focus();
