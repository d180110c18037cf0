/** Runs in the histogram's page. It is a table, so that a screen reader gets every figure. */
import { editor } from "./editor";
import type { ToHistogram } from "./messages";

type Count = [bits: string, count: number, noisy: number | undefined];

const ORDERS = {
  "by-shots": {
    direction: "descending",
    compare: (a: Count, b: Count) => b[1] + (b[2] ?? 0) - a[1] - (a[2] ?? 0),
  },
  "by-outcome": { direction: "ascending", compare: (a: Count, b: Count) => (a[0] < b[0] ? -1 : 1) },
};
const percent = new Intl.NumberFormat("en", { style: "percent", minimumFractionDigits: 1 });
const part = (id: string) => document.getElementById(id)!;

let shown: ToHistogram | undefined;
let order: keyof typeof ORDERS = "by-shots";

function element(tag: string, className: string, ...content: (string | Node)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...content);
  return made;
}

function share(count: number, shots: number, most: number, className: string): HTMLElement[] {
  const bar = element("div", className);
  bar.style.width = `${(100 * count) / most}%`;
  bar.hidden = count === 0;
  return [
    element("td", "figure", percent.format(count / shots)),
    Object.assign(element("td", "track", bar), { ariaHidden: "true" }),
  ];
}

function row([bits, count, noisy]: Count, shots: number, most: number): HTMLElement {
  return element(
    "tr",
    "",
    Object.assign(element("th", "bits", bits), { scope: "row" }),
    element("td", "figure", count.toLocaleString("en")),
    ...share(count, shots, most, "bar"),
    ...(noisy === undefined ? [] : share(noisy, shots, most, "bar noisy")),
  );
}

function draw(): void {
  if (!shown) return;
  const { caption, shots, noisy } = shown.histogram;
  const counts = shown.histogram.counts.map(([bits, count], at): Count => [
    bits,
    count,
    noisy?.[at],
  ]);
  document.body.classList.toggle("paired", Boolean(noisy));
  part("share").textContent = noisy ? "Ideal" : "Share";
  part("noisy").hidden = !noisy;
  part("name").textContent = shown.name;
  part("caption").textContent = caption;
  part("stale").textContent = shown.warning;
  part("stale").hidden = !shown.warning;
  for (const [id, { direction }] of Object.entries(ORDERS)) {
    part(id).ariaSort = id === order ? direction : null;
  }
  const most = Math.max(...counts.map(([, count, other]) => Math.max(count, other ?? 0)));
  const rows = counts.toSorted(ORDERS[order].compare).map((count) => row(count, shots, most));
  document.querySelector("tbody")!.replaceChildren(...rows);
  const rest = counts.reduce((left, [, count]) => left - count, shots);
  part("rest").textContent = `Shots with other outcomes: ${rest.toLocaleString("en")}`;
  part("rest").hidden = rest === 0;
}

for (const id of Object.keys(ORDERS) as (typeof order)[]) {
  part(id).addEventListener("click", () => {
    order = id;
    draw();
  });
}
window.addEventListener("message", ({ data }: MessageEvent<ToHistogram>) => {
  shown = data;
  draw();
});
editor.postMessage({ isLoaded: true });
