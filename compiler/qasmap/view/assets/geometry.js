/* Where the items of a diagram are, once some boxes are open. It mirrors diagram/geometry.py. */
import { BOX, FIRST_WIRE, GLYPH, HALF_BOX, LINE, MORE_LINES } from "./diagram.js";
import { NONE } from "./model.js";
/** @import { Diagram, Glyph, Item } from "./diagram.js" */

/**
 * @typedef {object} Placement
 * @property {Item} item
 * @property {Glyph} glyph
 * @property {number[]} wires
 * @property {number} left
 * @property {number} width
 * @property {number} top Of its gates, or of its frame if it is open.
 * @property {number} bottom
 * @property {number} line Its own, or that of the box around it.
 * @property {boolean} isOpen
 *
 * @typedef {{lefts: number[], above: Map<number, number>, below: Map<number, number>}} Size
 */

/** The first index at which `test` holds, as it does from there on. @param {number} length @param {(index: number) => boolean} test */
export function firstWhere(length, test) {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export class Geometry {
  /** @type {Map<number, Size>} */
  #sizes = new Map();
  /** Which blocks hold `#heldLine`. @type {Map<number, boolean>} */
  #holders = new Map();
  #heldLine = NONE;
  #isOpen;

  /** @param {Diagram} diagram @param {(box: number) => boolean} isOpen */
  constructor(diagram, isOpen) {
    this.diagram = diagram;
    this.#isOpen = isOpen;
    this.root = diagram.blocks.length - 1;
    const { lefts, above, below } = this.#size(this.root);
    const { pitch, head, foot } = diagram.metrics;
    this.lefts = lefts;
    this.width = lefts[lefts.length - 1];
    let y = -pitch;
    this.ys = [...diagram.wires, null].map(
      (_, wire) => (y += pitch + foot * (below.get(wire - 1) ?? 0) + head * (above.get(wire) ?? 0)),
    );
    this.height = y;
  }

  /** The items in the columns that reach between two places, each box before its contents. @param {number} start @param {number} stop */
  placements(start, stop) {
    return this.#place(this.root, [...this.diagram.wires.keys()], 0, NONE, start, stop);
  }

  /** Whether it stands for something on a line, which an open box leaves to its contents. @param {Placement} placement @param {number} line */
  isOn({ item, isOpen }, line) {
    return isOpen ? item[LINE] === line : this.#holds(item, line);
  }

  /** The leftmost item on a line. @param {number} line */
  firstOn(line) {
    const column = this.diagram.blocks[this.root].findIndex((items) =>
      items.some((item) => this.#holds(item, line)),
    );
    if (column === NONE) return;
    for (const placement of this.placements(this.lefts[column], this.lefts[column + 1]))
      if (this.isOn(placement, line)) return placement;
  }

  /** @param {Item} item @param {number} line @returns {boolean} */
  #holds(item, line) {
    if (item[LINE] <= line && line <= item[LINE] + item[MORE_LINES]) return true;
    if (item[BOX] === NONE) return false;
    if (line !== this.#heldLine) this.#holders.clear();
    this.#heldLine = line;
    const [block] = this.diagram.boxes[item[BOX]];
    const holds =
      this.#holders.get(block) ??
      this.diagram.blocks[block].some((items) => items.some((each) => this.#holds(each, line)));
    this.#holders.set(block, holds);
    return holds;
  }

  /**
   * @param {number} block @param {number[]} outer @param {number} origin @param {number} outerLine
   * @param {number} start @param {number} stop @returns {Generator<Placement>}
   */
  *#place(block, outer, origin, outerLine, start, stop) {
    const [columns, { lefts }] = [this.diagram.blocks[block], this.#size(block)];
    const { gap, head, foot } = this.diagram.metrics;
    const first = firstWhere(columns.length, (column) => origin + lefts[column + 1] > start);
    for (let column = first; column < columns.length && origin + lefts[column] < stop; column++) {
      const closed = columns[column].filter((item) => this.#body(item) === NONE);
      const room = Math.max(0, ...closed.map((item) => this.#width(item)));
      for (const item of columns[column]) {
        const [glyph, body] = [this.diagram.glyphs[item[GLYPH]], this.#body(item)];
        const wires = item.slice(FIRST_WIRE).map((wire) => outer[wire]);
        const line = item[LINE] === NONE ? outerLine : item[LINE];
        const [width, isOpen] = [this.#width(item), body !== NONE];
        const left = origin + lefts[column] + (isOpen ? 0 : (room >> 1) - (width >> 1));
        const spanned = isOpen ? glyph.boxed.map((slot) => wires[slot]) : wires;
        const [rise, drop] = isOpen ? this.#levels(glyph, body) : [0, 0];
        const top = this.ys[spanned[0]] - HALF_BOX - rise * head;
        const bottom = this.ys[spanned[spanned.length - 1]] + HALF_BOX + drop * foot;
        yield { item, glyph, wires, left, width, top, bottom, line, isOpen };
        if (!isOpen) continue;
        const margin = Math.floor((width - this.#contentWidth(body) + gap) / 2);
        yield* this.#place(body, spanned, left + margin, line, start, stop);
      }
    }
  }

  /** Its block, if it is open. @param {Item} item */
  #body(item) {
    return item[BOX] !== NONE && this.#isOpen(item[BOX]) ? this.diagram.boxes[item[BOX]][0] : NONE;
  }

  /** @param {number} block @returns {number} */
  #contentWidth(block) {
    return this.#size(block).lefts[this.diagram.blocks[block].length];
  }

  /** @param {Item} item */
  #width(item) {
    const [glyph, body] = [this.diagram.glyphs[item[GLYPH]], this.#body(item)];
    if (body === NONE) return glyph.width;
    return Math.max(this.#contentWidth(body) + this.diagram.metrics.gap, glyph.titleWidth);
  }

  /** @param {Glyph} glyph @param {number} body */
  #levels(glyph, body) {
    const { above, below } = this.#size(body);
    return [1 + (above.get(0) ?? 0), 1 + (below.get(glyph.boxed.length - 1) ?? 0)];
  }

  /** @param {number} block @returns {Size} */
  #size(block) {
    const known = this.#sizes.get(block);
    if (known) return known;
    /** @type {Size} */
    const size = { lefts: [0], above: new Map(), below: new Map() };
    const { blocks, metrics, timeline } = this.diagram;
    blocks[block].forEach((items, column) => {
      let width = timeline?.waits[column] ?? 0;
      for (const item of items) {
        width = Math.max(width, this.#width(item) + metrics.gap);
        if (this.#body(item) !== NONE) this.#makeRoom(size, item);
      }
      size.lefts.push(size.lefts[column] + width);
    });
    this.#sizes.set(block, size);
    return size;
  }

  /** @param {Size} size @param {Item} item An open one. */
  #makeRoom(size, item) {
    const [glyph, body] = [this.diagram.glyphs[item[GLYPH]], this.#body(item)];
    const [inner, [rise, drop]] = [this.#size(body), this.#levels(glyph, body)];
    /** @param {Map<number, number>} room @param {number[][]} needs */
    const widen = (room, needs) => {
      for (const [slot, levels] of needs) {
        const wire = item[FIRST_WIRE + glyph.boxed[slot]];
        room.set(wire, Math.max(room.get(wire) ?? 0, levels));
      }
    };
    widen(size.above, [...inner.above, [0, rise]]);
    widen(size.below, [...inner.below, [glyph.boxed.length - 1, drop]]);
  }
}
