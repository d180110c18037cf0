/* Draws one region of a diagram. Its x counts from the region's left, to stay precise far out. */
import { COST, HALF_BOX } from "./diagram.js";
import { svg } from "./elements.js";
import { firstWhere } from "./geometry.js";
/** @import { Shape, Timeline } from "./diagram.js" */
/** @import { Geometry, Placement } from "./geometry.js" */

/** @typedef {{left: number, top: number, right: number, bottom: number}} Region */

const TICK_ROOM = 70;
/** How far the wires reach before the first column, and after the last. */
export const LEAD = 16;

export class Painting {
  /** @type {Map<Element, Placement>} */
  items = new Map();
  wires = svg("g");
  names = svg("g");
  times = svg("g");
  gates = svg("g");

  /** @param {Geometry} geometry @param {Region} region */
  constructor(geometry, region) {
    this.geometry = geometry;
    this.region = region;
    const { wires, timeline } = geometry.diagram;
    if (timeline) this.#ticks(timeline);
    wires.forEach(([name, bits], wire) => {
      const y = geometry.ys[wire];
      if (y < region.top || y > region.bottom) return;
      const label = bits > 1 ? `${name} /${bits}` : name;
      this.names.append(svg("text", { class: "end", y, "data-wire": wire }, label));
      for (const offset of bits ? [-1.5, 1.5] : [0])
        this.#level(bits ? "double" : "wire", y + offset, -LEAD, geometry.width + LEAD);
      if (timeline?.tracks[wire]) this.#track(timeline.tracks[wire], y);
    });
    for (const placement of geometry.placements(region.left, region.right)) {
      const [top, bottom] = [placement.wires[0], placement.wires[placement.wires.length - 1]];
      if (Math.max(placement.bottom, geometry.ys[bottom]) < region.top) continue;
      if (Math.min(placement.top, geometry.ys[top]) > region.bottom) continue;
      const element = placement.isOpen ? this.#frame(placement) : this.#gate(placement);
      this.items.set(element, placement);
      this.gates.append(element);
    }
  }

  /** @param {number} x */
  #clamped(x) {
    const { left, right } = this.region;
    return Math.max(left - 20, Math.min(x, right + 20)) - left;
  }

  /** @param {string} kind @param {number} y @param {number} from @param {number} to @param {Record<string, string>} more */
  #level(kind, y, from, to, more = {}) {
    const d = `M${this.#clamped(from)} ${y}H${this.#clamped(to)}`;
    this.wires.append(svg("path", { class: kind, d, ...more }));
  }

  /** @param {Timeline} timeline */
  #ticks({ ticks }) {
    const { region, geometry } = this;
    /** @param {number} n */
    const xOf = (n) => geometry.lefts[ticks[n][0]] - geometry.diagram.metrics.gap / 2;
    // Each stretch of twice the room has its first tick, so the labels keep still as it scrolls.
    for (let cell = Math.floor(region.left / TICK_ROOM / 2) - 1; ; cell++) {
      const from = 2 * cell * TICK_ROOM - LEAD;
      const tick = firstWhere(ticks.length, (n) => xOf(n) >= from);
      if (tick === ticks.length || from > region.right) return;
      if (xOf(tick) >= from + TICK_ROOM) continue;
      const x = xOf(tick) - region.left;
      this.wires.append(svg("path", { class: "tick", d: `M${x} -40V${geometry.height}` }));
      this.times.append(svg("text", { class: "small muted", x }, ticks[tick][1]));
    }
  }

  /** @param {Timeline["tracks"][number]} track @param {number} y */
  #track({ colors, idle }, y) {
    const { region, geometry } = this;
    /** @param {number} column */
    const xOf = (column) => geometry.lefts[column] - geometry.diagram.metrics.gap / 2;
    /** @param {number} n */
    const startOf = (n) =>
      n === 0 ? -LEAD : n < colors.length ? xOf(colors[n][0]) + LEAD : geometry.width + LEAD;
    let n = firstWhere(colors.length, (each) => startOf(each + 1) > region.left);
    for (; n < colors.length && startOf(n) < region.right; n++)
      this.#level("track", y, startOf(n), startOf(n + 1), { stroke: colors[n][1] });
    n = firstWhere(idle.length, (each) => xOf(idle[each][1]) > region.left);
    for (; n < idle.length && xOf(idle[n][0]) < region.right; n++)
      this.#level("idle", y, xOf(idle[n][0]), xOf(idle[n][1]));
  }

  /** @param {Placement} placement */
  #gate(placement) {
    const { item, glyph, wires, left, width, top, bottom } = placement;
    const ys = wires.map((wire) => this.geometry.ys[wire]);
    const transform = `translate(${left + width / 2 - this.region.left})`;
    const halo = { x: -width / 2 - 4, y: top - 4, width: width + 8, height: bottom - top + 8 };
    const element = svg(
      "g",
      { class: glyph.family, transform },
      svg("title", {}, `${glyph.description}, line ${placement.line + 1}`),
      svg("rect", { class: "halo", rx: 6, ...halo }),
      ...[...glyph.links, ...glyph.shapes].flatMap((shape) => shapeElement(shape, ys)),
    );
    if (item[COST]) {
      const [label, x] = [`+${item[COST]}`, glyph.badgeOffset];
      const size = 6 * label.length + 6;
      const badge = { x: x - size / 2, y: top - 6, width: size, height: 13, rx: 6 };
      element.append(
        svg("rect", { class: "badge", ...badge }),
        svg("text", { class: "small cost", x, y: top + 0.5 }, label),
      );
    }
    return element;
  }

  /** @param {Placement} placement */
  #frame({ glyph, wires, left, width, top, bottom }) {
    const ys = wires.map((wire) => this.geometry.ys[wire]);
    ys[glyph.boxed[glyph.boxed.length - 1]] = bottom;
    const x = this.#clamped(left);
    const box = { x, y: top, width: this.#clamped(left + width) - x, rx: 4 };
    const links = glyph.links.flatMap((shape) => shapeElement(shape, ys));
    return svg(
      "g",
      { class: `${glyph.family} open` },
      svg("rect", { class: "frame", ...box, height: bottom - top }),
      svg("rect", { class: "halo", ...box, height: 20 }),
      svg("g", { transform: `translate(${x})` }, ...links),
      svg("text", { class: "title start", y: top + 10 }, `▾ ${glyph.title}`),
    );
  }
}

/** See `Shape` in diagram/shapes.py. @param {Shape} shape @param {number[]} ys */
function shapeElement([tag, first, last, attributes, content], ys) {
  const [a, b] = [ys[first], ys[last]];
  if (tag === "rect")
    return svg(tag, { ...attributes, y: a - HALF_BOX, height: b - a + 2 * HALF_BOX });
  if (tag === "line") return svg(tag, { ...attributes, y1: a, y2: b });
  if (tag === "curve") {
    const half = Number(attributes.width) / 2;
    return svg("path", { ...attributes, d: `M${-half} ${a}C0 ${a} 0 ${b} ${half} ${b}` });
  }
  if (tag === "text" && !content) return [];
  const transform = `translate(0 ${(a + b) / 2}) ${attributes.transform ?? ""}`;
  return svg(tag, { ...attributes, transform }, content);
}
