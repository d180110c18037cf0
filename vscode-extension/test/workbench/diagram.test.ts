/** Seeing a bug in the diagram, and mending it. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

// The division is of integers, so every angle is 0.
const CIRCUIT = `// qasmap: device=line:4
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
bit[4] out;
gate pair a, b { h a; cx a, b; }
pair q[0], q[1];
for int j in [1:3] {
  for int k in [0:j-1] {
    cp(pi * (1/2**(j-k))) q[k], q[j];
  }
  h q[j];
}
out = measure q;
`;

const bench = new Workbench();
const press = (keys: string) => bench.page.keyboard.press(keys);
const gates = (kind = "g") => bench.webview.locator(`.qasmap-circuit ${kind} > title`);
const shows = (pattern: RegExp, kind?: string) =>
  bench.until(`${pattern} in the diagram`, async () =>
    pattern.test((await gates(kind).allTextContents()).join("\n")),
  );

before(() => bench.start({ files: { "circuit.qasm": CIRCUIT }, serverPath: SERVER }));
after(() => bench.stop());

test("the cursor lights its gates, which show their angles and costs", async () => {
  await bench.open("circuit.qasm");
  await bench.shows(bench.statusItem, /line:4 · \d/);
  await bench.run("qasmap: Show the Circuit Diagram");
  await shows(/pair, line 7/);
  await bench.goToLine(10);
  await shows(/^(controlled P.* = 0, line 10\n?)+$/, ".lit");
  assert.ok(await bench.webview.locator(".cost").count());
  await bench.picture("diagram");
});

test("the diagram follows the typing, and says when it is old", async () => {
  await press("Home");
  for (let left = "cp(pi * (1".length; left > 0; left--) await press("ArrowRight");
  await bench.page.keyboard.type(".0");
  await shows(/= π\/4, line 10/);
  await bench.page.keyboard.type("?");
  await bench.shows(bench.webview.locator("#notice"), /Out of date.*line 10 has an error/);
  await press("Backspace");
  await bench.webview.locator("#notice").waitFor({ state: "hidden" });
});

test("a click opens a box and goes to its line", async () => {
  await bench.goToLine(7);
  await bench.webview.locator(".own.lit .halo").click();
  await shows(/controlled X, line 6/);
  await bench.webview.locator(".pauli .halo").click();
  await bench.shows(bench.editor.locator(".active-line-number"), /^6$/);
});

test("the mapped circuit stands against time", async () => {
  await bench.webview.getByText("Mapped", { exact: true }).click();
  await bench.shows(bench.webview.locator(".about"), /line:4 · \d.* steps/);
  await shows(/inserted SWAP/);
  await bench.editor.click();
  await bench.goToLine(10);
  await bench.run("qasmap: Show the Device View");
  const device = bench.page.frameLocator("iframe.webview >> nth=1").frameLocator("#active-frame");
  await bench.shows(device.locator(".caption"), /Line 10/);
  await bench.picture("diagram-mapped");
});
