/** Going on with a file after it is mapped in place. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const SOURCE = `// qasmap: device=heavy-hex:3
OPENQASM 2.0;
include "qelib1.inc";
qreg data[2];
qreg check[1];
cz data[0], data[1];
h data[1];
cz data[1], check[0];
h check[0];
cz data[0], check[0];
`;

const bench = new Workbench();
const lens = (title: string) =>
  bench.editor.locator(".codelens-decoration").getByText(title, { exact: true });

before(() => bench.start({ files: { "circuit.qasm": SOURCE }, serverPath: SERVER }));
after(() => bench.stop());

test("operands say what they hold, and the lens counts the file's swaps", async () => {
  await bench.open("circuit.qasm");
  await lens("Map").click();
  await bench.shows(bench.editor, /cz q\[\d+\]: data\[0\], q\[\d+\]: check\[0\];/);
  await bench.shows(bench.editor, /1 SWAP, depth \d+ on heavy-hex:3\s*\|\s*Unmap/);
});

test("a gate on an unused qubit is marked, and stands in the way of unmapping", async () => {
  await bench.goToLine(1);
  await bench.page.keyboard.press("Control+End");
  await bench.page.keyboard.insertText("x q[12];");
  await bench.shows(bench.editor, /x q\[12\]: unused;/);
  await bench.editor.locator(".squiggly-warning").waitFor();
  await lens("Unmap").click();
  await bench.shows(bench.notifications, /q\[12\] holds none of the source's qubits/);
  await bench.picture("mapped-file");
});

test("the code action brings the source back", async () => {
  await bench.goToLine(17);
  await bench.page.keyboard.press("Shift+End");
  await bench.page.keyboard.press("Delete");
  await bench.lacks(bench.editor, /unused/);
  const menu = bench.page.locator(".action-widget");
  await bench.until("the action", async () => {
    await bench.page.keyboard.press("Control+Shift+r");
    await menu.getByText("Unmap to the source's qubits").waitFor({ timeout: 5000 });
    return true;
  });
  await bench.page.keyboard.press("Enter");
  await bench.shows(bench.editor, /qreg check\[1\];/);
  await bench.page.keyboard.press("Control+s");
  await bench.page.locator(".tab.active:not(.dirty)").waitFor();
  assert.equal(bench.read("circuit.qasm"), SOURCE);
});
