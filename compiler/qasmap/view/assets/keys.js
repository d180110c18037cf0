/* Where the keys lead on the chip. */
/** @import { Part } from "./drawing.js" */
/** @import { Point } from "./shapes.js" */

/** @type {Record<string, Point>} */
const ARROWS = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** Crossing couplers share a midpoint, so the arrows alone cannot reach them all. @type {Record<string, number>} */
const PAGES = { PageUp: -1, PageDown: 1 };

/** Nothing if the key is not one that moves. @param {string} key @param {Part[]} parts @param {Part} from */
export function destination(key, parts, from) {
  if (key in ARROWS) return neighbour(parts, from, ARROWS[key]);
  if (key in PAGES) return parts.at((parts.indexOf(from) + PAGES[key]) % parts.length);
}

/** The nearest part in a direction, where straying sideways counts double. @param {Part[]} parts @param {Part} from @param {Point} way */
function neighbour(parts, from, way) {
  let [best, least] = [from, Infinity];
  for (const part of parts) {
    const [dx, dy] = [part.x - from.x, part.y - from.y];
    const ahead = dx * way.x + dy * way.y;
    const distance = ahead + 2 * Math.abs(dx * way.y - dy * way.x);
    if (ahead > 1 && distance < least) [best, least] = [part, distance];
  }
  return best;
}
