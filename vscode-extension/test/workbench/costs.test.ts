/** Finding the cost in a long file, and choosing a better device for it. */
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { SERVER, Workbench } from "./workbench";

const HEAD = `// qasmap: device=line:5
OPENQASM 3.0;
include "stdgates.inc";
qubit[5] q;
`;
const TRIANGLE = "cx q[0], q[1];\ncx q[1], q[2];\ncx q[2], q[0];\n";
const FILLER = "rx(0.25) q[3];\ncx q[3], q[4];\n".repeat(490);
const LONG = `${HEAD}${FILLER}for int k in [1:40] {\nrz(pi / k) q[0];\n${TRIANGLE}}\n${FILLER}${TRIANGLE}`;
const CALM = HEAD + "cx q[0], q[4];\nh q[0];\ncx q[4], q[2];\nt q[4];\n".repeat(50);
const TRIANGLES = "0 1\n1 2\n2 0\n2 3\n3 4\n";

const bench = new Workbench();
const press = (keys: string) => bench.page.keyboard.press(keys);
const statusBar = () => bench.page.locator(".statusbar");

/** How many rows of the scroll bar have the colour of SWAPs. */
function markedRows(): Promise<number> {
  return bench.editor.locator("canvas.decorationsOverviewRuler").evaluate((element) => {
    const canvas = element as unknown as {
      height: number;
      getContext(kind: string): { getImageData(...box: number[]): { data: number[] } };
    };
    const { data } = canvas.getContext("2d").getImageData(2, 0, 1, canvas.height);
    return data.filter((red, n) => n % 4 === 0 && red === 0xbc && data[n + 1] === 0x4c).length;
  });
}

before(() =>
  bench.start({
    files: { "long.qasm": LONG, "calm.qasm": CALM, "lab.txt": TRIANGLES },
    serverPath: SERVER,
    settings: { "workbench.colorCustomizations": { "qasmap.swap": "#bc4c00" } },
  }),
);
after(() => bench.stop());

test("a file that placement fixes has one quiet underline", async () => {
  await bench.open("calm.qasm");
  await bench.shows(bench.statusItem, /line:5 · no SWAPs/);
  await bench.editor.locator(".squiggly-warning").first().waitFor({ state: "detached" });
  await bench.editor.locator(".squiggly-info").waitFor();
  await bench.picture("calm");
});

test("the scroll bar marks the costs, and F7 goes through them", async () => {
  await bench.open("long.qasm");
  await bench.until("marks in the scroll bar", async () => (await markedRows()) > 0);
  await press("F7");
  await bench.shows(statusBar(), /Cost 1 of \d: 1 \w+ \(40 at run time\).*Ln 9[89]\d/s);
  await press("F7");
  await bench.shows(statusBar(), /Cost 2 of/);
  await press("Shift+F7");
  await bench.shows(statusBar(), /Cost 1 of/);
});

test("the list and the device view lead to the costly loop", async () => {
  await bench.run("qasmap: Show the Costliest Lines");
  await bench.shows(bench.picker, /for int k/);
  await bench.picture("cost-list");
  await bench.pick("for int k in");
  await bench.shows(statusBar(), /Ln 985,/);
  await bench.run("qasmap: Show the Device View");
  await bench.webview.locator(".profile [role=option]").first().click();
  await bench.shows(bench.webview.locator(".caption"), /\+1 /);
  await bench.picture("costs");
});

test("the hover on an angle in a loop gives its values", async () => {
  await bench.editor.click();
  await bench.goToLine(986);
  for (let column = 0; column < 8; column++) await press("ArrowRight");
  await bench.run("Show or Focus Hover");
  await bench.shows(bench.page.locator(".monaco-hover"), /k = 2: +1\.570796327 +\/\/ 90°/);
  await bench.picture("loop-hover");
  await press("Escape");
});

test("a device file is compared, and its row agrees with the lens", async () => {
  await bench.run("qasmap: Compare Devices");
  await bench.shows(bench.picker, /ibm_/);
  await bench.picture("compare");
  await bench.picker.locator("input[type=text]").fill("lab.txt");
  const row = await bench.picker.locator(".monaco-list-row", { hasText: "lab.txt" }).innerText();
  const figures = /0 SWAPs, depth \d+/.exec(row)?.[0];
  assert.ok(figures, row);
  await bench.pick("lab.txt");
  await bench.goToLine(1);
  await bench.shows(bench.editor.locator(".codelens-decoration"), new RegExp(`${figures} on lab`));
  await bench.until("the marks to go", async () => (await markedRows()) === 0);
});
