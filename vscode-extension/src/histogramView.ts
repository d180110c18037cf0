/** Simulates a circuit, and shows its outcomes beside the editor. */
import path from "node:path";
import * as vscode from "vscode";
import { loadPage } from "./page";
import type { Histogram } from "./protocol";
import type { Server } from "./server";
import type { ToHistogram } from "./webview/messages";

const PAGE = {
  title: "Simulation",
  name: "histogram",
  body: `
    <h1 id="name"></h1>
    <p id="caption" role="status"></p>
    <p id="stale" role="status" hidden></p>
    <table aria-labelledby="caption">
      <thead><tr>
        <th scope="col" id="by-outcome"><button>Outcome</button></th>
        <th scope="col" id="by-shots"><button>Shots</button></th>
        <th scope="col" colspan="2" id="share">Share</th>
        <th scope="col" colspan="2" id="noisy" hidden>Noisy</th>
      </tr></thead>
      <tbody></tbody>
    </table>
    <p id="rest" hidden></p>`,
};

const CHANGED = "Out of date: the file or an include has changed since this simulation.";
const UNWATCHED = "This may be out of date: qasmap is no longer following the file.";

export class HistogramView implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  #uri: vscode.Uri | undefined;
  #shown: ToHistogram | undefined;
  readonly #listeners: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly assets: vscode.Uri,
  ) {
    const review = () => {
      if (this.#shown && this.#shown.warning !== this.#warning(this.#shown.histogram))
        this.#show(this.#shown);
    };
    this.#listeners = vscode.Disposable.from(
      server.onChange(review),
      vscode.workspace.onDidCloseTextDocument(review),
    );
  }

  async simulate(uri: vscode.Uri, noise = false): Promise<void> {
    const name = path.basename(uri.fsPath);
    await vscode.workspace.openTextDocument(uri);
    const histogram = await this.server.longRequest(`Simulating ${name}`, "qasmap/simulate", uri, {
      noise,
    });
    this.#uri = uri;
    this.#panel?.reveal(undefined, true);
    this.#panel ??= this.#open();
    this.#show({ name, histogram });
  }

  dispose(): void {
    this.#listeners.dispose();
    this.#panel?.dispose();
  }

  #open(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const options = { enableFindWidget: true };
    const panel = vscode.window.createWebviewPanel("qasmap.histogram", PAGE.title, place, options);
    panel.onDidDispose(() => (this.#panel = undefined));
    // The page loads afresh each time that it comes into sight, and then asks.
    panel.webview.onDidReceiveMessage(() => this.#shown && this.#show(this.#shown));
    loadPage(panel, this.assets, PAGE);
    return panel;
  }

  #warning({ fingerprint }: Histogram): string {
    const status = this.#uri && this.server.status(this.#uri);
    if (!status) return UNWATCHED;
    return status.fingerprint === fingerprint ? "" : CHANGED;
  }

  #show({ name, histogram }: Omit<ToHistogram, "warning">): void {
    this.#shown = { name, histogram, warning: this.#warning(histogram) };
    void this.#panel?.webview.postMessage(this.#shown);
  }
}
