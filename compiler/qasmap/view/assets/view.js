// @ts-check
/* The device view: a chip, and where a circuit's qubits are on it at one line of the source.
 *
 *     const view = qasmapView.mount(element, { onReveal(line) {} });
 *     view.show(model);
 *     view.setLine(7);
 *
 * Lines count from 0, and are shown counting from 1. qasmap.view makes the model.
 */

/**
 * @typedef {object} Model
 * @property {number} format
 * @property {Chip} chip
 * @property {Route | null} route
 *
 * @typedef {object} Chip
 * @property {string} name
 * @property {boolean} directed
 * @property {number[][]} points Each qubit's x and y. Close neighbours are about 1 apart.
 * @property {number[][]} couplers
 * @property {number[]} deadCouplers Places in `couplers`.
 * @property {number[]} deadQubits
 * @property {number[]} couplerErrors Empty without calibration, like the next two.
 * @property {number[]} qubitErrors
 * @property {number[]} readoutErrors
 *
 * @typedef {object} Route The steps of a mapping in the order that they run, a list per column.
 * @property {string[]} names Of the logical qubits.
 * @property {number[]} initialLayout The physical qubit of each logical qubit.
 * @property {number[]} kinds 0 runs a gate, 1 is a swap, 2 a bridge, and 3 exchanges two names.
 * @property {number[]} lineChanges Each step's line less the last one's. Line -1 restores the layout.
 * @property {number[]} qubits Two per step, or -1: physical for a swap, logical for the rest.
 * @property {number[]} bridgeMiddles The physical qubit that each bridge goes through.
 * @property {number[][]} longStatements The first and last line of each that has several.
 *
 * @typedef {object} Moment What one line does.
 * @property {number[]} steps
 * @property {Int32Array} occupants The logical qubit on each physical one as the line starts, or -1.
 * @property {Set<number>} operands The logical qubits of its gates.
 * @property {string} when Where in the circuit a line without steps stands.
 *
 * @typedef {{x: number, y: number}} Point
 * @typedef {{left: number, top: number, right: number, bottom: number}} Box
 * @typedef {Point & {element: SVGElement, qubits: number[], coupler?: number}} Part
 */

var qasmapView = (() => {
  "use strict";

  const FORMAT = 1;
  const [RUN, SWAP, BRIDGE, RELABEL] = [0, 1, 2, 3];
  const NONE = -1;
  /** The length of a coupler in the drawing. */
  const UNIT = 100;
  /** The length of a coupler on screen, in pixels: for names to show, to be read, and at most. */
  const [NAMED, LEGIBLE, NUMBERED, LARGEST] = [28, 46, 52, 140];
  const SHADES = 4;
  /** A chip with more couplers than this shows only those in use. */
  const MOST_COUPLERS = 10_000;
  const LINES_AT_A_TIME = 60;

  // Replaying a route

  /** A number for the coupler between two qubits, in either direction. */
  const pairKey = (/** @type {number} */ a, /** @type {number} */ b) =>
    Math.min(a, b) * 2 ** 16 + Math.max(a, b);

  /** A route with every step's line and places worked out. */
  class Replay {
    /** @param {Route} route @param {number} chipSize */
    constructor(route, chipSize) {
      this.route = route;
      this.kinds = route.kinds;
      this.initial = new Int32Array(chipSize).fill(NONE);
      route.initialLayout.forEach((physical, logical) => (this.initial[physical] = logical));
      let line = 0;
      this.lines = Int32Array.from(route.lineChanges, (change) => (line += change));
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
      const { lines } = this;
      const statement = this.route.longStatements.findLast(([a, b]) => a < line && line <= b);
      const own = statement && !lines.includes(line) ? statement[0] : line;
      const next = lines.reduce((best, n) => (n >= own && n < best ? n : best), Infinity);
      const isOver = next === Infinity;
      const steps = this.steps((step) => lines[step] === (isOver ? NONE : own));
      const isAhead = steps.length === 0 && !lines.some((n) => n !== NONE && n < own);
      const start = isAhead ? 0 : lines.indexOf(isOver ? NONE : next);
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

  // Words

  /** @param {number} count @param {string} noun */
  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

  /** @param {string} what @param {number | undefined} rate */
  const errorRate = (what, rate) =>
    rate === undefined ? "" : `${what} ${Number((100 * rate).toPrecision(2))}%`;

  /** @param {(string | false)[]} phrases */
  const joined = (phrases, separator = ", ") => phrases.filter(Boolean).join(separator);

  /** @param {string[]} phrases @param {number} most */
  const abridged = (phrases, most) =>
    phrases.length > most ? [...phrases.slice(0, most), `${phrases.length - most} more`] : phrases;

  /** Such as "+2 SWAPs, +1 bridge". @param {Replay} replay @param {number[]} steps */
  function price(replay, steps, sign = "+") {
    const phrases = Object.entries({ SWAP, bridge: BRIDGE }).map(([noun, kind]) => {
      const count = steps.filter((step) => replay.kinds[step] === kind).length;
      return count > 0 && sign + counted(count, noun);
    });
    return joined(phrases);
  }

  /** Such as "q[0] moves 3 → 4 → 5. q[0] and q[2] meet on 5–6." @param {Replay} replay @param {Moment} moment */
  function story(replay, { steps, operands, when }) {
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

  // Drawing

  /**
   * @template {Element} E
   * @param {E} element @param {Record<string, string | number>} attributes @param {(Node | string)[]} children
   */
  function filled(element, attributes, children) {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
    element.append(...children);
    return element;
  }

  /** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
  const html = (tag, attributes = {}, ...children) =>
    filled(document.createElement(tag), attributes, children);

  /** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
  const svg = (tag, attributes = {}, ...children) =>
    filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

  /** @param {string} label @param {() => void} act @param {(Node | string)[]} children */
  function button(label, act, ...children) {
    const element = html(
      "button",
      { type: "button", title: label, "aria-label": label },
      ...children,
    );
    element.addEventListener("click", act);
    return element;
  }

  /** @param {string} kind @param {Point} a @param {Point} b */
  const segment = (kind, a, b) => svg("path", { class: kind, d: `M${a.x} ${a.y}L${b.x} ${b.y}` });

  const SYMBOLS = {
    arrow: "M-10-15L15 0L-10 15Z",
    twoWay: "M4-14L21 0L4 14ZM-4-14L-21 0L-4 14Z",
    direction: "M-5-9L6 0L-5 9",
    cross: "M-8-8L8 8M-8 8L8-8",
  };

  /** A symbol halfway from `a` to `b`, facing `b`. @param {keyof typeof SYMBOLS} name @param {Point} a @param {Point} b */
  function symbol(name, a, b) {
    const angle = (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI;
    const transform = `translate(${(a.x + b.x) / 2} ${(a.y + b.y) / 2}) rotate(${angle})`;
    return svg("path", { class: name === "twoWay" ? "arrow" : name, d: SYMBOLS[name], transform });
  }

  /** A name that fits its circle: `q[12]` gets a subscript, `carry[3]` two rows. @param {string} name */
  function nameLabel(name) {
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

  /**
   * Where each qubit's number goes while a name fills its circle: clear of its couplers.
   * @param {Point[]} points @param {Part[]} couplers
   */
  function numberPlaces(points, couplers) {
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

  /** The error that the best quarter of the working parts are within. @param {number[]} errors */
  function goodError(errors) {
    const ranked = errors.filter((error) => error > 0 && error < 1).sort((a, b) => a - b);
    return ranked.at(Math.floor(ranked.length / 4));
  }

  /**
   * A glow that is unseen at a good error and full at ten times that, or nothing.
   * @param {SVGElement} shape @param {number | undefined} error @param {number | undefined} good
   */
  function glow(shape, error, good) {
    if (!error || !good || error <= good) return [];
    return [filled(shape, { opacity: Math.min(1, Math.log10(error / good)).toFixed(2) }, [])];
  }

  /** @param {Chip} chip @param {Replay | null} replay */
  function legendEntries(chip, replay) {
    const [left, right] = [
      { x: -36, y: 0 },
      { x: 36, y: 0 },
    ];
    /** @param {string} meaning @param {string} kind @param {SVGElement[]} shapes */
    const entry = (meaning, kind, ...shapes) => {
      const viewBox = shapes[0].tagName === "circle" ? "-26 -26 52 52" : "-46 -26 92 52";
      return html(
        "li",
        {},
        svg("svg", { class: kind, viewBox, "aria-hidden": "true" }, ...shapes),
        meaning,
      );
    };
    const circle = () => svg("circle", { class: "body", r: 22 });
    const wire = () => segment("wire", left, right);
    const entries = [];
    if (replay) {
      const shades = Array.from({ length: SHADES }, (_, n) =>
        svg(
          "g",
          { class: `use${n + 1}` },
          segment("wire", { x: 19 * n - 38, y: 0 }, { x: 19 * n - 19, y: 0 }),
        ),
      );
      const most = Math.max(0, ...replay.uses.values());
      entries.push(
        entry("logical qubit", "held", circle()),
        entry("on this line", "active", circle()),
      );
      entries.push(entry("SWAP", "", segment("swap", left, right), symbol("arrow", left, right)));
      entries.push(entry("gate", "", segment("gate", left, right)));
      if (replay.middles.size) entries.push(entry("bridge", "", segment("bridge", left, right)));
      if (most) entries.push(entry(`use, up to ${counted(most, "gate")}`, "", ...shades));
    } else {
      entries.push(entry("qubit", "", circle()), entry("coupler", "", wire()));
    }
    const good = goodError(chip.couplerErrors);
    if (good) {
      const meaning = errorRate("error, full at", Math.min(1, 10 * good));
      entries.push(entry(meaning, "", segment("glow", left, right), wire()));
    }
    if (chip.directed)
      entries.push(entry("direction", "", wire(), symbol("direction", left, right)));
    if (chip.deadCouplers.length)
      entries.push(entry("dead", "dead", wire(), symbol("cross", left, right)));
    return entries;
  }

  /** The picture of a chip under one route. Its parts are its qubits, then its couplers. */
  class Drawing {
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
      const most = Math.max(1, ...(replay?.uses.values() ?? []));
      const couplers = chip.couplers.flatMap(([a, b], index) => {
        const uses = replay?.uses.get(pairKey(a, b)) ?? 0;
        const isShown = uses > 0 || chip.couplers.length <= MOST_COUPLERS;
        return isShown ? [this.#coupler(index, Math.ceil((SHADES * uses) / most))] : [];
      });
      this.numberPlaces = numberPlaces(this.points, couplers);
      this.qubits = this.points.map((_, qubit) => this.#qubit(qubit));
      this.parts = [...this.qubits, ...couplers];
      this.marks = svg("g", { class: "marks", "aria-hidden": "true" });
      this.element = svg("g");
      for (const part of couplers) this.element.append(part.element);
      this.element.append(this.marks, ...this.qubits.map((part) => part.element));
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
      if (isDead || this.chip.directed)
        element.append(symbol(isDead ? "cross" : "direction", a, b));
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
      this.#seat(part);
      return part;
    }

    /** Draws a qubit with whatever it holds now. @param {Part} part */
    #seat(part) {
      const [qubit] = part.qubits;
      const name = this.replay?.route.names[this.occupants[qubit]];
      const r = name || !this.replay ? 28 : 21;
      const digits = `${qubit}`.length;
      const place = name
        ? { ...this.numberPlaces[qubit], "font-size": Math.min(17, 48 / digits) }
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
      const involved = new Set();
      this.qubits.forEach((part, qubit) => {
        if (before[qubit] !== occupants[qubit]) this.#seat(part);
        if (part.element.classList.toggle("active", operands.has(occupants[qubit])))
          involved.add(qubit);
      });
      // A line may use a coupler thousands of times; each mark is drawn once.
      /** @type {Map<string, SVGElement>[]} */
      const [gates, swaps, arrows] = [new Map(), new Map(), new Map()];
      for (const step of steps) {
        const kind = replay.kinds[step];
        for (const [a, b] of replay.couplers(step)) {
          const [from, to] = [this.points[a], this.points[b]];
          const key = `${pairKey(a, b)}`;
          involved.add(a).add(b);
          if (kind !== SWAP) {
            if (!gates.has(key + kind))
              gates.set(key + kind, segment(kind === RUN ? "gate" : "bridge", from, to));
          } else if (!swaps.has(key)) {
            const [forth, back] = replay.holders(step).map((holder) => operands.has(holder));
            swaps.set(key, segment("swap", from, to));
            arrows.set(
              key,
              forth === back
                ? symbol("twoWay", from, to)
                : forth
                  ? symbol("arrow", from, to)
                  : symbol("arrow", to, from),
            );
          }
        }
      }
      this.marks.replaceChildren(...gates.values(), ...swaps.values(), ...arrows.values());
      return [...involved].map((qubit) => this.points[qubit]);
    }
  }

  // Looking

  /** @param {Point[]} points @returns {Box} */
  function boxAround(points) {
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
  class Camera {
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
    /** Where the pointer last was while pressed. @type {Point} */
    #grip = { x: 0, y: 0 };

    /** @param {SVGElement} element */
    constructor(element) {
      this.element = element;
      element.addEventListener("pointerdown", ({ x, y }) => {
        this.#grip = { x, y };
        this.hasDragged = false;
      });
      element.addEventListener("pointermove", (event) => this.#drag(event));
      element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    }

    /** @param {PointerEvent} event */
    #drag({ buttons, x, y, pointerId }) {
      const [dx, dy] = [x - this.#grip.x, y - this.#grip.y];
      const isTremor = !this.hasDragged && Math.hypot(dx, dy) < 5;
      if (buttons !== 1 || isTremor) return;
      this.element.setPointerCapture(pointerId);
      this.isManual = this.hasDragged = true;
      this.#grip = { x, y };
      this.#look(this.x - dx / this.scale, this.y - dy / this.scale);
    }

    /** @param {WheelEvent} event */
    #wheel(event) {
      event.preventDefault();
      const { x, y, width, height } = this.element.getBoundingClientRect();
      const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
      this.zoom(factor, event.clientX - x - width / 2, event.clientY - y - height / 2);
    }

    /** Zooms about a point, given in pixels from the centre. @param {number} factor */
    zoom(factor, dx = 0, dy = 0) {
      const scale = Math.max(0.002, Math.min(this.scale * factor, (2 * LARGEST) / UNIT));
      const shift = 1 / this.scale - 1 / scale;
      this.isManual = true;
      this.#look(this.x + dx * shift, this.y + dy * shift, scale);
    }

    /** @param {Box} box */
    scaleFor({ left, top, right, bottom }) {
      const { clientWidth, clientHeight } = this.element;
      const room = Math.min(
        clientWidth / (right - left),
        (clientHeight - Camera.CLEARANCE) / (bottom - top),
      );
      return Math.max(0.002, Math.min(room, LARGEST / UNIT));
    }

    /** Centres a box, as far as that leaves no room empty beside the chip. @param {Box} box */
    frame(box, scale = this.scaleFor(box)) {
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
      else this.frame(box, scale);
    }

    /** Keeps the place and the scale after a change of size. */
    refresh() {
      this.#look(this.x, this.y);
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
      this.element.classList.toggle("far", scale * UNIT < NAMED);
      this.element.classList.toggle("middle", scale * UNIT < NUMBERED);
    }
  }

  /** @type {Record<string, Point>} */
  const ARROWS = {
    ArrowLeft: { x: -1, y: 0 },
    ArrowRight: { x: 1, y: 0 },
    ArrowUp: { x: 0, y: -1 },
    ArrowDown: { x: 0, y: 1 },
  };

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

  // The view

  class View {
    /** @type {Drawing | null} */
    #drawing = null;
    /** The one part that Tab stops at. @type {Part | undefined} */
    #focused;
    /** @type {Part | undefined} */
    #selected;
    /** The qubits of the last line that had any. @type {Point[]} */
    #involved = [];
    #line = 0;
    #onReveal;
    #heading = html("header", { class: "heading" });
    #chip = svg("svg", {
      class: "chip",
      role: "application",
      "aria-label": "The chip. Arrow keys move between qubits and couplers, and Enter selects one.",
    });
    #caption = html("div", { class: "caption", role: "status" });
    #details = html("section", { class: "details", "aria-label": "Selection", hidden: "" });
    #legend = html("ul", { class: "legend", "aria-label": "Legend" });
    #camera = new Camera(this.#chip);
    #fit = button("Zoom to the qubits in use (0)", () => this.#refit(), "In use");

    /** @param {HTMLElement} element @param {(line: number) => void} onReveal */
    constructor(element, onReveal) {
      this.#onReveal = onReveal;
      const zoom = html(
        "div",
        { class: "zoom" },
        button("Zoom out (-)", () => this.#camera.zoom(0.75), "−"),
        button("Zoom in (+)", () => this.#camera.zoom(1 / 0.75), "+"),
        this.#fit,
        button("Show the whole chip", () => this.#showAll(), "Whole chip"),
      );
      const stage = html("div", { class: "stage" }, this.#chip, this.#details, zoom);
      const panels = [this.#heading, stage, this.#caption, this.#legend];
      element.replaceChildren(html("div", { class: "qasmap-view qasmap-colours" }, ...panels));
      this.#chip.addEventListener("click", ({ target }) =>
        this.#click(/** @type {Node} */ (target)),
      );
      this.#chip.addEventListener("keydown", (event) => this.#press(event));
      this.#details.addEventListener("keydown", ({ key }) => key === "Escape" && this.#close());
      new ResizeObserver(() => this.#aim()).observe(stage);
    }

    /** On the same chip, the zoom, the focus and the selection stay. @param {Model} model */
    show({ format, chip, route }) {
      if (format !== FORMAT) {
        this.#heading.replaceChildren(
          "This view and the qasmap server differ in version: update both.",
        );
        return;
      }
      const replay = route && new Replay(route, chip.points.length);
      const old = this.#drawing?.chip;
      const isSameChip = old?.name === chip.name && old.points.length === chip.points.length;
      const hadFocus = this.#chip.contains(document.activeElement) && document.hasFocus();
      const drawing = (this.#drawing = new Drawing(chip, replay));
      /** @param {Part | undefined} part */
      const again = (part) =>
        isSameChip && part
          ? drawing.parts.find(({ qubits }) => `${qubits}` === `${part.qubits}`)
          : undefined;
      this.#camera.isManual &&= isSameChip;
      this.#camera.bounds = boxAround(drawing.points);
      if (!isSameChip || !replay) this.#involved = [];
      this.#chip.replaceChildren(drawing.element);
      this.#heading.replaceChildren(
        html("h2", {}, chip.name),
        html("span", { class: "muted" }, totals(chip, replay)),
      );
      this.#legend.replaceChildren(...legendEntries(chip, replay));
      this.#caption.hidden = this.#fit.hidden = !replay;
      this.#rove(again(this.#focused) ?? drawing.qubits[route?.initialLayout[0] ?? 0]);
      if (hadFocus) this.#focused?.element.focus();
      this.#select(again(this.#selected));
      this.setLine(this.#line);
    }

    /** @param {number} line */
    setLine(line) {
      this.#line = line;
      const replay = this.#drawing?.replay;
      if (this.#drawing && replay) {
        const moment = replay.at(line);
        const involved = this.#drawing.show(replay, moment);
        if (involved.length > 0) this.#involved = involved;
        this.#caption.replaceChildren(
          html(
            "h3",
            {},
            `Line ${line + 1} `,
            html("span", { class: "price" }, price(replay, moment.steps)),
          ),
          html("p", {}, story(replay, moment)),
        );
        if (this.#selected?.qubits.length === 1) this.#select(this.#selected);
      }
      this.#aim();
    }

    /** The price of each line that has one, such as "+2 SWAPs". @returns {Map<number, string>} */
    costs() {
      const replay = this.#drawing?.replay;
      if (!replay) return new Map();
      const lines = replay.byLine(costlySteps(replay)).filter(([line]) => line !== NONE);
      return new Map(lines.map(([line, steps]) => [line, price(replay, steps)]));
    }

    /** Frames the qubits in use or, if their names would be too small to read, those of the line. */
    #aim() {
      const [camera, drawing] = [this.#camera, this.#drawing];
      if (!drawing) return;
      if (camera.isManual) return camera.refresh();
      // Idle qubits may be parked anywhere, so only those with a coupler in use count.
      const coupled = drawing.points.filter((_, qubit) => drawing.replay?.visited.has(qubit));
      const used = [...coupled, ...this.#involved];
      const whole = camera.bounds;
      const isSmall = camera.scaleFor(whole) * UNIT >= NUMBERED;
      const region = used.length === 0 || isSmall ? whole : boxAround(used);
      if (this.#involved.length === 0 || camera.scaleFor(region) * UNIT >= NAMED)
        return camera.frame(region);
      const line = boxAround(this.#involved);
      camera.reveal(line, Math.min(camera.scaleFor(line), LEGIBLE / UNIT));
    }

    #refit() {
      this.#camera.isManual = false;
      this.#involved = [];
      this.#aim();
    }

    #showAll() {
      this.#camera.isManual = true;
      this.#camera.frame(this.#camera.bounds);
    }

    /** @param {Node} target */
    #click(target) {
      if (this.#camera.hasDragged) return;
      const part = this.#drawing?.parts.find(({ element }) => element.contains(target));
      if (part) this.#rove(part).focus();
      this.#select(part === this.#selected ? undefined : part);
    }

    /** @param {KeyboardEvent} event */
    #press(event) {
      const [{ key }, from, parts] = [event, this.#focused, this.#drawing?.parts];
      if (!from || !parts || event.ctrlKey || event.metaKey || event.altKey) return;
      const turn = (/** @type {number} */ by) =>
        parts.at((parts.indexOf(from) + by) % parts.length);
      if (key in ARROWS) this.#visit(neighbour(parts, from, ARROWS[key]));
      // Crossing couplers share a midpoint, so the arrows alone cannot reach them all.
      else if (key === "PageDown" || key === "PageUp")
        this.#visit(turn(key === "PageUp" ? -1 : 1) ?? from);
      else if (key === "Enter" || key === " ") this.#select(from);
      else if (key === "Escape") this.#select(undefined);
      else if (key === "+" || key === "=") this.#camera.zoom(1 / 0.75);
      else if (key === "-") this.#camera.zoom(0.75);
      else if (key === "0") this.#refit();
      else return;
      event.preventDefault();
    }

    /** @param {Part} part */
    #visit(part) {
      this.#rove(part).focus({ preventScroll: true });
      this.#camera.reveal(boxAround([part]));
    }

    /** @param {Part} part */
    #rove(part) {
      this.#focused?.element.setAttribute("tabindex", "-1");
      this.#focused = part;
      part.element.setAttribute("tabindex", "0");
      return part.element;
    }

    #close() {
      this.#select(undefined);
      this.#focused?.element.focus();
    }

    /** @param {Part | undefined} part */
    #select(part) {
      this.#selected?.element.removeAttribute("aria-pressed");
      this.#selected = part;
      this.#details.hidden = !part;
      if (!part || !this.#drawing) return;
      part.element.setAttribute("aria-pressed", "true");
      this.#details.classList.toggle("above", part.y > this.#camera.y);
      const [name, facts] = this.#drawing.describe(part);
      const close = button("Close (Escape)", () => this.#close(), "×");
      close.className = "close";
      this.#details.replaceChildren(
        close,
        html("h3", {}, name),
        html("p", { class: "muted" }, facts),
      );
      const { replay } = this.#drawing;
      if (replay && part.coupler !== undefined)
        this.#details.append(linesUsing(replay, part, this.#onReveal));
    }
  }

  /** @param {Replay} replay */
  const costlySteps = (replay) =>
    replay.steps((step) => replay.kinds[step] === SWAP || replay.kinds[step] === BRIDGE);

  /** @param {Chip} chip @param {Replay | null} replay */
  function totals(chip, replay) {
    const size = counted(chip.points.length, "qubit");
    const hidden = chip.couplers.length > MOST_COUPLERS && "unused couplers not drawn";
    const facts = replay
      ? [
          `${replay.route.names.length} of ${size}`,
          price(replay, costlySteps(replay), "") || "no SWAPs",
        ]
      : [size, counted(chip.couplers.length, "coupler")];
    return joined([...facts, hidden], " · ");
  }

  /** A button for each line that uses a coupler. @param {Replay} replay @param {Part} coupler @param {(line: number) => void} onReveal */
  function linesUsing(replay, { qubits: [a, b] }, onReveal) {
    const key = pairKey(a, b);
    const uses = replay.steps((step) =>
      replay.couplers(step).some(([c, d]) => pairKey(c, d) === key),
    );
    const waiting = replay.byLine(uses);
    const list = html("ul", { "aria-label": "Lines that use it" });
    const extend = () => {
      const items = waiting.splice(0, LINES_AT_A_TIME).map(([line, steps]) => {
        const cost = price(replay, steps, "");
        if (line === NONE) return html("li", { class: "muted" }, `${cost} to restore the layout`);
        const note = html("span", { class: "muted" }, cost && ` · ${cost}`);
        const label = joined([`Go to line ${line + 1}`, cost]);
        return html(
          "li",
          {},
          button(label, () => onReveal(line), `Line ${line + 1}`, note),
        );
      });
      list.append(...items);
      if (waiting.length > 0) {
        const rest = counted(waiting.length, "more line");
        const more = html(
          "li",
          {},
          button(
            rest,
            () => {
              more.remove();
              extend()[0].querySelector("button")?.focus();
            },
            rest,
          ),
        );
        list.append(more);
      }
      return items;
    };
    extend();
    return list;
  }

  return {
    /**
     * @param {HTMLElement} element It needs a height, which the view fills.
     * @param {{onReveal?: (line: number) => void}} options `onReveal` hears of a click on a line.
     */
    mount: (element, { onReveal = () => {} } = {}) => new View(element, onReveal),
  };
})();
