/** Nothing that the user saves is lost, and nothing that is old passes for new. */
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { symlinkSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const HEAD = '// qasmap: device=line:3\nOPENQASM 2.0;\ninclude "qelib1.inc";\n';
const GATES = "qreg q[3];\ncx q[0], q[1];\nh q;\ncx q[1], q[2];\nh q;\ncz q[0], q[2];\n";
const PLAIN = HEAD + GATES;
const MAPPED = `OPENQASM 2.0;
// qasmap mapping, format 1: qubit i of this file is qubit i of the device.
//   device:   line:3
//   initial:  a[0]=0
//   final:    a[0]=0
//   figures:  method=auto swaps=0
qreg q[3];
`;
const MARK = /^\/\/ OUT OF DATE/;

const bench = new Workbench();
const press = (keys: string) => bench.page.keyboard.press(keys);
const holds = (name: string, pattern: RegExp) =>
  bench.until(`${name} to hold ${pattern}`, () => pattern.test(bench.read(name) ?? ""));

async function append(text: string): Promise<void> {
  await bench.editor.locator(".view-lines").click();
  await press("Control+End");
  await bench.page.keyboard.insertText(text);
}

async function openAndSave(name: string, sidecar: string): Promise<void> {
  await bench.open(name);
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  await bench.editor.locator(".view-lines").click();
  await press("Control+s");
  await holds(sidecar, /Checksum/);
}

async function firstProblemIs(pattern: RegExp): Promise<void> {
  await bench.editor.locator(".squiggly-warning").first().waitFor();
  await bench.editor.locator(".view-lines").click();
  await press("Control+Home");
  await press("F8");
  await bench.shows(bench.editor.locator(".marker-widget"), pattern);
}

/** The mapping process of this workbench's server, which is started through a link of its own. */
function worker(): number {
  const rows = execFileSync("ps", ["-e", "-ww", "-o", "pid=,ppid=,args="], { encoding: "utf8" })
    .split("\n")
    .map((row) => row.trim().split(/\s+/));
  const server = rows.find((row) => row.includes(path.join(bench.folder, "../qasmap-lsp")));
  return Number(rows.find((row) => row[1] === server![0] && !row.includes("apart"))![0]);
}

before(async () => {
  const link = path.join(bench.folder, "../qasmap-lsp");
  symlinkSync(SERVER, link);
  await bench.start({
    files: {
      "main.qasm": `${HEAD}include "lib.inc";\n${GATES}mine q[0];\n`,
      "lib.inc": "// No first line gives the language away.\ngate mine a { u3(2^2, 0, 0) a; }\n",
      "x.qasm": PLAIN,
      "x.qasm2": `${PLAIN}tdg q[1];\n`,
      "x_quil.quil": "mine",
      "shrinks.qasm": PLAIN,
      "alone.mapped.qasm": MAPPED,
    },
    serverPath: link,
    settings: { "qasmap.mapOnSave": "sidecar" },
  });
});
after(() => bench.stop());

test("an export is untitled, and what is saved of it outlives the server", async () => {
  await bench.open("x.qasm");
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  await bench.run("qasmap: Export");
  await bench.pick("Quil");
  await bench.shows(bench.editor, /CNOT 0 1/);
  await bench.shows(bench.page.locator(".tab.active"), /x_quil_2\.quil/);
  assert.equal(bench.read("x_quil_2.quil"), undefined);
  await append("X 2");
  await bench.picture("export");
  await press("Control+s");
  await holds("x_quil_2.quil", /CNOT 0 1.*X 2/s);
  // The file takes the place of the untitled document, which would close an open palette.
  await bench.shows(bench.page.locator(".breadcrumbs-control"), /x_quil_2\.quil/);
  await bench.run("qasmap: Restart the Server");
  await bench.open("main.qasm");
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  assert.match(bench.read("x_quil_2.quil")!, /X 2/);
  assert.equal(bench.read("x_quil.quil"), "mine");
});

test("an include is OpenQASM, read as its includer reads it", async () => {
  await openAndSave("main.qasm", "main.mapped.qasm");
  await bench.run("qasmap: Simulate");
  await bench.shows(bench.webview, /1,024 shots/);
  await bench.open("lib.inc");
  await bench.shows(bench.page.locator('[id="status.editor.mode"]'), /OpenQASM/);
  await bench.shows(bench.editor, /Read as a part of main\.qasm/);
  assert.equal(await bench.editor.locator(".squiggly-error").count(), 0);
  await bench.lacks(bench.webview, /out of date/i);
});

test("saving it rewrites the sidecar, and the histogram says that it is old", async () => {
  const first = bench.read("main.mapped.qasm");
  await append("gate more a { t a; }\n");
  await bench.shows(bench.webview, /Out of date: the file or an include has changed/);
  await bench.picture("include");
  await press("Control+s");
  await bench.until("a new sidecar", () => {
    const text = bench.read("main.mapped.qasm")!;
    return text !== first && !MARK.test(text);
  });
  await bench.run("View: Close All Editor Groups");
});

test("a device view and a preview that outlast a syntax error say that they are old", async () => {
  await bench.open("x.qasm");
  await bench.run("qasmap: Show the Device View");
  await bench.shows(bench.webview.locator("h2"), /line:3/);
  await append("?");
  await bench.shows(bench.webview, /Out of date.*cannot be mapped/);
  await bench.picture("device-view");
  await press("Backspace");
  await bench.lacks(bench.webview, /Out of date/);

  await bench.run("View: Close Editors in Other Groups");
  await bench.run("qasmap: Preview the Mapped Circuit");
  const mapped = bench.editor.locator(".editor.modified");
  await bench.shows(mapped, /qasmap mapping/);
  await bench.editor.locator(".editor.original .view-lines").first().click();
  await press("Control+End");
  await bench.page.keyboard.insertText("?");
  await bench.shows(mapped, /OUT OF DATE.*qasmap mapping/s);
  await press("Backspace");
  await bench.lacks(mapped, /OUT OF DATE/);
});

test("two sources with one stem get a sidecar each", async () => {
  await openAndSave("x.qasm", "x.mapped.qasm");
  await openAndSave("x.qasm2", "x.mapped.qasm2");
  assert.match(bench.read("x.mapped.qasm2")!, /tdg/);
  assert.doesNotMatch(bench.read("x.mapped.qasm")!, /tdg/);
});

test("when a source loses its qubits, it and its sidecar say so", async () => {
  await openAndSave("shrinks.qasm", "shrinks.mapped.qasm");
  await bench.goToLine(4);
  await press("Control+Shift+End");
  await press("Backspace");
  await press("Control+s");
  await bench.shows(bench.notifications, /was not written, because/);
  await firstProblemIs(/out of date.*has no qubits/s);
  await bench.open("shrinks.mapped.qasm");
  await bench.shows(bench.editor, /OUT OF DATE/);
  await firstProblemIs(/out of date.*has no qubits/s);
  await bench.picture("sidecar");
});

test("Verify says when there is nothing to compare", async () => {
  await bench.open("alone.mapped.qasm");
  await bench.run("qasmap: Verify");
  await bench.shows(bench.notifications, /nothing to compare/);
});

test("a window that closes during the mapping leaves the sidecar marked", async () => {
  await bench.open("x.qasm");
  await bench.shows(bench.statusItem, /line:3 · 1 /);
  const stalled = worker();
  process.kill(stalled, "SIGSTOP");
  try {
    await append("sdg q[1];\n");
    await press("Control+s");
    await holds("x.qasm", /sdg/);
    await bench.page.reload();
    await holds("x.mapped.qasm", MARK);
    await bench.open("x.qasm");
    await firstProblemIs(/x\.mapped\.qasm is out of date/);
  } finally {
    // Its server may have ended it already.
    spawnSync("kill", ["-CONT", `${stalled}`]);
  }
  await press("Control+s");
  await holds("x.mapped.qasm", /^(?!\/\/ OUT OF DATE).*sdg/s);
});
