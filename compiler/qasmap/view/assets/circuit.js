/* The circuit view: a diagram that follows a line of the source, and leads back to it.
 *
 *     const view = new CircuitView(element, (line) => {}, (isMapped) => {});
 *     view.show(diagram);
 *     view.setLine(7);
 */
import { BOX, COST } from "./diagram.js";
import { button, html } from "./elements.js";
import { Geometry } from "./geometry.js";
import { FORMAT, NONE } from "./model.js";
import { Viewport } from "./viewport.js";
import { counted, joined } from "./words.js";
/** @import { Diagram } from "./diagram.js" */
/** @import { Placement } from "./geometry.js" */

export class CircuitView {
  isMapped = false;
  /** @type {Diagram | undefined} */
  #diagram;
  /** Whether the user has opened or closed each box, by its key. @type {Map<string, boolean>} */
  #choices = new Map();
  /** Whether the other boxes are open, once the user has said. @type {boolean | undefined} */
  #areAllOpen;
  #line = 0;
  /** Where the keys are. @type {{wire: number, left: number}} */
  #cursor = { wire: 0, left: -1 };
  #onReveal;
  #caption = html("span", { class: "muted about" });
  #spoken = html("span", { class: "spoken", role: "status" });
  #notice = html("p", { class: "muted notice", hidden: "" });
  #scroller = html("div", {
    class: "scroller",
    role: "application",
    tabindex: 0,
    "aria-label": "The circuit. Arrow keys move between gates, and Enter opens or closes a box.",
  });
  #viewport = new Viewport(this.#scroller, () => this.#mark());
  #openAll = button("Open every box (E)", () => this.#setAll(true), "Open all");
  #closeAll = button("Close every box (C)", () => this.#setAll(false), "Close all");
  #modes;

  /**
   * @param {HTMLElement} element It needs a height, which the view fills.
   * @param {(line: number) => void} onReveal
   * @param {(isMapped: boolean) => void} onMode It should answer with `show`.
   */
  constructor(element, onReveal, onMode) {
    this.#onReveal = onReveal;
    /** @param {boolean} isMapped */
    const choose = (isMapped) => {
      this.setMode(isMapped);
      onMode(isMapped);
    };
    this.#modes = [
      button("The circuit as written (M)", () => choose(false), "As written"),
      button("The mapped circuit against time (M)", () => choose(true), "Mapped"),
    ];
    const zoom = [
      button("Zoom the circuit out (-)", () => this.#viewport.zoom(0.8), "−"),
      button("Zoom the circuit in (+)", () => this.#viewport.zoom(1.25), "+"),
    ];
    const tools = [...this.#modes, this.#caption, this.#openAll, this.#closeAll, ...zoom];
    const parts = [html("header", {}, ...tools), this.#notice, this.#scroller, this.#spoken];
    element.replaceChildren(html("div", { class: "qasmap-diagram qasmap-colours" }, ...parts));
    this.setMode(false);
    this.#scroller.addEventListener("click", ({ target }) =>
      this.#click(/** @type {Element} */ (target)),
    );
    this.#scroller.addEventListener("keydown", (event) => this.#press(event));
    this.#scroller.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  /** @param {boolean} isMapped */
  setMode(isMapped) {
    this.isMapped = isMapped;
    this.#modes.forEach((mode, n) => mode.setAttribute("aria-current", `${!!n === isMapped}`));
  }

  /** The place and the open boxes stay. @param {Diagram | string} shown A string says why there is none. */
  show(shown) {
    const isForeign = typeof shown !== "string" && shown.format !== FORMAT;
    if (isForeign) shown = "This view and the qasmap server differ in version: update both.";
    else if (typeof shown !== "string" && !shown.wires.length) shown = "There are no qubits yet.";
    const diagram = (this.#diagram = typeof shown === "string" ? undefined : shown);
    this.#notice.textContent = typeof shown === "string" ? shown : "";
    this.#notice.hidden = !!diagram;
    this.#caption.textContent = diagram?.caption ?? "";
    this.#openAll.hidden = this.#closeAll.hidden = !diagram?.boxes.length;
    this.#measure();
    this.setLine(this.#line);
  }

  /** Lights a line's gates, and scrolls to them if none is in sight. @param {number} line */
  setLine(line) {
    this.#line = line;
    const { geometry, painting } = this.#viewport;
    if (!geometry || !painting) return;
    const isInSight = [...painting.items.values()].some(
      (each) => geometry.isOn(each, line) && this.#viewport.sees(each),
    );
    const first = isInSight ? undefined : geometry.firstOn(line);
    if (first) this.#scrollTo(first, first.wires[0]);
    this.#mark();
  }

  #measure() {
    const diagram = this.#diagram;
    this.#viewport.show(diagram && new Geometry(diagram, (box) => this.#isOpen(diagram, box)));
  }

  /** @param {Diagram} diagram @param {number} box */
  #isOpen({ boxes }, box) {
    const [, key, startsOpen] = boxes[box];
    return this.#choices.get(key) ?? this.#areAllOpen ?? startsOpen;
  }

  /** @param {boolean} isOpen */
  #setAll(isOpen) {
    this.#choices.clear();
    this.#areAllOpen = isOpen;
    this.#measure();
    this.setLine(this.#line);
  }

  /** @param {Placement} placement */
  #toggle({ item, isOpen, left }) {
    if (!this.#diagram || item[BOX] === NONE) return;
    this.#choices.set(this.#diagram.boxes[item[BOX]][1], !isOpen);
    this.#measure();
    const near = [...(this.#viewport.geometry?.placements(left - 200, left + 200) ?? [])];
    const again = near.find((each) => each.item === item);
    if (again) this.#moveTo(again, this.#cursor.wire);
  }

  #mark() {
    const { geometry, painting } = this.#viewport;
    if (!geometry || !painting) return;
    for (const [element, placement] of painting.items) {
      element.classList.toggle("lit", geometry.isOn(placement, this.#line));
      element.classList.toggle("current", this.#isCurrent(placement));
    }
    for (const name of painting.names.children)
      name.classList.toggle("current", name.getAttribute("data-wire") === `${this.#cursor.wire}`);
  }

  /** @param {Placement} placement */
  #isCurrent({ left, wires }) {
    return left === this.#cursor.left && wires.includes(this.#cursor.wire);
  }

  /** @param {Placement} placement @param {number} wire */
  #scrollTo({ left, width, isOpen, glyph }, wire) {
    const y = this.#viewport.geometry?.ys[wire] ?? 0;
    this.#viewport.reveal(left, isOpen ? glyph.titleWidth : width, y);
  }

  /** @param {Placement} placement @param {number} wire */
  #moveTo(placement, wire) {
    const { item, glyph, wires, line, isOpen } = placement;
    this.#cursor = { wire, left: placement.left };
    this.#scrollTo(placement, wire);
    this.#mark();
    this.#spoken.textContent = joined([
      `${glyph.description} on ${joined(wires.slice(0, 8).map((n) => this.#diagram?.wires[n][0] ?? ""))}`,
      line !== NONE && `line ${line + 1}`,
      item[COST] > 0 && `costs ${counted(item[COST], "move")}`,
      item[BOX] !== NONE && (isOpen ? "open" : "closed"),
    ]);
  }

  /** @param {Placement | undefined} placement @param {number} wire */
  #visit(placement, wire) {
    if (!placement) return;
    this.#moveTo(placement, wire);
    if (placement.line !== NONE) this.#onReveal(placement.line);
  }

  /** @param {Element} target */
  #click(target) {
    const items = [...(this.#viewport.painting?.items ?? [])];
    const placement = items.find(([element]) => element.contains(target))?.[1];
    if (!placement) return;
    this.#cursor = { wire: placement.wires[0], left: placement.left };
    if (placement.line !== NONE) this.#onReveal(placement.line);
    this.#toggle(placement);
    this.#mark();
  }

  /** A pinch on a trackpad comes as the wheel with Ctrl. @param {WheelEvent} event */
  #wheel(event) {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.#viewport.zoom(Math.exp(-Math.max(-25, Math.min(event.deltaY, 25)) / 100));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { wire, left } = this.#cursor;
    const toggle = () => {
      const current = this.#next(wire, left - 1);
      if (current && this.#isCurrent(current)) this.#toggle(current);
    };
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowRight: () => this.#visit(this.#next(wire, left), wire),
      ArrowLeft: () => this.#visit(this.#previous(wire, left), wire),
      ArrowDown: () => this.#changeWire(1),
      ArrowUp: () => this.#changeWire(-1),
      Home: () => this.#visit(this.#next(wire, -1), wire),
      End: () => this.#visit(this.#previous(wire, this.#viewport.geometry?.width ?? 0), wire),
      Enter: toggle,
      " ": toggle,
      e: () => this.#setAll(true),
      c: () => this.#setAll(false),
      m: () => this.#modes[Number(!this.isMapped)].click(),
      "+": () => this.#viewport.zoom(1.25),
      "=": () => this.#viewport.zoom(1.25),
      "-": () => this.#viewport.zoom(0.8),
      0: () => this.#viewport.zoom(1 / this.#viewport.scale),
    };
    const action = actions[event.key.length > 1 ? event.key : event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    action();
  }

  /** Goes to the nearest gate on the next wire that has any. @param {number} by */
  #changeWire(by) {
    const { left } = this.#cursor;
    for (let wire = this.#cursor.wire + by; this.#diagram?.wires[wire]; wire += by) {
      const [before, after] = [this.#previous(wire, left), this.#next(wire, left - 1)];
      const isBefore = before && (!after || left - before.left < after.left - left);
      if (before || after) return this.#visit(isBefore ? before : after, wire);
    }
  }

  /** @param {number} wire @param {number} x */
  #next(wire, x) {
    for (const each of this.#viewport.geometry?.placements(x, Infinity) ?? [])
      if (each.left > x && each.wires.includes(wire)) return each;
  }

  /** @param {number} wire @param {number} x */
  #previous(wire, x) {
    for (let reach = 500; ; reach *= 4) {
      const near = [...(this.#viewport.geometry?.placements(x - reach, x) ?? [])];
      const found = near.findLast((each) => each.left < x && each.wires.includes(wire));
      if (reach > x || (found && found.left >= x - reach)) return found;
    }
  }
}
