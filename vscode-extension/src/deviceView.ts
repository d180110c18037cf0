/** The chip beside the editor. It shows the circuit that last had the cursor. */
import * as vscode from "vscode";
import { activeCircuit, isCircuit } from "./documents";
import { loadPage } from "./page";
import type { Server } from "./server";
import type { FromPage, ToDevice } from "./webview/messages";

const VIEW_TYPE = "qasmap.device";

const PAGE = {
  title: "Device",
  name: "device",
  body: '<p id="notice" role="status" hidden></p><main id="view" hidden></main>',
};

const NOTICES = {
  "no-device": "Choose a device in the status bar to see the circuit on it.",
  errors: "The circuit cannot be mapped as it stands: see the Problems panel.",
  mapping: "Mapping…",
  cancelled: "The mapping was cancelled.",
  ready: "",
};

const OLD = "Out of date: this is the mapping of an earlier text or device.";
/** A mapping that comes sooner than this replaces the last without a word. */
const QUIET_MS = 500;

export class DeviceView implements vscode.Disposable {
  #panel: vscode.WebviewPanel | undefined;
  #editor =
    activeCircuit() ?? vscode.window.visibleTextEditors.find(({ document }) => isCircuit(document));
  /** The document whose model the page has. */
  #shown: vscode.TextDocument | undefined;
  /** Whether that model has a route, and is not only the chip. */
  #hasRoute = false;
  #pending = new vscode.CancellationTokenSource();
  readonly #listeners: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly assets: vscode.Uri,
  ) {
    this.#listeners = vscode.Disposable.from(
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel) => Promise.resolve(this.#adopt(panel)),
      }),
      vscode.window.onDidChangeActiveTextEditor(() =>
        this.#follow(activeCircuit() ?? this.#editor),
      ),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === this.#editor) this.#postLine();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document === this.#editor?.document) this.#follow(undefined);
      }),
      server.onChange((status) => {
        this.#editor = activeCircuit() ?? this.#editor;
        if (!status || status.uri === this.#editor?.document.uri.toString()) void this.#refresh();
      }),
    );
  }

  show(): void {
    if (this.#panel) return this.#panel.reveal(undefined, true);
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    this.#adopt(vscode.window.createWebviewPanel(VIEW_TYPE, PAGE.title, place));
  }

  dispose(): void {
    this.#listeners.dispose();
  }

  #adopt(panel: vscode.WebviewPanel): void {
    this.#panel?.dispose();
    this.#panel = panel;
    panel.onDidDispose(() => (this.#panel = undefined));
    loadPage(panel, this.assets, PAGE);
    panel.webview.onDidReceiveMessage((message: FromPage) => {
      if ("reveal" in message) return this.#reveal(message.reveal);
      // The page loads afresh each time that it comes into sight.
      this.#shown = undefined;
      this.#hasRoute = false;
      return this.#refresh();
    });
  }

  #follow(editor: vscode.TextEditor | undefined): void {
    this.#editor = editor;
    if (editor && editor.document === this.#shown) this.#postLine();
    else void this.#refresh();
  }

  /** The last mapping stays in sight, marked as old, until there is a newer one. */
  async #refresh(): Promise<void> {
    this.#pending.cancel();
    if (!this.#panel?.visible) return;
    const document = this.#editor?.document;
    const status = document && this.server.status(document.uri);
    const state = status?.state;
    if (document !== this.#shown || state === "no-device") this.#showModel(undefined, null);
    if (!document) return this.#post({ notice: "Open an OpenQASM file to see it on its device." });
    if (!state) return this.#explain(this.server.problem ?? "Starting…");
    if (status.includer) return this.#explain("This file is a part of another: open that one.");

    const { token } = (this.#pending = new vscode.CancellationTokenSource());
    if (state === "mapping" && this.#hasRoute) {
      const timer = setTimeout(() => this.#explain(NOTICES.mapping), QUIET_MS);
      token.onCancellationRequested(() => clearTimeout(timer));
    } else if (state !== "ready") {
      this.#explain(NOTICES[state]);
    }
    if (state !== "ready" && (state !== "errors" || this.#hasRoute)) return;

    try {
      const view = await this.server.request(
        "qasmap/view",
        { uri: document.uri.toString() },
        token,
      );
      const isCurrent = view?.version === document.version && !token.isCancellationRequested;
      if (!isCurrent) return;
      this.#showModel(document, view.model, state === "ready");
      this.#post({ notice: NOTICES[state] });
    } catch (error) {
      if (!token.isCancellationRequested) this.#explain((error as Error).message);
    }
  }

  /** Says why the present text has no mapping to show. */
  #explain(why: string): void {
    this.#post({ notice: this.#hasRoute ? `${OLD} ${why}` : why, isOld: this.#hasRoute });
  }

  #showModel(document: vscode.TextDocument | undefined, model: unknown, hasRoute = false): void {
    this.#shown = document;
    this.#hasRoute = hasRoute;
    this.#postLine();
    this.#post({ model });
  }

  #postLine(): void {
    if (this.#editor) this.#post({ line: this.#editor.selection.active.line });
  }

  #post(message: ToDevice): void {
    if (this.#panel?.visible) void this.#panel.webview.postMessage(message);
  }

  async #reveal(line: number): Promise<void> {
    if (!this.#editor) return;
    const { document, viewColumn = vscode.ViewColumn.One } = this.#editor;
    const selection = new vscode.Range(line, 0, line, 0);
    // The focus stays in the list of lines, so that the keyboard can go on to the next.
    await vscode.window.showTextDocument(document, { viewColumn, selection, preserveFocus: true });
  }
}
