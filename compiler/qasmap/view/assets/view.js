/* The device view: a chip, and where a circuit's qubits are on it at one line of the source.
 *
 *     const view = new View(element, (line) => {});
 *     view.show(model);
 *     view.setLine(7);
 *
 * Lines count from 0, and are shown counting from 1.
 */
import { boxAround, Camera } from "./camera.js";
import { Drawing, MOST_COUPLERS } from "./drawing.js";
import { button, html, svg } from "./elements.js";
import { destination } from "./keys.js";
import { legendEntries } from "./legend.js";
import { linesUsing } from "./lines.js";
import { FORMAT, NONE } from "./model.js";
import { ProfilePanel } from "./profile.js";
import { Replay } from "./replay.js";
import { counted, joined, price, story } from "./words.js";
/** @import { Part } from "./drawing.js" */
/** @import { Chip, Model } from "./model.js" */
/** @import { Point } from "./shapes.js" */

export class View {
  /** @type {Drawing | null} */
  #drawing = null;
  /** The one part that Tab stops at. @type {Part | undefined} */
  #focused;
  /** @type {Part | undefined} */
  #selected;
  /** The qubits of the last line that had any. @type {Point[]} */
  #involved = [];
  #line = 0;
  #onReveal;
  #profile;
  #heading = html("header", { class: "heading" });
  #chip = svg("svg", {
    class: "chip",
    role: "application",
    "aria-label": "The chip. Arrow keys move between qubits and couplers, and Enter selects one.",
  });
  #caption = html("div", { class: "caption", role: "status" });
  #details = html("section", { class: "details", "aria-label": "Selection", hidden: "" });
  #legend = html("ul", { class: "legend", "aria-label": "Legend" });
  #camera = new Camera(this.#chip);
  #fit = button("Zoom to the qubits in use (0)", () => this.#refit(), "In use");

  /**
   * @param {HTMLElement} element It needs a height, which the view fills.
   * @param {(line: number) => void} onReveal Hears of a click on a line.
   */
  constructor(element, onReveal) {
    this.#onReveal = onReveal;
    this.#profile = new ProfilePanel(onReveal);
    const zoom = html(
      "div",
      { class: "zoom" },
      button("Zoom out (-)", () => this.#camera.zoomOut(), "−"),
      button("Zoom in (+)", () => this.#camera.zoomIn(), "+"),
      this.#fit,
      button("Show the whole chip", () => this.#camera.showAll(), "Whole chip"),
    );
    const stage = html("div", { class: "stage" }, this.#chip, this.#details, zoom);
    const panels = [this.#heading, stage, this.#caption, this.#legend, this.#profile.element];
    element.replaceChildren(html("div", { class: "qasmap-view qasmap-colours" }, ...panels));
    this.#chip.addEventListener("click", ({ target }) => this.#click(/** @type {Node} */ (target)));
    this.#chip.addEventListener("keydown", (event) => this.#press(event));
    element.ownerDocument.addEventListener("keydown", (event) => this.#pressAnywhere(event));
    this.#details.addEventListener("keydown", ({ key }) => key === "Escape" && this.#close());
    new ResizeObserver(() => this.#aim()).observe(stage);
  }

  /** On the same chip, the zoom, the focus and the selection stay. @param {Model} model */
  show({ format, chip, route, profile }) {
    if (format !== FORMAT) {
      this.#heading.replaceChildren(
        "This view and the qasmap server differ in version: update both.",
      );
      return;
    }
    const replay = route && new Replay(route, chip.points.length);
    const old = this.#drawing?.chip;
    const isSameChip = old?.name === chip.name && old.points.length === chip.points.length;
    const hadFocus = this.#chip.contains(document.activeElement) && document.hasFocus();
    const drawing = (this.#drawing = new Drawing(chip, replay));
    /** @param {Part | undefined} part */
    const again = (part) =>
      isSameChip && part
        ? drawing.parts.find(({ qubits }) => `${qubits}` === `${part.qubits}`)
        : undefined;
    this.#camera.isManual &&= isSameChip;
    this.#camera.bounds = boxAround(drawing.points);
    if (!isSameChip || !replay) this.#involved = [];
    this.#chip.replaceChildren(drawing.element);
    this.#heading.replaceChildren(
      html("h2", {}, chip.name),
      html("span", { class: "muted" }, totals(chip, replay)),
    );
    this.#legend.replaceChildren(...legendEntries(chip, replay));
    this.#profile.show(profile ?? null);
    this.#caption.hidden = this.#fit.hidden = !replay;
    this.#rove(again(this.#focused) ?? drawing.qubits[route?.initialLayout[0] ?? 0]);
    if (hadFocus) this.#focused?.element.focus();
    this.#select(again(this.#selected));
    this.setLine(this.#line);
  }

  /** @param {number} line */
  setLine(line) {
    this.#line = line;
    this.#profile.setLine(line);
    const replay = this.#drawing?.replay;
    if (this.#drawing && replay) {
      const moment = replay.at(line);
      const involved = this.#drawing.show(replay, moment);
      if (involved.length > 0) this.#involved = involved;
      this.#caption.replaceChildren(
        html(
          "h3",
          {},
          `Line ${line + 1} `,
          html("span", { class: "price" }, price(replay, moment.steps)),
        ),
        html("p", {}, story(replay, moment)),
      );
      if (this.#selected?.qubits.length === 1) this.#select(this.#selected);
    }
    this.#aim();
  }

  /** Reveals the next cost in the ranking, or with -1 the previous. @param {number} by */
  stepCost(by) {
    this.#profile.step(by);
  }

  /** The price of each line that has one, such as "+2 SWAPs". @returns {Map<number, string>} */
  costs() {
    const replay = this.#drawing?.replay;
    if (!replay) return new Map();
    const lines = replay.byLine(replay.costlySteps()).filter(([line]) => line !== NONE);
    return new Map(lines.map(([line, steps]) => [line, price(replay, steps)]));
  }

  #aim() {
    if (!this.#drawing) return;
    const { points, replay } = this.#drawing;
    // Idle qubits may be parked anywhere, so only those with a coupler in use count.
    const used = points.filter((_, qubit) => replay?.visited.has(qubit));
    this.#camera.aim(used, this.#involved);
  }

  #refit() {
    this.#camera.isManual = false;
    this.#involved = [];
    this.#aim();
  }

  /** @param {Node} target */
  #click(target) {
    if (this.#camera.hasDragged) return;
    const part = this.#drawing?.parts.find(({ element }) => element.contains(target));
    if (part) this.#rove(part).focus({ preventScroll: true });
    this.#select(part === this.#selected ? undefined : part);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [{ key }, from, parts] = [event, this.#focused, this.#drawing?.parts];
    if (!from || !parts || event.ctrlKey || event.metaKey || event.altKey) return;
    const next = destination(key, parts, from);
    if (next) this.#visit(next);
    else if (key === "Enter" || key === " ") this.#select(from);
    else if (key === "Escape") this.#select(undefined);
    else return;
    event.preventDefault();
  }

  /** These keys work wherever the focus is. @param {KeyboardEvent} event */
  #pressAnywhere(event) {
    const key = event.key.toLowerCase();
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "+" || key === "=") this.#camera.zoomIn();
    else if (key === "-") this.#camera.zoomOut();
    else if (key === "0") this.#refit();
    else if (key === "n") this.stepCost(1);
    else if (key === "p") this.stepCost(-1);
    else return;
    event.preventDefault();
  }

  /** @param {Part} part */
  #visit(part) {
    this.#rove(part).focus({ preventScroll: true });
    this.#camera.reveal(boxAround([part]));
  }

  /** @param {Part} part */
  #rove(part) {
    this.#focused?.element.setAttribute("tabindex", "-1");
    this.#focused = part;
    part.element.setAttribute("tabindex", "0");
    return part.element;
  }

  #close() {
    this.#select(undefined);
    this.#focused?.element.focus();
  }

  /** @param {Part | undefined} part */
  #select(part) {
    this.#selected?.element.removeAttribute("aria-pressed");
    this.#selected = part;
    this.#details.hidden = !part;
    if (!part || !this.#drawing) return;
    part.element.setAttribute("aria-pressed", "true");
    this.#details.classList.toggle("above", part.y > this.#camera.y);
    const [name, facts] = this.#drawing.describe(part);
    const close = button("Close (Escape)", () => this.#close(), "×");
    close.className = "close";
    this.#details.replaceChildren(
      close,
      html("h3", {}, name),
      html("p", { class: "muted" }, facts),
    );
    const { replay } = this.#drawing;
    if (replay && part.coupler !== undefined)
      this.#details.append(linesUsing(replay, part, this.#onReveal));
  }
}

/** @param {Chip} chip @param {Replay | null} replay */
function totals(chip, replay) {
  const size = counted(chip.points.length, "qubit");
  const hidden = chip.couplers.length > MOST_COUPLERS && "unused couplers not drawn";
  const facts = replay
    ? [
        `${replay.route.names.length} of ${size}`,
        price(replay, replay.costlySteps(), "") || "no SWAPs",
      ]
    : [size, counted(chip.couplers.length, "coupler")];
  return joined([...facts, hidden], " · ");
}
