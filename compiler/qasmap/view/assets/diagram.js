/* What the circuit view is given. qasmap.view.diagram.model makes it. Lines count from 0. */

/**
 * @typedef {object} Diagram
 * @property {number} format
 * @property {string} caption
 * @property {[name: string, bits: number][]} wires A qubit has 0 bits.
 * @property {number} gutter The width of the wires' names.
 * @property {{gap: number, pitch: number, head: number, foot: number}} metrics
 * @property {Glyph[]} glyphs
 * @property {Item[][][]} blocks Each is a list of columns. The last is the whole circuit.
 * @property {[block: number, key: string, startsOpen: boolean][]} boxes
 * @property {Timeline} [timeline]
 *
 * @typedef {number[]} Item Its glyph, line, further lines, cost and box, and then its wires.
 *
 * @typedef {object} Glyph
 * @property {string} family
 * @property {string} title
 * @property {string} description
 * @property {number} width
 * @property {number} titleWidth The least width of it when open.
 * @property {number} badgeOffset
 * @property {number[]} boxed Which of its wires are those of its contents.
 * @property {Shape[]} links Drawn even when it is open.
 * @property {Shape[]} shapes
 *
 * @typedef {[tag: string, first: number, last: number, attributes: Record<string, string | number>, text: string]} Shape
 *
 * @typedef {object} Timeline
 * @property {[column: number, time: string][]} ticks
 * @property {number[]} waits The least width of each column.
 * @property {{colors: [column: number, color: string][], idle: [from: number, to: number][]}[]} tracks
 */

export const [GLYPH, LINE, MORE_LINES, COST, BOX, FIRST_WIRE] = [0, 1, 2, 3, 4, 5];
export const HALF_BOX = 16;
