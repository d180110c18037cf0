/**
 * One user's sitting, from opening a file to saving it mapped. Each step builds on the last.
 * No server is named, so the bundled one runs.
 */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Workbench } from "./workbench";

// The three qubits all meet, so a line costs one move and a ring costs none.
const CIRCUIT = `OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
cx q[0], q[1];
h q;
cx q[1], q[2];
h q;
cz q[0], q[2];  // the far pair
`;
const ON_A_LINE = `// qasmap: device=line:3\n${CIRCUIT}`;
const H_TWICE = `${CIRCUIT}h q[0];\nh q[0];\n`;
const ODD_CHIP = '{"format": 1, "name": "$(bug)", "qubits": 3, "edges": [[0, 1], [1, 2]]}';
const HINT = /\+1 (SWAP|bridge)/;
const HEADER = /qasmap mapping/;

const bench = new Workbench();
const press = (keys: string) => bench.page.keyboard.press(keys);
const underlines = () => bench.editor.locator(".squiggly-warning, .squiggly-info");

async function undoToSource(): Promise<void> {
  await press("Control+z");
  await bench.lacks(bench.editor, HEADER);
  await bench.shows(bench.editor, /device=line:3/);
  await bench.shows(bench.editor, HINT);
}

async function setMapOnSave(mode: string): Promise<void> {
  await bench.run("Preferences: Open Settings (UI)");
  await bench.page.locator(".settings-editor .suggest-input-container").click();
  await bench.page.keyboard.type("qasmap.mapOnSave");
  await bench.shows(bench.page.locator(".settings-count-widget"), /^1 Setting/);
  await bench.page.locator('[data-key="qasmap.mapOnSave"] select').click();
  await bench.page
    .locator(".select-box-dropdown-list-container .monaco-list-row", { hasText: mode })
    .click();
  await bench.until("the setting", () => bench.read("../data/User/settings.json")!.includes(mode));
  await bench.run("View: Close Editor");
}

before(() =>
  bench.start({
    files: {
      "circuit.qasm": ON_A_LINE,
      "bare.qasm": CIRCUIT,
      "twice.qasm": H_TWICE,
      "named.qasm": `// qasmap: device=odd.device.json\n${CIRCUIT}`,
      "odd.device.json": ODD_CHIP,
      "wrong.device.json": ODD_CHIP.replace("3", '"three"'),
    },
  }),
);
after(() => bench.stop());

test("an opened file shows the diagnostic, the hint, the lens and the status", async () => {
  await bench.open("circuit.qasm");
  await bench.shows(bench.editor, HINT);
  await bench.shows(bench.editor.locator(".codelens-decoration"), /depth \d+/);
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  await underlines().waitFor();
  await press("F8");
  await bench.shows(bench.editor.locator(".marker-widget"), /q\[0\].*q\[2\].*non-adjacent/s);
  await press("Escape");
});

test("the status bar changes the device, as one undo step", async () => {
  await bench.statusItem.click();
  await bench.shows(bench.picker, /\d+ qubits/);
  await bench.pick("ring:3");
  await bench.shows(bench.editor, /device=ring:3/);
  await bench.shows(bench.statusItem, /ring:3 · no SWAPs/);
  await bench.lacks(bench.editor, HINT);
  await underlines().waitFor({ state: "detached" });
  await bench.goToLine(1);
  await undoToSource();
});

test("the quick fix maps the file, which verifies, and undo brings the source back", async () => {
  await bench.goToLine(9);
  await press("Control+.");
  await bench.shows(bench.page.locator(".action-widget"), /Map/);
  await press("Enter");
  await bench.shows(bench.editor, HEADER);
  await bench.shows(bench.editor, /the far pair/);
  await underlines().waitFor({ state: "detached" });
  await undoToSource();
  await bench.run("qasmap: Verify");
  await bench.shows(bench.notifications, /same|equivalent|verified/i);
  await bench.run("Notifications: Clear All Notifications");
});

test("the lens opens a diff, which follows edits and can be applied", async () => {
  await bench.editor.locator(".codelens-decoration a", { hasText: /preview/i }).click();
  const mapped = bench.editor.locator(".editor.modified");
  await bench.shows(mapped, HEADER);
  await bench.editor.locator(".editor.original .view-lines").click();
  await press("Control+End");
  await bench.page.keyboard.insertText("tdg q[1];");
  await bench.shows(mapped, /tdg/);
  await press("Shift+Home");
  await press("Backspace");
  await bench.lacks(mapped, /tdg/);
  await bench.page
    .locator(".editor-actions")
    .getByRole("button", { name: "Map to the Device" })
    .click();
  await bench.run("View: Close Editor");
  await bench.shows(bench.page.locator(".tab.active"), /^circuit.qasm\s*$/);
  await bench.shows(bench.editor, HEADER);
  await undoToSource();
});

test("the device view follows the cursor and the theme, and leads back to lines", async () => {
  const view = bench.webview;
  await bench.run("qasmap: Show the Device View");
  await bench.shows(view.locator("h2"), /line:3/);
  await bench.editor.locator(".view-line", { hasText: /\+1/ }).click({ position: { x: 1, y: 5 } });
  await bench.shows(view.locator(".caption"), HINT);
  await bench.goToLine(2);
  await bench.shows(view.locator(".caption"), /Line 2.*initial layout/s);

  await view.locator(".coupler").first().dispatchEvent("click");
  const link = view.locator(".details li button").first();
  const line = /\d+/.exec(await link.innerText())![0];
  await link.click();
  await bench.shows(bench.editor.locator(".active-line-number"), new RegExp(`^${line}$`));
  await bench.shows(view.locator(".caption"), new RegExp(`Line ${line}\\b`));

  const paper = () =>
    view.locator(".qasmap-view").evaluate((element) => getComputedStyle(element).backgroundColor);
  const before = await paper();
  await bench.run("Preferences: Toggle between Light/Dark Themes");
  await bench.until("other colours", async () => (await paper()) !== before);
});

test("a comparison lists each device's cost, and picks one", async () => {
  await bench.run("View: Focus First Editor Group");
  await bench.open("bare.qasm");
  await bench.shows(bench.statusItem, /Choose a device/);
  await bench.shows(bench.webview, /Choose a device/);
  await bench.run("qasmap: Compare Devices");
  await bench.shows(bench.picker, /depth \d+/);
  await bench.pick("ibm_fez");
  await bench.shows(bench.statusItem, /ibm_fez · 1 /);
  await bench.shows(bench.webview.locator("h2"), /ibm_fez/);
});

test("gates that cancel are faded, and a quick fix removes them", async () => {
  await bench.open("twice.qasm");
  await bench.editor.locator(".squiggly-inline-unnecessary").first().waitFor();
  await bench.goToLine(9);
  await press("Control+.");
  await bench.shows(bench.page.locator(".action-widget"), /Remove the redundant gates here/);
  await press("Enter");
  await bench.lacks(bench.editor, /h q\[0\];/);
  await press("Control+s");
});

test("a device's name is no icon in the lens, and the schema checks device files", async () => {
  await bench.open("named.qasm");
  await bench.shows(bench.editor.locator(".codelens-decoration"), /on \$.\(bug\)/);
  await bench.open("wrong.device.json");
  await underlines().waitFor();
  await press("F8");
  await bench.shows(bench.editor.locator(".marker-widget"), /Expected "integer"/);
  await bench.run("View: Close Editor");
});

test("saving writes a sidecar", async () => {
  await setMapOnSave("sidecar");
  await bench.open("bare.qasm");
  await press("Control+s");
  await bench.until("the sidecar", () => HEADER.test(bench.read("bare.mapped.qasm") ?? ""));
  assert.equal(bench.read("bare.qasm"), `// qasmap: device=ibm_fez\n${CIRCUIT}`);
});

test("saving maps in place, but leaves a file with errors as typed", async () => {
  await setMapOnSave("inPlace");
  await bench.open("circuit.qasm");
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  await press("Control+s");
  await bench.until("the mapped file", () => HEADER.test(bench.read("circuit.qasm")!));
  await undoToSource();

  await press("Control+End");
  await bench.page.keyboard.insertText("h nowhere;");
  await press("Control+s");
  await bench.shows(bench.notifications, /as typed/);
  await bench.until(
    "the text as typed",
    () => bench.read("circuit.qasm") === `${ON_A_LINE}h nowhere;`,
  );
  await bench.shows(bench.webview, /Out of date.*cannot be mapped/);
});

test("after a restart, the walkthrough's example works as an untitled buffer", async () => {
  await bench.run("qasmap: Restart the Server");
  await bench.run("Welcome: Open Walkthrough");
  await bench.pick("Get Started with qasmap");
  await bench.page.getByRole("button", { name: "Open an example", exact: true }).click();
  await bench.shows(bench.statusItem, /grid:2x3 · \d+ /);
  await bench.shows(bench.page.locator(".part.editor"), /x a\[0\];.*\+\d+ (SWAP|bridge)/s);
});
