/* A route's figures and events, as the user reads them. */
import { BRIDGE, NONE, RELABEL, RUN, SWAP } from "./model.js";
/** @import { Moment, Replay } from "./replay.js" */

/** @param {number} count @param {string} noun */
export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} what @param {number | undefined} rate */
export const errorRate = (what, rate) =>
  rate === undefined ? "" : `${what} ${Number((100 * rate).toPrecision(2))}%`;

/** @param {(string | false)[]} phrases */
export const joined = (phrases, separator = ", ") => phrases.filter(Boolean).join(separator);

/** @param {string[]} phrases @param {number} most */
const abridged = (phrases, most) =>
  phrases.length > most ? [...phrases.slice(0, most), `${phrases.length - most} more`] : phrases;

/** Such as "+2 SWAPs, +1 bridge". @param {Replay} replay @param {number[]} steps */
export function price(replay, steps, sign = "+") {
  const phrases = Object.entries({ SWAP, bridge: BRIDGE }).map(([noun, kind]) => {
    const count = steps.filter((step) => replay.kinds[step] === kind).length;
    return count > 0 && sign + counted(count, noun);
  });
  return joined(phrases);
}

/** Such as "q[0] moves 3 → 4 → 5. q[0] and q[2] meet on 5–6." @param {Replay} replay @param {Moment} moment */
export function story(replay, { steps, operands, when }) {
  const { names } = replay.route;
  /** @type {Map<number, (number | string)[]>} */
  const journeys = new Map();
  const events = new Set();
  let asides = 0;
  for (const step of steps) {
    const [places, holders] = [replay.places(step), replay.holders(step)];
    const pair = `${names[holders[0]]} and ${names[holders[1]]}`;
    const kind = replay.kinds[step];
    if (kind === BRIDGE) events.add(`${pair} are bridged through ${replay.middles.get(step)}`);
    if (kind === RELABEL) events.add(`${pair} exchange names, at no cost`);
    if (kind === RUN && holders[1] !== NONE) events.add(`${pair} meet on ${places.join("–")}`);
    if (kind !== SWAP) continue;
    if (!holders.some((holder) => operands.has(holder))) asides++;
    holders.forEach((holder, side) => {
      if (!operands.has(holder)) return;
      const journey = journeys.get(holder) ?? [places[side]];
      // Another line's swap may have moved it in between.
      if (journey.at(-1) !== places[side]) journey.push("…", places[side]);
      journey.push(places[1 - side]);
      journeys.set(holder, journey);
    });
  }
  if (operands.size === 0) return when;
  const moves = [...journeys].map(([holder, stops]) => {
    const shown = stops.length > 12 ? [...stops.slice(0, 6), "…", ...stops.slice(-3)] : stops;
    return `${names[holder]} moves ${shown.join(" → ")}`;
  });
  if (events.size === 0) {
    for (const step of steps) {
      const [holder] = replay.holders(step);
      if (operands.has(holder)) events.add(`${names[holder]} is on ${replay.places(step)[0]}`);
    }
  }
  const sentences = [
    joined(abridged(moves, 3), "; "),
    asides > 0 && `Other qubits take ${counted(asides, "SWAP")}`,
    joined(abridged([...events], 3), "; "),
  ];
  return `${joined(sentences, ". ")}.`;
}
