/** A panel that shows the circuit that last had the cursor, follows its line, and leads back to it. */
import * as vscode from "vscode";
import { activeCircuit, isCircuit } from "./documents";
import { loadPage, type Page } from "./page";
import type { Server } from "./server";
import type { FromPage, ToPanel } from "./webview/messages";

export abstract class SidePanel implements vscode.Disposable {
  protected panel: vscode.WebviewPanel | undefined;
  protected editor =
    activeCircuit() ?? vscode.window.visibleTextEditors.find(({ document }) => isCircuit(document));
  /** The document whose model the page has. */
  protected shown: vscode.TextDocument | undefined;
  readonly #listeners: vscode.Disposable;

  constructor(
    protected readonly server: Server,
    private readonly assets: vscode.Uri,
    private readonly page: Page,
  ) {
    this.#listeners = vscode.Disposable.from(
      vscode.window.registerWebviewPanelSerializer(`qasmap.${page.name}`, {
        deserializeWebviewPanel: (panel) => Promise.resolve(this.#adopt(panel)),
      }),
      vscode.window.onDidChangeActiveTextEditor(() => this.#follow(activeCircuit() ?? this.editor)),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === this.editor) this.#postLine();
      }),
      vscode.workspace.onDidCloseTextDocument((document) => {
        if (document === this.editor?.document) this.#follow(undefined);
      }),
      server.onChange((status) => {
        this.editor = activeCircuit() ?? this.editor;
        if (!status || status.uri === this.editor?.document.uri.toString()) void this.refresh();
      }),
    );
  }

  dispose(): void {
    this.#listeners.dispose();
  }

  protected abstract refresh(): Promise<void>;

  /** The page has lost its model: it loads afresh each time that it comes into sight. */
  protected abstract reset(isMapped: boolean): void;

  protected open(viewColumn: vscode.ViewColumn): void {
    const { name, title } = this.page;
    const place = { viewColumn, preserveFocus: true };
    this.#adopt(vscode.window.createWebviewPanel(`qasmap.${name}`, title, place));
  }

  protected showModel(document: vscode.TextDocument | undefined, model: unknown): void {
    this.shown = document;
    this.#postLine();
    this.post({ model });
  }

  protected post(message: ToPanel): void {
    if (this.panel?.visible) void this.panel.webview.postMessage(message);
  }

  #adopt(panel: vscode.WebviewPanel): void {
    this.panel?.dispose();
    this.panel = panel;
    panel.onDidDispose(() => (this.panel = undefined));
    loadPage(panel, this.assets, this.page);
    panel.webview.onDidReceiveMessage((message: FromPage) => {
      if ("reveal" in message) return this.#reveal(message.reveal);
      this.shown = undefined;
      this.reset(message.isMapped === true);
      return this.refresh();
    });
  }

  #follow(editor: vscode.TextEditor | undefined): void {
    this.editor = editor;
    if (editor && editor.document === this.shown) this.#postLine();
    else void this.refresh();
  }

  #postLine(): void {
    if (this.editor) this.post({ line: this.editor.selection.active.line });
  }

  async #reveal(line: number): Promise<void> {
    if (!this.editor) return;
    const { document, viewColumn = vscode.ViewColumn.One } = this.editor;
    const selection = new vscode.Range(line, 0, line, 0);
    // The focus stays in the panel, so that the keyboard can go on to the next line.
    await vscode.window.showTextDocument(document, { viewColumn, selection, preserveFocus: true });
  }
}
