/* The ranked list of what costs most: lines, definitions or loops. */
import { button, html } from "./elements.js";
import { counted } from "./words.js";
/** @import { Profile, ProfileEntry } from "./model.js" */

const KINDS = /** @type {const} */ ({ lines: "Lines", definitions: "Definitions", loops: "Loops" });
/** @typedef {keyof typeof KINDS} Kind */

/** @type {Record<string, number>} */
const LIST_KEYS = { ArrowUp: -1, ArrowDown: 1 };

export class ProfilePanel {
  element = html("section", { class: "profile", "aria-label": "Cost profile", hidden: "" });
  /** @type {Profile | null} */
  #profile = null;
  /** @type {Kind} */
  #kind = "lines";
  #line = 0;
  /** The rank of the entry on that line, or -1. */
  #rank = -1;
  #onReveal;
  #list = html("div", { role: "listbox", tabindex: 0, "aria-label": "Costliest first" });
  #toggle = button("Show or hide the costs", () => this.#expand(!!this.#list.hidden), "Costs");
  #position = html("span", { class: "muted position" });
  #tabs = /** @type {Kind[]} */ (Object.keys(KINDS)).map((kind) => ({
    kind,
    element: button(`Rank the ${kind}`, () => this.#choose(kind), KINDS[kind]),
  }));

  /** @param {(line: number) => void} onReveal */
  constructor(onReveal) {
    this.#onReveal = onReveal;
    const steps = html(
      "span",
      { class: "steps" },
      button("Previous cost", () => this.step(-1), "↑"),
      button("Next cost", () => this.step(1), "↓"),
    );
    const tabs = this.#tabs.map(({ element }) => element);
    this.element.append(
      html("header", {}, this.#toggle, ...tabs, this.#position, steps),
      this.#list,
    );
    this.#expand(true);
    this.#list.addEventListener("keydown", (event) => {
      if (!(event.key in LIST_KEYS)) return;
      event.preventDefault();
      this.step(LIST_KEYS[event.key]);
    });
  }

  /** @returns {ProfileEntry[]} */
  get #entries() {
    return this.#profile?.[this.#kind] ?? [];
  }

  /** @param {Profile | null} profile */
  show(profile) {
    this.#profile = profile;
    this.element.hidden = !profile?.lines.length;
    if (this.#entries.length === 0) this.#kind = "lines";
    for (const { kind, element } of this.#tabs) {
      element.hidden = !profile?.[kind].length;
      element.setAttribute("aria-current", `${kind === this.#kind}`);
    }
    this.#list.replaceChildren(...this.#entries.map((entry, rank) => this.#row(entry, rank)));
    this.setLine(this.#line);
  }

  /** Marks the entry on a line. @param {number} line */
  setLine(line) {
    const entries = this.#entries;
    this.#line = line;
    // Two loops can start on one line, so the rank stays if it can.
    if (entries[this.#rank]?.line !== line)
      this.#rank = entries.findIndex((entry) => entry.line === line);
    this.#list.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    const row = this.#list.children[this.#rank];
    const count = this.#kind === "lines" ? (this.#profile?.lineCount ?? 0) : entries.length;
    this.#position.textContent = row
      ? `${this.#rank + 1} of ${count.toLocaleString("en")}`
      : counted(count, this.#kind.slice(0, -1));
    this.#list.setAttribute("aria-activedescendant", row?.id ?? "");
    row?.setAttribute("aria-selected", "true");
    row?.scrollIntoView({ block: "nearest" });
  }

  /** Goes down or up the ranking. From a line outside it, goes to the top. @param {number} by */
  step(by) {
    const { length } = this.#entries;
    if (length) this.#visit(this.#rank < 0 ? 0 : (this.#rank + by + length) % length);
  }

  /** @param {number} rank */
  #visit(rank) {
    this.#rank = rank;
    this.setLine(this.#entries[rank].line);
    this.#onReveal(this.#line);
  }

  /** @param {Kind} kind */
  #choose(kind) {
    this.#kind = kind;
    this.#expand(true);
    this.#list.scrollTop = 0;
    this.show(this.#profile);
  }

  /** @param {boolean} isExpanded */
  #expand(isExpanded) {
    this.#list.hidden = !isExpanded;
    this.#toggle.setAttribute("aria-expanded", `${isExpanded}`);
  }

  /** @param {ProfileEntry} entry @param {number} rank */
  #row({ line, text, label, share, percentage }, rank) {
    const bar = html("span", { class: "share" }, percentage);
    bar.style.setProperty("--filled", `${(100 * share) / (this.#entries[0].share || 1)}%`);
    const row = html(
      "div",
      { role: "option", id: `rank-${rank}`, title: `${text} ${label}` },
      bar,
      html("span", { class: "muted line" }, `${line + 1}`),
      html("span", { class: "code" }, text),
      html("span", { class: "label" }, label),
    );
    row.addEventListener("click", () => this.#visit(rank));
    return row;
  }
}
