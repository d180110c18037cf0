/** Finding the bug in a phase estimation, with F5 and no configuration. */
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const ESTIMATION = `OPENQASM 3.0;
include "stdgates.inc";
const int n = 9;
qubit[n] c;
qubit tgt;
bit[n] out;
x tgt;
h c;
for int k in [0:n-1] {
  cp(2*pi*(173.0/512) * 2**k) c[k], tgt;
}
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
const variables = () => bench.page.locator(".debug-variables");
const stack = () => bench.page.locator(".debug-call-stack");
const press = (name: RegExp) =>
  bench.page.locator(".debug-toolbar").getByRole("button", { name }).click();

before(() => bench.start({ files: { "qpe.qasm": ESTIMATION }, serverPath: SERVER }));
after(() => bench.stop());

test("F5 stops at a breakpoint in the loop", async () => {
  await bench.open("qpe.qasm");
  await bench.shows(bench.editor, /Simulate/);
  await bench.goToLine(15);
  await bench.page.keyboard.press("F9");
  await bench.page.keyboard.press("F5");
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

test("the assertion stops the run until the angle is mended", async () => {
  await bench.run("Remove All Breakpoints");
  await press(/^Continue/);
  await bench.shows(bench.editor, /fails: probability\(c == 173\) is 0\.\d+/);
  await bench.picture("assertion");
  await press(/^Stop/);
  await bench.lacks(bench.editor, /fails:/);
  await bench.editor.locator(".view-lines").click();
  await bench.page.keyboard.press("Control+g");
  await bench.pick(":15:16", "line 15");
  await bench.page.keyboard.insertText(".0");
  await bench.page.keyboard.press("F5");
  await bench.shows(bench.page.locator(".repl"), /out = "010101101" \(173\)/);
});

test("the state follows the cursor, and noise shows beside the ideal", async () => {
  await bench.run("qasmap: Show the State at the Cursor");
  await bench.editor.locator(".view-lines").click();
  await bench.goToLine(13);
  await bench.shows(bench.page.locator(".sidebar"), /After line 13[^]*\|1 010101101⟩.*\s*.*100%/);
  await bench.page.keyboard.press("Control+End");
  await bench.page.keyboard.insertText("// qasmap: device=ibm_fez");
  await bench.run("qasmap: Simulate with the Device's Noise");
  await bench.shows(bench.webview.getByRole("table"), /Ideal\s+Noisy\s+010101101\s+1,024\s+100/);
  await bench.picture("state-and-noise");
});
