/* The list of the lines that use a coupler. */
import { button, html } from "./elements.js";
import { NONE } from "./model.js";
import { pairKey } from "./replay.js";
import { counted, joined, price } from "./words.js";
/** @import { Part } from "./drawing.js" */
/** @import { Replay } from "./replay.js" */

const LINES_AT_A_TIME = 60;

/** @param {Replay} replay @param {Part} coupler @param {(line: number) => void} onReveal */
export function linesUsing(replay, { qubits: [a, b] }, onReveal) {
  const key = pairKey(a, b);
  const uses = replay.steps((step) =>
    replay.couplers(step).some(([c, d]) => pairKey(c, d) === key),
  );
  const waiting = replay.byLine(uses);
  const list = html("ul", { "aria-label": "Lines that use it" });

  /** @param {[number, number[]]} group */
  function item([line, steps]) {
    const cost = price(replay, steps, "");
    if (line === NONE) return html("li", { class: "muted" }, `${cost} to restore the layout`);
    const note = html("span", { class: "muted" }, cost && ` · ${cost}`);
    const label = joined([`Go to line ${line + 1}`, cost]);
    const link = button(label, () => onReveal(line), `Line ${line + 1}`, note);
    return html("li", {}, link);
  }

  function extend() {
    const items = waiting.splice(0, LINES_AT_A_TIME).map(item);
    list.append(...items);
    if (waiting.length > 0) {
      const rest = counted(waiting.length, "more line");
      list.append(html("li", {}, button(rest, showMore, rest)));
    }
    return items;
  }

  function showMore() {
    list.lastElementChild?.remove();
    extend()[0].querySelector("button")?.focus();
  }

  extend();
  return list;
}
