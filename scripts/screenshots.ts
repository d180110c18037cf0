/** Takes the pictures in docs/images/ from the packaged extension. `make screenshots` runs it. */
import { readFileSync } from "node:fs";
import path from "node:path";
import { REPOSITORY, SERVER, Workbench } from "../vscode-extension/test/workbench/workbench";

const THEMES = { light: "Light Modern", dark: "Dark Modern" };
const WINDOW = { width: 1210, height: 810 };
const EDITOR_WIDTH = 740;
const SETTLING_MS = 3000;
const CIRCUIT = readFileSync(path.join(REPOSITORY, "examples/adder.qasm"), "utf8");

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

/** Puts the cursor on a costly line, with the device view beside it. */
async function showTheChip(bench: Workbench): Promise<void> {
  const { editor } = bench;
  await bench.open("adder.qasm");
  await bench.run("View: Toggle Primary Side Bar Visibility");
  await bench.shows(editor, /depth \d+/);
  await bench.run("qasmap: Show the Device View");
  await editor
    .locator(".view-line", { hasText: /\+\d+\sSWAP/ })
    .first()
    .click({ position: { x: 1, y: 5 } });
  await bench.shows(bench.webview, /Line \d+ \+\d+ SWAP/);

  // The lens needs more than half of the window.
  const { mouse } = bench.page;
  const { x, width } = (await editor.boundingBox())!;
  await mouse.move(x + width, 300);
  await mouse.down();
  await mouse.move(EDITOR_WIDTH, 300, { steps: 3 });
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

async function photograph(bench: Workbench, name: string, theme: string): Promise<void> {
  const { page } = bench;
  await bench.run("Preferences: Color Theme");
  await bench.shows(bench.picker, /Dark Modern/);
  await bench.pick(theme);
  await bench.until(
    theme,
    async () => (await bench.webview.getAttribute("data-vscode-theme-id")) === theme,
  );
  await page.mouse.move(EDITOR_WIDTH / 2, 15);
  await page.waitForTimeout(SETTLING_MS);
  const top = (await page.locator(".part.editor").boundingBox())!.y;
  await page.screenshot({
    path: path.join(REPOSITORY, `docs/images/${name}.png`),
    clip: { x: 0, y: top, width: WINDOW.width, height: page.viewportSize()!.height - top },
  });
}

const SCENES = { vscode: showTheChip, histogram: showAHistogram };

async function main(): Promise<void> {
  const bench = new Workbench();
  try {
    await bench.start({
      files: { "adder.qasm": CIRCUIT, "phase.qasm": PHASE_ESTIMATION },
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
