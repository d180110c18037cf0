/** Hints and the lens while a gate is typed, saved and taken back. */
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const HEAD = `// qasmap: device=line:4
OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
`;
const CHAIN = "cx q[0], q[1];\ncx q[1], q[2];\ncx q[2], q[3];\nh q;\n";
const TEXT = `${HEAD}${CHAIN}cx q[0], q[2];\nh q;\n${CHAIN}\nh q;\n${CHAIN}`;
const UNSAVED = /\+\d+ (SWAP|bridge)s?.*since.the.last.save/;

const bench = new Workbench();

// At a higher effort, the hints of a first draft can outlast the lens that replaces it.
const settings = { "qasmap.effort": "fast", "editor.quickSuggestions": { other: "off" } };

before(() => bench.start({ files: { "chain.qasm": TEXT }, serverPath: SERVER, settings }));
after(() => bench.stop());

test("the lens says what a new gate costs, until the file is saved", async () => {
  await bench.open("chain.qasm");
  await bench.shows(bench.editor, /depth.\d+.on.line:4(?!.…)/);
  const layout = bench.editor.locator(".view-line", { hasText: "→" });
  const before = await layout.innerText();
  await bench.goToLine(15);
  await bench.page.keyboard.type("cx q[0], q[3];");
  await bench.shows(bench.editor, UNSAVED);
  await bench.shows(bench.editor, /cx.q\[0\],.q\[3\];.?\+\d/);
  await bench.until("the same layout", async () => (await layout.innerText()) === before);
  await bench.picture("unsaved-cost");

  await bench.page.keyboard.press("Control+s");
  await bench.lacks(bench.editor, UNSAVED);
});
