/** Takes the pictures in docs/images/ from the packaged extension. `make screenshots` runs it. */
import { readFileSync } from "node:fs";
import path from "node:path";
import { REPOSITORY, SERVER, Workbench } from "../vscode-extension/test/workbench/workbench";

const THEMES = { light: "Light Modern", dark: "Dark Modern" };
const WINDOW = { width: 1260, height: 1010 };
const EDITOR = { width: 820, height: 544 };
const SETTLING_MS = 5000;
/** Where the pointer raises no tooltip. */
const EMPTY_SPOT = [470, 15] as const;
const ADDER = readFileSync(path.join(REPOSITORY, "examples/adder.qasm"), "utf8").replace(
  /device=.*/,
  "device=ibm_fez",
);

const PHASE_ESTIMATION = `// Estimates the phase 0.34 to four bits.
OPENQASM 3.0;
include "stdgates.inc";

qubit[4] q;
qubit target;

x target;
h q;
for int i in [0:3] {
  cp(2 * pi * 0.34 * 2 ** (3 - i)) q[i], target;
}

// The inverse Fourier transform
for int i in [0:3] {
  for int j in [0:i - 1] {
    cp(-pi / 2 ** (i - j)) q[j], q[i];
  }
  h q[i];
}

bit[4] estimate = measure q;
`;

const UNCLUTTERED = {
  "workbench.activityBar.location": "hidden",
  "workbench.layoutControl.enabled": false,
  "window.commandCenter": false,
  "breadcrumbs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.lightbulb.enabled": "off",
  "editor.occurrencesHighlight": "off",
  "editor.scrollBeyondLastLine": false,
};

/** Puts the cursor on a costly line, with the device view beside it and the diagram below. */
async function showTheChip(bench: Workbench): Promise<void> {
  const { editor } = bench;
  await bench.open("adder.qasm");
  await bench.run("View: Toggle Primary Side Bar Visibility");
  await bench.shows(editor, /depth \d+/);
  const panel = (number: number) =>
    bench.page.frameLocator(`iframe.webview >> nth=${number}`).frameLocator("#active-frame");
  await bench.run("qasmap: Show the Device View");
  await panel(0).locator(".caption").waitFor();
  await dragEdge(bench, "width");
  await editor.locator(".view-line").first().click();
  await bench.run("qasmap: Show the Circuit Diagram");
  await panel(1).locator(".cost").first().waitFor();
  await dragEdge(bench, "height");
  await editor
    .locator(".view-line", { hasText: /\+\d+\sSWAP/ })
    .first()
    .click({ position: { x: 1, y: 5 } });
  await bench.shows(panel(0).locator(".caption"), /Line \d+ \+\d+ SWAP/);
}

/** The text needs more than half of the window. */
async function dragEdge(bench: Workbench, side: "width" | "height"): Promise<void> {
  const { mouse } = bench.page;
  const box = (await bench.editor.boundingBox())!;
  const at = (size: number): [number, number] =>
    side === "width" ? [box.x + size, 300] : [300, box.y + size];
  await mouse.move(...at(box[side]));
  await mouse.down();
  await mouse.move(...at(EDITOR[side]), { steps: 3 });
  await mouse.up();
}

async function showAHistogram(bench: Workbench): Promise<void> {
  await bench.run("View: Close All Editor Groups");
  await bench.page.setViewportSize({ ...WINDOW, height: 600 });
  await bench.run("View: Toggle Primary Side Bar Visibility");
  await bench.open("phase.qasm");
  await bench.run("View: Toggle Primary Side Bar Visibility");
  await bench.editor.locator(".codelens-decoration a", { hasText: "Simulate" }).click();
  await bench.webview.getByRole("button", { name: "Outcome" }).click();
}

/** Stops in the inner loop, with the gate that is to come and the amplitudes in view. */
async function showTheDebugger(bench: Workbench): Promise<void> {
  const { page } = bench;
  await page.setViewportSize({ ...WINDOW, height: 700 });
  await bench.editor.locator(".view-line", { hasText: "-pi" }).click({ position: { x: 1, y: 5 } });
  await bench.run("View: Close Editors in Other Groups");
  await page.keyboard.press("F9");
  await page.keyboard.press("F5");
  await bench.shows(page.locator(".debug-call-stack"), /for j = 0/);
  await bench.run("View: Toggle Panel Visibility");
  for (const pane of ["Watch", "Breakpoints"]) {
    await page.locator(".pane-header", { hasText: pane }).click({ position: { x: 10, y: 10 } });
  }
  for (const scope of ["Amplitudes", "Gates"]) {
    await page.locator(".debug-variables").getByText(scope).click();
  }
}

async function photograph(bench: Workbench, name: string, theme: string): Promise<void> {
  const { page } = bench;
  await bench.run("Preferences: Color Theme");
  await bench.shows(bench.picker, /Dark Modern/);
  await bench.pick(theme);
  await page
    .locator(`.monaco-workbench[class*="${theme.toLowerCase().replace(" ", "_")}"]`)
    .waitFor();
  await page.mouse.move(...EMPTY_SPOT);
  await page.waitForTimeout(SETTLING_MS);
  const top = (await page.locator(".part.editor").boundingBox())!.y;
  await page.screenshot({
    path: path.join(REPOSITORY, `docs/images/${name}.png`),
    clip: { x: 0, y: top, width: WINDOW.width, height: page.viewportSize()!.height - top },
  });
}

const SCENES = { vscode: showTheChip, histogram: showAHistogram, debugger: showTheDebugger };

async function main(): Promise<void> {
  const bench = new Workbench();
  try {
    await bench.start({
      files: { "adder.qasm": ADDER, "phase.qasm": PHASE_ESTIMATION },
      serverPath: SERVER,
      settings: UNCLUTTERED,
      window: { viewport: WINDOW, deviceScaleFactor: 1.5 },
    });
    for (const [name, arrange] of Object.entries(SCENES)) {
      await arrange(bench);
      for (const [shade, theme] of Object.entries(THEMES)) {
        await photograph(bench, `${name}-${shade}`, theme);
      }
    }
  } finally {
    await bench.stop();
  }
}

void main();
