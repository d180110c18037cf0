/** Takes the pictures in docs/images/ from the packaged extension. `make screenshots` runs it. */
import { readFileSync } from "node:fs";
import path from "node:path";
import { REPOSITORY, SERVER, Workbench } from "../vscode-extension/test/workbench/workbench";

const THEMES = { light: "Default Light Modern", dark: "Default Dark Modern" };
const CIRCUIT = readFileSync(path.join(REPOSITORY, "examples/adder.qasm"), "utf8");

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

async function photograph(bench: Workbench, theme: string): Promise<void> {
  const { page, editor } = bench;
  await bench.open("adder.qasm");
  await bench.run("View: Toggle Primary Side Bar Visibility");
  await bench.shows(editor, /\+\d+ SWAP/);
  await bench.shows(editor, /depth \d+/);
  await bench.run("qasmap: Show the Device View");
  await editor
    .locator(".view-line", { hasText: /\+\d+\sSWAP/ })
    .first()
    .click({ position: { x: 1, y: 5 } });
  await bench.shows(bench.webview, /Line \d+ \+\d+ SWAP/);
  await page.mouse.move(0, 0);
  await page.waitForTimeout(1000);

  const top = (await page.locator(".part.editor").boundingBox())!.y;
  const { width, height } = page.viewportSize()!;
  await page.screenshot({
    path: path.join(REPOSITORY, `docs/images/vscode-${theme}.png`),
    clip: { x: 0, y: top, width, height: height - top },
  });
}

async function main(): Promise<void> {
  for (const [theme, name] of Object.entries(THEMES)) {
    const bench = new Workbench();
    try {
      await bench.start({
        files: { "adder.qasm": CIRCUIT },
        serverPath: SERVER,
        settings: { ...UNCLUTTERED, "workbench.colorTheme": name },
        window: { viewport: { width: 1160, height: 790 }, deviceScaleFactor: 1.5 },
      });
      await photograph(bench, theme);
    } finally {
      await bench.stop();
    }
  }
}

void main();
