/** Simulates a circuit, and shows its outcomes beside the editor. */
import path from "node:path";
import * as vscode from "vscode";
import { loadPage } from "./page";
import type { Server } from "./server";
import type { ToHistogram } from "./webview/messages";

const PAGE = {
  title: "Simulation",
  name: "histogram",
  body: `
    <h1 id="name"></h1>
    <p id="caption" role="status"></p>
    <p id="stale" role="status" hidden>The file has changed since this simulation.</p>
    <table aria-labelledby="caption">
      <thead><tr>
        <th scope="col" id="by-outcome"><button>Outcome</button></th>
        <th scope="col" id="by-shots"><button>Shots</button></th>
        <th scope="col" colspan="2">Share</th>
      </tr></thead>
      <tbody></tbody>
    </table>
    <p id="rest" hidden></p>`,
};

export class HistogramView implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  #document: vscode.TextDocument | undefined;
  #shown: ToHistogram | undefined;
  readonly #listener = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    const isNews = document === this.#document && contentChanges.length > 0;
    if (isNews && this.#shown && !this.#shown.isStale)
      this.#show({ ...this.#shown, isStale: true });
  });

  constructor(
    private readonly server: Server,
    private readonly assets: vscode.Uri,
  ) {}

  async simulate(uri: vscode.Uri): Promise<void> {
    const name = path.basename(uri.fsPath);
    const document = await vscode.workspace.openTextDocument(uri);
    const { version } = document;
    const histogram = await this.server.longRequest(`Simulating ${name}`, "qasmap/simulate", uri);
    this.#document = document;
    this.#panel?.reveal(undefined, true);
    this.#panel ??= this.#open();
    this.#show({ name, histogram, isStale: document.version !== version });
  }

  dispose(): void {
    this.#listener.dispose();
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

  #show(message: ToHistogram): void {
    this.#shown = message;
    void this.#panel?.webview.postMessage(message);
  }
}
