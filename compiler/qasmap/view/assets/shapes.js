/* The shapes that the chip and its legend are made of. */
import { filled, svg } from "./elements.js";

/** @typedef {{x: number, y: number}} Point */

/** The length of a coupler in the drawing. */
export const UNIT = 100;
/** How many grades of use a coupler has in view.css. */
export const SHADES = 4;

/** @param {string} kind @param {Point} a @param {Point} b */
export const segment = (kind, a, b) =>
  svg("path", { class: kind, d: `M${a.x} ${a.y}L${b.x} ${b.y}` });

const SYMBOLS = {
  arrow: "M-10-15L15 0L-10 15Z",
  twoWay: "M4-14L21 0L4 14ZM-4-14L-21 0L-4 14Z",
  direction: "M-5-9L6 0L-5 9",
  cross: "M-8-8L8 8M-8 8L8-8",
};

/** A symbol halfway from `a` to `b`, facing `b`. @param {keyof typeof SYMBOLS} name @param {Point} a @param {Point} b */
export function symbol(name, a, b) {
  const angle = (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI;
  const transform = `translate(${(a.x + b.x) / 2} ${(a.y + b.y) / 2}) rotate(${angle})`;
  return svg("path", { class: name === "twoWay" ? "arrow" : name, d: SYMBOLS[name], transform });
}

/** A name that fits its circle: `q[12]` gets a subscript, `carry[3]` two rows. @param {string} name */
export function nameLabel(name) {
  const [, register = name, index = ""] = /^(.*)\[(\d+)\]$/.exec(name) ?? [];
  const letters = [...register];
  const short = letters.length > 5 ? `${letters.slice(0, 3).join("")}…` : register;
  /** @param {string} text @param {number} y @param {number} largest @param {number} room */
  const row = (text, y, largest, room) =>
    svg("text", { class: "name", y, "font-size": Math.min(largest, room / text.length) }, text);
  if (!index) return [row(short, 0, 26, 76)];
  if (letters.length > 1) return [row(short, -9, 18, 72), row(index, 12, 20, 56)];
  const size = Math.min(26, 70 / (1 + 0.85 * index.length));
  const subscript = svg("tspan", { dy: 6, "font-size": 0.85 * size }, index);
  return [svg("text", { class: "name", y: -4, "font-size": size }, register, subscript)];
}

/** The error that the best quarter of the working parts are within. @param {number[]} errors */
export function goodError(errors) {
  const ranked = errors.filter((error) => error > 0 && error < 1).sort((a, b) => a - b);
  return ranked.at(Math.floor(ranked.length / 4));
}

/**
 * A glow that is unseen at a good error and full at ten times that, or nothing.
 * @param {SVGElement} shape @param {number | undefined} error @param {number | undefined} good
 */
export function glow(shape, error, good) {
  if (!error || !good || error <= good) return [];
  return [filled(shape, { opacity: Math.min(1, Math.log10(error / good)).toFixed(2) }, [])];
}
