/* Draws the chip, and on it the qubits and the marks of one line. */
import { svg } from "./elements.js";
import { BRIDGE, NONE, RUN, SWAP } from "./model.js";
import { pairKey } from "./replay.js";
import { glow, goodError, nameLabel, segment, SHADES, symbol, UNIT } from "./shapes.js";
import { counted, errorRate, joined } from "./words.js";
/** @import { Chip } from "./model.js" */
/** @import { Moment, Replay } from "./replay.js" */
/** @import { Point } from "./shapes.js" */

/** @typedef {Point & {element: SVGElement, qubits: number[], coupler?: number}} Part */

/** A chip with more couplers than this shows only those in use. */
export const MOST_COUPLERS = 10_000;
/** How far from a gate's coupler the arrow of a swap on that coupler stands. */
const BESIDE = 26;

/** The picture of a chip under one route. Its parts are its qubits, then its couplers. */
export class Drawing {
  /** @param {Chip} chip @param {Replay | null} replay */
  constructor(chip, replay) {
    this.chip = chip;
    this.replay = replay;
    this.points = chip.points.map(([x, y]) => ({ x: UNIT * x, y: UNIT * y }));
    this.deadCouplers = new Set(chip.deadCouplers);
    this.deadQubits = new Set(chip.deadQubits);
    this.goodCoupler = goodError(chip.couplerErrors);
    this.goodReadout = goodError(chip.readoutErrors);
    /** @type {Int32Array} */
    this.occupants = new Int32Array(chip.points.length).fill(NONE);
    const most = replay?.mostUses || 1;
    const couplers = chip.couplers.flatMap(([a, b], index) => {
      const uses = replay?.uses.get(pairKey(a, b)) ?? 0;
      const isShown = uses > 0 || chip.couplers.length <= MOST_COUPLERS;
      return isShown ? [this.#coupler(index, Math.ceil((SHADES * uses) / most))] : [];
    });
    this.numberPositions = numberPositions(this.points, couplers);
    this.qubits = this.points.map((_, qubit) => this.#qubit(qubit));
    this.parts = [...this.qubits, ...couplers];
    this.marks = svg("g", { class: "marks", "aria-hidden": "true" });
    this.element = svg("g");
    for (const part of couplers) this.element.append(part.element);
    this.callouts = svg("g", { class: "callouts", "aria-hidden": "true" });
    this.element.append(this.marks, ...this.qubits.map((part) => part.element), this.callouts);
  }

  /** @param {number} coupler @param {number} shade @returns {Part} */
  #coupler(coupler, shade) {
    const qubits = this.chip.couplers[coupler];
    const [a, b] = qubits.map((qubit) => this.points[qubit]);
    const isDead = this.deadCouplers.has(coupler);
    const element = svg("g", {
      class: `coupler ${isDead ? "dead" : `use${shade}`}`,
      role: "button",
    });
    const part = { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, element, qubits, coupler };
    const error = isDead ? 0 : this.chip.couplerErrors[coupler];
    element.append(this.#label(part), ...glow(segment("glow", a, b), error, this.goodCoupler));
    element.append(segment("halo", a, b), segment("wire", a, b));
    if (isDead || this.chip.directed) element.append(symbol(isDead ? "cross" : "direction", a, b));
    return part;
  }

  /** @param {number} qubit @returns {Part} */
  #qubit(qubit) {
    const { x, y } = this.points[qubit];
    const element = svg("g", {
      class: "qubit",
      role: "button",
      transform: `translate(${x} ${y})`,
    });
    element.classList.toggle("dead", this.deadQubits.has(qubit));
    const part = { x, y, element, qubits: [qubit] };
    this.#drawQubit(part);
    return part;
  }

  /** Draws a qubit with whatever it holds now. @param {Part} part */
  #drawQubit(part) {
    const [qubit] = part.qubits;
    const name = this.replay?.route.names[this.occupants[qubit]];
    const r = name || !this.replay ? 28 : 21;
    const digits = `${qubit}`.length;
    const place = name
      ? { ...this.numberPositions[qubit], "font-size": Math.min(17, 48 / digits) }
      : { "font-size": r * Math.min(0.9, 2.6 / digits) };
    part.element.classList.toggle("held", Boolean(name));
    const error = this.deadQubits.has(qubit) ? 0 : this.chip.readoutErrors[qubit];
    part.element.replaceChildren(
      this.#label(part),
      ...glow(svg("circle", { class: "glow", r }), error, this.goodReadout),
      svg("circle", { class: "halo", r }),
      svg("circle", { class: "body", r }),
      svg("text", { class: "number", ...place }, `${qubit}`),
      ...(name ? nameLabel(name) : []),
    );
  }

  /** Names a part for screen readers, and returns its tooltip. @param {Part} part */
  #label(part) {
    const label = joined(this.describe(part), ": ");
    part.element.setAttribute("aria-label", label);
    return svg("title", {}, label);
  }

  /** A part's name, and what is known of it. @param {Part} part */
  describe({ qubits: [a, b], coupler }) {
    const { chip, replay } = this;
    if (coupler === undefined) {
      const name = replay?.route.names[this.occupants[a]];
      const rates = [
        errorRate("gate error", chip.qubitErrors[a]),
        errorRate("readout error", chip.readoutErrors[a]),
      ];
      return [
        `Qubit ${a}`,
        this.deadQubits.has(a) ? "dead" : joined([name ? `holds ${name}` : "", ...rates]),
      ];
    }
    const uses = replay?.uses.get(pairKey(a, b));
    const facts = [
      replay !== null && (uses ? counted(uses, "gate") : "unused"),
      errorRate("error", chip.couplerErrors[coupler]),
    ];
    return [
      `Coupler ${a}${chip.directed ? " → " : "–"}${b}`,
      this.deadCouplers.has(coupler) ? "dead" : joined(facts),
    ];
  }

  /** Shows a line, and returns the points that it involves. @param {Replay} replay @param {Moment} moment */
  show(replay, { steps, occupants, operands }) {
    const before = this.occupants;
    this.occupants = occupants;
    /** @type {Set<number>} */
    const involved = new Set();
    this.qubits.forEach((part, qubit) => {
      if (before[qubit] !== occupants[qubit]) this.#drawQubit(part);
      if (part.element.classList.toggle("active", operands.has(occupants[qubit])))
        involved.add(qubit);
    });
    // A line may use a coupler thousands of times; each mark is drawn once.
    /** @type {Map<string, SVGElement>} */
    const gates = new Map();
    /** The first swap on each coupler. @type {Map<number, number>} */
    const swaps = new Map();
    for (const step of steps) {
      const kind = replay.kinds[step];
      for (const qubit of replay.places(step)) if (qubit !== NONE) involved.add(qubit);
      for (const [a, b] of replay.couplers(step)) {
        const key = pairKey(a, b);
        involved.add(a).add(b);
        if (kind === SWAP) {
          if (!swaps.has(key)) swaps.set(key, step);
        } else if (!gates.has(`${key} ${kind}`)) {
          const mark = segment(kind === RUN ? "gate" : "bridge", this.points[a], this.points[b]);
          gates.set(`${key} ${kind}`, mark);
        }
      }
    }
    const arrows = [...swaps].map(([key, step]) => {
      const [from, to] = replay.places(step).map((qubit) => this.points[qubit]);
      const isOperand = replay.holders(step).map((holder) => operands.has(holder));
      const hasGate = gates.has(`${key} ${RUN}`) || gates.has(`${key} ${BRIDGE}`);
      return swapMark(from, to, isOperand, hasGate);
    });
    this.marks.replaceChildren(...gates.values(), ...arrows);
    this.callouts.replaceChildren(...[...involved].map((qubit) => this.#callout(qubit)));
    this.qubits.forEach(({ element }, n) => element.classList.toggle("involved", involved.has(n)));
    return [...involved].map((qubit) => this.points[qubit]);
  }

  /** The number of a qubit that the caption may name, readable at any zoom. @param {number} qubit */
  #callout(qubit) {
    const [centre, offset] = [this.points[qubit], this.numberPositions[qubit]];
    const element = svg("text", { x: centre.x + offset.x, y: centre.y + offset.y }, `${qubit}`);
    element.classList.toggle("empty", this.occupants[qubit] === NONE);
    return element;
  }
}

/**
 * Where each qubit's number goes while a name fills its circle: clear of its couplers.
 * @param {Point[]} points @param {Part[]} couplers
 */
function numberPositions(points, couplers) {
  const eighths = [-1, -3, 1, 3, -2, 2, 0, 4].map((eighth) => (eighth * Math.PI) / 4);
  const crowding = points.map(() => eighths.map(() => 0));
  for (const { x, y, qubits } of couplers) {
    for (const qubit of qubits) {
      const angle = Math.atan2(y - points[qubit].y, x - points[qubit].x);
      eighths.forEach((way, n) => (crowding[qubit][n] += Number(Math.cos(way - angle) > 0.8)));
    }
  }
  return crowding.map((counts) => {
    const way = eighths[counts.indexOf(Math.min(...counts))];
    return { x: 46 * Math.cos(way), y: 43 * Math.sin(way) };
  });
}

/**
 * An arrow that points the way that the line's own qubit goes.
 * @param {Point} from @param {Point} to @param {boolean[]} isOperand Of the qubit at each end.
 * @param {boolean} hasGate A gate is drawn on the coupler, so the arrow goes beside it.
 */
function swapMark(from, to, [forth, back], hasGate) {
  const [tail, head] = back && !forth ? [to, from] : [from, to];
  const arrow = symbol(forth === back ? "twoWay" : "arrow", tail, head);
  if (!hasGate) return svg("g", {}, segment("swap", from, to), arrow);
  // It goes below or to the left, since numbers prefer the top right.
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const [x, y] = [(from.y - to.y) / length, (to.x - from.x) / length];
  const shift = y - x > 0 ? BESIDE : -BESIDE;
  /** @param {number} t */
  const along = (t) => ({ x: from.x + t * (to.x - from.x), y: from.y + t * (to.y - from.y) });
  const shaft = segment("swap", along(0.3), along(0.7));
  const transform = `translate(${shift * x} ${shift * y})`;
  return svg("g", { class: "beside", transform }, shaft, arrow);
}
