/** Finding the bug in a phase estimation: in the diagram, with the debugger, and on the chip. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

// Line 17 divides integers, so every angle there is 0.
const ESTIMATION = `OPENQASM 3.0;
include "stdgates.inc";
// qasmap: device=ibm_fez
const int n = 9;
qubit[n] c;
qubit tgt;
bit[n] out;
x tgt;
h c;
for int k in [0:n-1] {
  cp(2*pi*(173.0/512) * 2**k) c[k], tgt;
}
barrier c, tgt;
for int k in [0:3] { swap c[k], c[n-1-k]; }
for int j in [0:n-1] {
  for int k in [0:j-1] {
    cp(-pi * (1/2**(j-k))) c[k], c[j];
  }
  h c[j];
}
// qasmap: assert probability(c == 173) == 1
out = measure c;
`;

const bench = new Workbench();
const keys = () => bench.page.keyboard;
const variables = () => bench.page.locator(".debug-variables");
const stack = () => bench.page.locator(".debug-call-stack");
const press = (name: RegExp) =>
  bench.page.locator(".debug-toolbar").getByRole("button", { name }).click();
const gates = (kind = "g") => bench.webview.locator(`.qasmap-circuit ${kind} > title`);
const draws = (pattern: RegExp, kind?: string) =>
  bench.until(`${pattern} in the diagram`, async () =>
    pattern.test((await gates(kind).allTextContents()).join("\n")),
  );

async function goTo(line: number, column = 1): Promise<void> {
  await bench.page.locator(".tab", { hasText: "qpe.qasm" }).first().click();
  await keys().press("Control+g");
  await bench.pick(`:${line}:${column}`, `line ${line}`);
}

before(() => bench.start({ files: { "qpe.qasm": ESTIMATION }, serverPath: SERVER }));
after(() => bench.stop());

test("the diagram shows the angles of the cursor's line, which are all 0", async () => {
  await bench.open("qpe.qasm");
  await bench.shows(bench.editor, /\d+.SWAPs.*success.on.ibm_fez/);
  await bench.shows(bench.editor, /Lasts.[\d.]+.µs.·.two-qubit.depth.\d+/);
  await bench.run("qasmap: Show the Circuit Diagram");
  await draws(/H, line 9/);
  await goTo(17);
  await draws(/^(controlled P.* = 0, line 17\n?)+$/, ".lit");
  await bench.webview.locator(".cost").first().waitFor();
  await bench.picture("diagram");
});

test("a click goes to a gate's line, and one on a title closes its loop", async () => {
  await bench.webview.locator(".hadamard .halo").last().click();
  await bench.shows(bench.editor.locator(".active-line-number"), /^19$/);
  await goTo(11);
  await draws(/controlled P.*line 11/, ".lit");
  await bench.webview
    .locator(".open", { hasText: "k in [0:n-1]" })
    .locator(".halo")
    .click({ position: { x: 30, y: 10 } });
  await bench.until("a closed loop", async () => !(await gates(".phase.lit").count()));
  await bench.shows(bench.editor.locator(".active-line-number"), /^10$/);
});

test("F5 stops at a breakpoint in the loop, with no configuration", async () => {
  await goTo(17);
  await keys().press("F9");
  await keys().press("F5");
  await bench.shows(stack(), /for k = 0[^]*for j = 1[^]*main/);
  await bench.shows(variables(), /j\s*=\s*1\s+k\s*=\s*0/);
});

test("it goes on and back, and shows the angle", async () => {
  await press(/^Continue/);
  await bench.shows(stack(), /for k = 0[^]*for j = 2/);
  await press(/^Continue/);
  await bench.shows(stack(), /for k = 1[^]*for j = 2/);
  await press(/^Step Back/);
  await bench.shows(stack(), /for k = 0[^]*for j = 2/);
  await variables().getByText("Gates").click();
  await bench.shows(variables(), /cp c\[0\], c\[2\]\s*=\s*0/);
  await bench.picture("debugging");
});

test("the assertion stops the run", async () => {
  await bench.run("Remove All Breakpoints");
  await press(/^Continue/);
  await bench.shows(bench.editor, /fails: probability\(c == 173\) is 0\.\d+/);
  await bench.picture("assertion");
  await press(/^Stop/);
  await bench.lacks(bench.editor, /fails:/);
});

test("the diagram follows the mending, and says when it is old", async () => {
  await goTo(17, "    cp(-pi * (1".length + 1);
  await keys().type(".0");
  await draws(/= -π\/4, line 17/);
  await keys().type("?");
  await bench.shows(bench.webview.locator("#notice"), /Out of date.*line 17 has an error/);
  await keys().press("Backspace");
  await bench.webview.locator("#notice").waitFor({ state: "hidden" });
});

test("the mended run gives 173, as does the state at the cursor", async () => {
  await keys().press("F5");
  await bench.shows(bench.page.locator(".repl"), /out = "010101101" \(173\)/);
  await bench.run("View: Toggle Panel Visibility");
  await bench.run("qasmap: Show the State at the Cursor");
  await goTo(15);
  await bench.shows(bench.page.locator(".sidebar"), /After line 15[^]*\|1 010101101⟩.*\s*.*100%/);
});

test("the mapped circuit stands against time, in step with the device view", async () => {
  await bench.webview.getByText("Mapped", { exact: true }).click();
  await bench.shows(bench.webview.locator(".about"), /ibm_fez · \d+ SWAPs.* µs/);
  await goTo(17);
  await draws(/line 17/, ".lit");
  await bench.run("qasmap: Show the Device View");
  const device = bench.page.frameLocator("iframe.webview >> nth=1").frameLocator("#active-frame");
  await bench.shows(device.locator(".caption"), /Line 17/);
  await bench.picture("diagram-mapped");
});

test("noise shows beside the ideal", async () => {
  await goTo(1);
  await bench.run("View: Close Editors in Other Groups");
  await bench.run("qasmap: Simulate with the Device's Noise");
  await bench.shows(bench.webview.getByRole("table"), /Ideal\s+Noisy\s+010101101\s+1,024\s+100/);
  assert.ok((await bench.webview.getByRole("rowheader").count()) > 1);
  await bench.picture("noise");
});
