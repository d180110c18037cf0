/* Replays a route, to find where the qubits are at any line. */
import { BRIDGE, NONE, RELABEL, SWAP } from "./model.js";
/** @import { Route } from "./model.js" */

/**
 * @typedef {object} Moment What one line does.
 * @property {number[]} steps
 * @property {Int32Array} occupants The logical qubit on each physical one as the line starts, or -1.
 * @property {Set<number>} operands The logical qubits of its gates.
 * @property {string} when Where in the circuit a line without steps stands.
 */

/** A number for the coupler between two qubits, in either direction. */
export const pairKey = (/** @type {number} */ a, /** @type {number} */ b) =>
  Math.min(a, b) * 2 ** 16 + Math.max(a, b);

/** A route with every step's line and places worked out. */
export class Replay {
  /** @param {Route} route @param {number} chipSize */
  constructor(route, chipSize) {
    this.route = route;
    this.kinds = route.kinds;
    this.initial = new Int32Array(chipSize).fill(NONE);
    route.initialLayout.forEach((physical, logical) => (this.initial[physical] = logical));
    let line = 0;
    this.lines = Int32Array.from(route.lineChanges, (change) => (line += change));
    /** For a copy, the line of the unrolled loop or the call. Otherwise the step's own line. */
    this.callers = this.lines.map((own, step) => own + route.callerOffsets[step]);
    /** Two per step, like `route.qubits`. */
    this.physical = new Int32Array(route.qubits.length);
    this.logical = new Int32Array(route.qubits.length);
    /** @type {Map<number, number>} */
    this.middles = new Map();
    /** Two-qubit gates by `pairKey`. @type {Map<number, number>} */
    this.uses = new Map();
    /** The physical qubits on those couplers. @type {Set<number>} */
    this.visited = new Set();
    this.#follow();
    this.mostUses = [...this.uses.values()].reduce((most, uses) => Math.max(most, uses), 0);
  }

  #follow() {
    const occupants = this.initial.slice();
    const layout = [...this.route.initialLayout];
    this.kinds.forEach((kind, step) => {
      for (const slot of [2 * step, 2 * step + 1]) {
        const qubit = this.route.qubits[slot];
        this.physical[slot] = kind === SWAP || qubit === NONE ? qubit : layout[qubit];
        this.logical[slot] = kind === SWAP ? occupants[qubit] : qubit;
      }
      if (kind === BRIDGE) this.middles.set(step, this.route.bridgeMiddles[this.middles.size]);
      if (this.#move(occupants, step)) {
        for (const place of this.places(step)) {
          if (occupants[place] !== NONE) layout[occupants[place]] = place;
        }
      }
      for (const [a, b] of this.couplers(step)) {
        this.uses.set(pairKey(a, b), (this.uses.get(pairKey(a, b)) ?? 0) + 1);
        this.visited.add(a).add(b);
      }
    });
  }

  /** Takes a step, and says whether it moved anything. @param {Int32Array} occupants @param {number} step */
  #move(occupants, step) {
    if (this.kinds[step] !== SWAP && this.kinds[step] !== RELABEL) return false;
    occupants[this.physical[2 * step]] = this.logical[2 * step + 1];
    occupants[this.physical[2 * step + 1]] = this.logical[2 * step];
    return true;
  }

  /** @param {number} step */
  places(step) {
    return [this.physical[2 * step], this.physical[2 * step + 1]];
  }

  /** The logical qubits in those places as the step starts. @param {number} step */
  holders(step) {
    return [this.logical[2 * step], this.logical[2 * step + 1]];
  }

  /** @param {number} step */
  couplers(step) {
    const [a, b] = this.places(step);
    if (b === NONE || this.kinds[step] === RELABEL) return [];
    const middle = this.middles.get(step);
    return middle === undefined
      ? [[a, b]]
      : [
          [a, middle],
          [middle, b],
        ];
  }

  /** @param {(step: number) => boolean} test */
  steps(test) {
    const found = [];
    for (let step = 0; step < this.kinds.length; step++) if (test(step)) found.push(step);
    return found;
  }

  costlySteps() {
    return this.steps((step) => this.kinds[step] === SWAP || this.kinds[step] === BRIDGE);
  }

  /** The given steps by their lines, in the source's order. @param {number[]} steps */
  byLine(steps) {
    /** @type {Map<number, number[]>} */
    const groups = new Map();
    for (const step of steps) {
      const line = this.lines[step];
      (groups.get(line) ?? groups.set(line, []).get(line))?.push(step);
    }
    return [...groups].sort(([a], [b]) => a - b);
  }

  /** A line with no steps sees the layout of the next that has some. @param {number} line @returns {Moment} */
  at(line) {
    const { lines, callers } = this;
    const statement = this.route.longStatements.findLast(([a, b]) => a < line && line <= b);
    const own = statement && !lines.includes(line) && !callers.includes(line) ? statement[0] : line;
    const next = callers.reduce((best, n) => (n >= own && n < best ? n : best), Infinity);
    const isOver = next === Infinity && !lines.includes(own);
    const shown = isOver ? NONE : own;
    const steps = this.steps((step) => lines[step] === shown || callers[step] === shown);
    const isAhead = steps.length === 0 && !callers.some((n) => n !== NONE && n < own);
    const start = isAhead ? 0 : (steps[0] ?? callers.indexOf(isOver ? NONE : next));
    const occupants = this.initial.slice();
    const end = start === NONE ? lines.length : start;
    for (let step = 0; step < end; step++) this.#move(occupants, step);
    const gates = steps.filter((step) => this.kinds[step] !== SWAP);
    const operands = new Set(gates.flatMap((step) => this.holders(step)));
    operands.delete(NONE);
    let when = "No gate runs here.";
    if (isAhead) when = "The initial layout.";
    else if (isOver)
      when = steps.length ? "The qubits go back to where they began." : "The final layout.";
    return { steps, occupants, operands, when };
  }
}
