/** The circuit's diagram, below the editor. */
import * as vscode from "vscode";
import type { Server } from "./server";
import { SidePanel } from "./sidePanel";

const PAGE = {
  title: "Circuit",
  name: "circuit",
  body: '<p id="notice" role="status" hidden></p><main id="view"></main>',
};

/** A half-typed statement that is finished sooner than this passes without a word. */
const QUIET_MS = 700;

export class CircuitView extends SidePanel {
  #isMapped = false;
  #isBusy = false;
  #isStale = false;
  #warning: NodeJS.Timeout | undefined;

  constructor(server: Server, assets: vscode.Uri) {
    super(server, assets, PAGE);
  }

  async show(): Promise<void> {
    if (this.panel) return this.panel.reveal(undefined, true);
    const { editor } = this;
    await vscode.commands.executeCommand("workbench.action.newGroupBelow");
    this.open(vscode.ViewColumn.Active);
    if (editor) await vscode.window.showTextDocument(editor.document, editor.viewColumn);
  }

  protected reset(isMapped: boolean): void {
    this.#isMapped = isMapped;
  }

  /** One request runs at a time, so that quick typing in a long file makes no queue. */
  protected async refresh(): Promise<void> {
    this.#isStale = true;
    if (this.#isBusy) return;
    this.#isBusy = true;
    while (this.#isStale && this.panel?.visible) {
      this.#isStale = false;
      await this.#draw();
    }
    this.#isBusy = false;
  }

  async #draw(): Promise<void> {
    const [document, mapped] = [this.editor?.document, this.#isMapped];
    if (!document) return this.#explain(undefined, "Open an OpenQASM file to see its circuit.");
    const status = this.server.status(document.uri);
    if (!status) return this.#explain(document, this.server.problem ?? "Starting…");
    if (mapped && status.state === "mapping") return this.#explain(document, "Mapping…");
    // Asking would start the mapping again.
    if (mapped && status.state === "cancelled")
      return this.#explain(document, "The mapping was cancelled.");
    const isWanted = () => document === this.editor?.document && mapped === this.#isMapped;
    try {
      const uri = document.uri.toString();
      const { model } = await this.server.request("qasmap/diagram", { uri, mapped });
      if (!isWanted()) return;
      clearTimeout(this.#warning);
      this.showModel(document, model);
      this.post({ notice: "" });
    } catch (error) {
      const { message } = error as Error;
      if (isWanted()) this.#explain(document, `${message[0]?.toUpperCase()}${message.slice(1)}`);
    }
  }

  /** The document's last diagram stays in sight, marked as old, until there is a newer one. */
  #explain(document: vscode.TextDocument | undefined, why: string): void {
    clearTimeout(this.#warning);
    if (document && document === this.shown) {
      const notice = `Out of date. ${why}`;
      this.#warning = setTimeout(() => this.post({ notice, isOld: true }), QUIET_MS);
    } else {
      this.showModel(undefined, why);
      this.post({ notice: "" });
    }
  }
}
