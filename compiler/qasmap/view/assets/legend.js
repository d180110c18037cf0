/* What the marks on the chip mean. */
import { html, svg } from "./elements.js";
import { goodError, segment, SHADES, symbol } from "./shapes.js";
import { counted, errorRate } from "./words.js";
/** @import { Chip } from "./model.js" */
/** @import { Replay } from "./replay.js" */

/** @param {Chip} chip @param {Replay | null} replay */
export function legendEntries(chip, replay) {
  const [left, right] = [
    { x: -36, y: 0 },
    { x: 36, y: 0 },
  ];
  /** @param {string} meaning @param {string} kind @param {SVGElement[]} shapes */
  const entry = (meaning, kind, ...shapes) => {
    const viewBox = shapes[0].tagName === "circle" ? "-26 -26 52 52" : "-46 -26 92 52";
    return html(
      "li",
      {},
      svg("svg", { class: kind, viewBox, "aria-hidden": "true" }, ...shapes),
      meaning,
    );
  };
  const circle = () => svg("circle", { class: "body", r: 22 });
  const wire = () => segment("wire", left, right);
  const entries = [];
  if (replay) {
    const shades = Array.from({ length: SHADES }, (_, n) =>
      svg(
        "g",
        { class: `use${n + 1}` },
        segment("wire", { x: 19 * n - 38, y: 0 }, { x: 19 * n - 19, y: 0 }),
      ),
    );
    const most = replay.mostUses;
    entries.push(
      entry("logical qubit", "held", circle()),
      entry("on this line", "active", circle()),
    );
    entries.push(entry("SWAP", "", segment("swap", left, right), symbol("arrow", left, right)));
    entries.push(entry("gate", "", segment("gate", left, right)));
    if (replay.middles.size) entries.push(entry("bridge", "", segment("bridge", left, right)));
    if (most) entries.push(entry(`use, up to ${counted(most, "gate")}`, "", ...shades));
  } else {
    entries.push(entry("qubit", "", circle()), entry("coupler", "", wire()));
  }
  const good = goodError(chip.couplerErrors);
  if (good) {
    const meaning = errorRate("error, full at", Math.min(1, 10 * good));
    entries.push(entry(meaning, "", segment("glow", left, right), wire()));
  }
  if (chip.directed) entries.push(entry("direction", "", wire(), symbol("direction", left, right)));
  if (chip.deadCouplers.length)
    entries.push(entry("dead", "dead", wire(), symbol("cross", left, right)));
  return entries;
}
