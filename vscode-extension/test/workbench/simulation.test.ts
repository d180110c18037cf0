/** The Simulate lens and its histogram. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n';
// Three shots in four give 11, and the rest give 00.
const LOPSIDED = `${HEAD}qubit[2] q;\nry(2*pi/3) q[0];\ncx q[0], q[1];\n`;
const LONG = `${HEAD}qubit[24] q;
for int layer in [1:300] {
  rx(0.3) q;
  for int i in [0:23] { cx q[i], q[(i + 1 + layer % 20) % 24]; }
}
`;
const MARKUP = "<b>&amp;.qasm";

const bench = new Workbench();
const simulate = () =>
  bench.editor.locator(".codelens-decoration a", { hasText: "Simulate" }).click();
const outcomes = () => bench.webview.getByRole("rowheader").allInnerTexts();

before(() =>
  bench.start({
    files: { [MARKUP]: LOPSIDED, "long.qasm": LONG, "wrong.qasm": `${HEAD}qubit q;\nh r;\n` },
    serverPath: SERVER,
  }),
);
after(() => bench.stop());

test("the lens opens a histogram, in which the file's name stays text", async () => {
  await bench.open(MARKUP);
  await simulate();
  await bench.shows(bench.webview.getByRole("table"), /11\s+7\d\d\s+7\d\.\d%/);
  assert.equal(await bench.webview.getByRole("heading").innerText(), MARKUP);
  assert.deepEqual(await outcomes(), ["11", "00"]);
  const [long, short] = await bench.webview
    .locator(".bar")
    .evaluateAll((bars) => bars.map((bar) => bar.clientWidth));
  assert.equal(Math.round(long! / short!), 3);
});

test("the keyboard sorts it, and it follows the theme", async () => {
  await bench.webview.getByRole("button", { name: "Outcome", exact: true }).press("Enter");
  await bench.shows(bench.webview.locator('[aria-sort="ascending"]'), /Outcome/);
  assert.deepEqual(await outcomes(), ["00", "11"]);
  const bar = bench.webview.locator(".bar").first();
  const colour = () => bar.evaluate((element) => getComputedStyle(element).backgroundColor);
  const first = await colour();
  await bench.editor.locator(".view-lines").click();
  await bench.run("Preferences: Toggle between Light/Dark Themes");
  await bench.until("another colour", async () => (await colour()) !== first);
});

test("an edit marks it as old, until the next run", async () => {
  await bench.goToLine(6);
  await bench.page.keyboard.insertText("x q[0];");
  await bench.shows(bench.webview, /has changed/);
  await bench.run("qasmap: Simulate");
  await bench.lacks(bench.webview, /has changed/);
  assert.deepEqual(await outcomes(), ["01", "10"]);
});

test("a long run shows its progress, and Cancel ends it", async () => {
  await bench.open("long.qasm");
  await simulate();
  await bench.shows(bench.notifications, /Simulating long\.qasm/);
  await bench.notifications.locator(".monaco-progress-container.discrete").waitFor();
  await bench.notifications.getByRole("button", { name: "Cancel" }).click();
  await bench.lacks(bench.notifications, /Simulating/);
  assert.deepEqual(await outcomes(), ["01", "10"]);
});

test("a refusal names the line", async () => {
  await bench.open("wrong.qasm");
  await simulate();
  await bench.shows(bench.notifications, /nothing was simulated, because line 4/);
});
