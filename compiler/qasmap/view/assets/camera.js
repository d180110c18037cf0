/* Pans and zooms the drawing. */
import { UNIT } from "./shapes.js";
/** @import { Point } from "./shapes.js" */

/** @typedef {{left: number, top: number, right: number, bottom: number}} Box */

/** The length of a coupler on screen, in pixels: for names to show, to be read, and at most. */
const [NAMED, LEGIBLE, NUMBERED, LARGEST] = [28, 46, 52, 140];
const ZOOM_STEP = 0.75;
/** A pointer that moves fewer pixels than this still clicks. */
const LEAST_DRAG = 5;

/** @param {Point[]} points @returns {Box} */
export function boxAround(points) {
  const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
  const margin = 0.7 * UNIT;
  return {
    left: Math.min(...xs) - margin,
    top: Math.min(...ys) - margin,
    right: Math.max(...xs) + margin,
    bottom: Math.max(...ys) + margin,
  };
}

/**
 * The nearest middle for a window of `length` that keeps it between `low` and `high`.
 * @param {number} middle @param {number} length @param {number} low @param {number} high
 */
function keptWithin(middle, length, low, high) {
  if (length >= high - low) return (low + high) / 2;
  return Math.max(low + length / 2, Math.min(middle, high - length / 2));
}

/** What is in sight. It frames its subject until the user drags or zooms. */
export class Camera {
  /** Pixels at the top that the zoom buttons cover. */
  static CLEARANCE = 32;
  x = 0;
  y = 0;
  /** Pixels per unit of the drawing. */
  scale = 1;
  isManual = false;
  hasDragged = false;
  /** The whole chip. @type {Box} */
  bounds = { left: 0, top: 0, right: 0, bottom: 0 };
  /** Where each pressed pointer last was. @type {Map<number, Point>} */
  #pointers = new Map();

  /** @param {SVGElement} element */
  constructor(element) {
    this.element = element;
    element.addEventListener("pointerdown", ({ x, y, pointerId, isPrimary }) => {
      if (isPrimary) this.#pointers.clear();
      this.#pointers.set(pointerId, { x, y });
      this.hasDragged = !isPrimary;
    });
    for (const end of /** @type {const} */ (["pointerup", "pointercancel"]))
      element.addEventListener(end, ({ pointerId }) => this.#pointers.delete(pointerId));
    element.addEventListener("pointermove", (event) => this.#drag(event));
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  /** One pointer pans. Two pinch, about the one that is at rest. @param {PointerEvent} event */
  #drag({ buttons, x, y, pointerId }) {
    const last = this.#pointers.get(pointerId);
    if (!last || buttons !== 1) return;
    const [dx, dy] = [x - last.x, y - last.y];
    if (!this.hasDragged && Math.hypot(dx, dy) < LEAST_DRAG) return;
    this.element.setPointerCapture(pointerId);
    this.isManual = this.hasDragged = true;
    this.#pointers.set(pointerId, { x, y });
    const other = [...this.#pointers].find(([id]) => id !== pointerId)?.[1];
    if (!other) return this.#look(this.x - dx / this.scale, this.y - dy / this.scale);
    /** @param {Point} point */
    const gap = (point) => Math.max(1, Math.hypot(point.x - other.x, point.y - other.y));
    this.#zoomAt(gap({ x, y }) / gap(last), other);
  }

  /** @param {WheelEvent} event */
  #wheel(event) {
    event.preventDefault();
    // A pinch on a trackpad comes as small turns of the wheel with Ctrl.
    const isPinch = event.ctrlKey && Math.abs(event.deltaY) < 50;
    const rate = event.deltaMode ? 0.05 : isPinch ? 0.01 : 0.002;
    this.#zoomAt(Math.exp(-event.deltaY * rate), event);
  }

  /** Zooms about a point of the window. @param {number} factor @param {Point} point */
  #zoomAt(factor, point) {
    const { x, y, width, height } = this.element.getBoundingClientRect();
    this.#zoom(factor, point.x - x - width / 2, point.y - y - height / 2);
  }

  zoomIn() {
    this.#zoom(1 / ZOOM_STEP);
  }

  zoomOut() {
    this.#zoom(ZOOM_STEP);
  }

  /** Zooms about a point, given in pixels from the centre. @param {number} factor */
  #zoom(factor, dx = 0, dy = 0) {
    const scale = Math.max(0.002, Math.min(this.scale * factor, (2 * LARGEST) / UNIT));
    const shift = 1 / this.scale - 1 / scale;
    this.isManual = true;
    this.#look(this.x + dx * shift, this.y + dy * shift, scale);
  }

  /**
   * Frames the qubits in use or, if their names would be too small to read, those of the line.
   * @param {Point[]} used @param {Point[]} involved
   */
  aim(used, involved) {
    if (this.isManual) return this.#look(this.x, this.y);
    const isSmall = this.#scaleFor(this.bounds) * UNIT >= NUMBERED;
    const subject = [...used, ...involved];
    const region = subject.length === 0 || isSmall ? this.bounds : boxAround(subject);
    if (involved.length === 0 || this.#scaleFor(region) * UNIT >= NAMED) return this.#frame(region);
    const line = boxAround(involved);
    this.reveal(line, Math.min(this.#scaleFor(line), LEGIBLE / UNIT));
  }

  showAll() {
    this.isManual = true;
    this.#frame(this.bounds);
  }

  /** @param {Box} box */
  #scaleFor({ left, top, right, bottom }) {
    const { clientWidth, clientHeight } = this.element;
    const room = Math.min(
      clientWidth / (right - left),
      (clientHeight - Camera.CLEARANCE) / (bottom - top),
    );
    return Math.max(0.002, Math.min(room, LARGEST / UNIT));
  }

  /** Centres a box, as far as that leaves no room empty beside the chip. @param {Box} box */
  #frame(box, scale = this.#scaleFor(box)) {
    const { left, top, right, bottom } = this.bounds;
    const clearance = Camera.CLEARANCE / scale;
    const [width, height] = this.#sight(scale);
    const x = keptWithin((box.left + box.right) / 2, width, left, right);
    const y = keptWithin((box.top + box.bottom - clearance) / 2, height, top - clearance, bottom);
    this.#look(x, y, scale);
  }

  /** Moves only if some of the box would be out of sight. @param {Box} box */
  reveal(box, scale = this.scale) {
    const [dx, dy] = this.#sight(scale).map((length) => length / 2);
    const { x, y } = this;
    const isSeen =
      x - dx <= box.left && box.right <= x + dx && y - dy <= box.top && box.bottom <= y + dy;
    if (isSeen) this.#look(x, y, scale);
    else this.#frame(box, scale);
  }

  /** The width and height in sight. @param {number} scale */
  #sight(scale) {
    return [this.element.clientWidth / scale, this.element.clientHeight / scale];
  }

  /** @param {number} x @param {number} y */
  #look(x, y, scale = this.scale) {
    Object.assign(this, { x, y, scale });
    const [width, height] = this.#sight(scale);
    this.element.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    this.element.style.setProperty("--pixel", `${1 / scale}px`);
    this.element.classList.toggle("far", scale * UNIT < NAMED);
    this.element.classList.toggle("middle", scale * UNIT < NUMBERED);
  }
}
