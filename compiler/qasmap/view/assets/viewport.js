/* A window on a diagram that scrolls and zooms. Only what is in it, or nearly, is drawn. */
import { html, svg } from "./elements.js";
import { LEAD, Painting } from "./painter.js";
/** @import { Geometry, Placement } from "./geometry.js" */
/** @import { Region } from "./painter.js" */

/** So much beyond the window is drawn too, so that most frames only move the picture. */
const OVERSCAN = 240;
/** Browsers cannot scroll an element much wider than this. */
const WIDEST = 10_000_000;
const [SMALLEST, LARGEST_SCALE] = [0.4, 2];

export class Viewport {
  /** @type {Geometry | undefined} */
  geometry;
  /** @type {Painting | undefined} */
  painting;
  scale = 1;
  #picture = svg("svg", { class: "qasmap-circuit", "aria-hidden": "true" });
  #sizer = html("div", { class: "sizer" }, this.#picture);
  #gutter = svg("rect", { class: "backing", height: "100%" });
  #axis = svg("rect", { class: "backing", width: "100%" });
  #onPaint;

  /** @param {HTMLElement} element It scrolls. @param {() => void} onPaint */
  constructor(element, onPaint) {
    this.element = element;
    this.#onPaint = onPaint;
    element.append(this.#sizer);
    element.addEventListener("scroll", () => this.#update());
    new ResizeObserver(() => this.#resize()).observe(element);
  }

  /** @param {Geometry | undefined} geometry */
  show(geometry) {
    this.geometry = geometry;
    this.painting = undefined;
    this.#picture.replaceChildren();
    this.#resize();
  }

  /** @param {number} factor */
  zoom(factor) {
    const { left, top } = this.sight;
    this.scale = Math.max(SMALLEST, Math.min(this.scale * factor, LARGEST_SCALE));
    this.#resize();
    this.#scrollTo(left, top);
  }

  /** The part of the diagram that shows. @returns {Region} */
  get sight() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const [names, above] = this.#margins;
    const left = (scrollLeft * this.#stride) / this.scale - LEAD;
    const top = scrollTop / this.scale - 2 * LEAD;
    const [width, height] = [clientWidth / this.scale - names, clientHeight / this.scale - above];
    return { left, top, right: left + width, bottom: top + height };
  }

  /** Whether its start is in sight, on one of its wires. @param {Placement} placement */
  sees({ left, width, top, bottom, isOpen }) {
    const { sight } = this;
    const isAcross = isOpen
      ? left < sight.right - 60 && left + width > sight.left + 60
      : left >= sight.left && left + width <= sight.right;
    return isAcross && top < sight.bottom - LEAD && bottom > sight.top + LEAD;
  }

  /** Scrolls a place into sight, if it is not. @param {number} x @param {number} width @param {number} y */
  reveal(x, width, y) {
    const { left, top, right, bottom } = this.sight;
    const isAcross = x >= left && x + width <= right;
    const isBetween = y - LEAD >= top && y + LEAD <= bottom;
    this.#scrollTo(
      isAcross ? left : x - Math.max(0, right - left - width) / 3,
      isBetween ? top : y - (bottom - top) / 3,
    );
  }

  /** The room for the wires' names, and for the times. */
  get #margins() {
    const diagram = this.geometry?.diagram;
    const hasBits = diagram?.wires.some(([, bits]) => bits > 1);
    return [(diagram?.gutter ?? 0) + (hasBits ? 40 : 20), diagram?.timeline ? 20 : 0];
  }

  get #fullWidth() {
    return ((this.geometry?.width ?? 0) + this.#margins[0] + 2 * LEAD) * this.scale;
  }

  /** How many pixels of the picture one of the scroll bar stands for. */
  get #stride() {
    const { clientWidth } = this.element;
    return Math.max(1, (this.#fullWidth - clientWidth) / (WIDEST - clientWidth));
  }

  /** @param {number} left @param {number} top */
  #scrollTo(left, top) {
    const { scale } = this;
    this.element.scrollTo(((left + LEAD) * scale) / this.#stride, (top + 2 * LEAD) * scale);
    this.#update();
  }

  #resize() {
    const height = ((this.geometry?.height ?? 0) + this.#margins[1] + LEAD) * this.scale;
    const width = Math.min(this.#fullWidth, WIDEST);
    Object.assign(this.#sizer.style, { width: `${width}px`, height: `${height}px` });
    const { clientWidth, clientHeight } = this.element;
    const [shownWidth, shownHeight] = [
      Math.min(width, clientWidth),
      Math.min(height, clientHeight),
    ];
    Object.assign(this.#picture.style, { width: `${shownWidth}px`, height: `${shownHeight}px` });
    const viewBox = `0 0 ${shownWidth / this.scale} ${shownHeight / this.scale}`;
    this.#picture.setAttribute("viewBox", viewBox);
    this.#update();
  }

  #update() {
    if (!this.geometry) return;
    const { left, top, right, bottom } = this.sight;
    const old = this.painting?.region;
    const isCovered =
      old && old.left <= left && old.right >= right && old.top <= top && old.bottom >= bottom;
    const painting = (isCovered && this.painting) || this.#paint(this.geometry);
    const [names, above] = this.#margins;
    const [x, y] = [names + painting.region.left - left, above - top];
    for (const layer of [painting.wires, painting.gates])
      layer.setAttribute("transform", `translate(${x} ${y})`);
    painting.names.setAttribute("transform", `translate(${names - 6} ${y})`);
    painting.times.setAttribute("transform", `translate(${x} 12)`);
    this.#gutter.setAttribute("width", `${names}`);
    this.#axis.setAttribute("height", `${above}`);
    // The title of a long box stays in sight.
    for (const [element, { isOpen, left: start, width, glyph }] of painting.items) {
      if (!isOpen) continue;
      const place = Math.max(start, Math.min(left, start + width - glyph.titleWidth));
      element.lastElementChild?.setAttribute("x", `${place + 8 - painting.region.left}`);
    }
  }

  /** @param {Geometry} geometry */
  #paint(geometry) {
    const { left, top, right, bottom } = this.sight;
    const painting = (this.painting = new Painting(geometry, {
      left: Math.floor(left - OVERSCAN),
      top: top - OVERSCAN / 2,
      right: right + OVERSCAN,
      bottom: bottom + OVERSCAN / 2,
    }));
    const { wires, gates, times, names } = painting;
    this.#picture.replaceChildren(wires, gates, this.#axis, times, this.#gutter, names);
    this.#onPaint();
    return painting;
  }
}
