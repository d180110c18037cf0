/** The chip beside the editor. */
import * as vscode from "vscode";
import type { Server } from "./server";
import { SidePanel } from "./sidePanel";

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

export class DeviceView extends SidePanel {
  /** Whether the page's model has a route, and is not only the chip. */
  #hasRoute = false;
  #pending = new vscode.CancellationTokenSource();

  constructor(server: Server, assets: vscode.Uri) {
    super(server, assets, PAGE);
  }

  show(): void {
    if (this.panel) this.panel.reveal(undefined, true);
    else this.open(vscode.ViewColumn.Beside);
  }

  protected reset(): void {
    this.#hasRoute = false;
  }

  /** The last mapping stays in sight, marked as old, until there is a newer one. */
  protected async refresh(): Promise<void> {
    this.#pending.cancel();
    if (!this.panel?.visible) return;
    const document = this.editor?.document;
    const status = document && this.server.status(document.uri);
    const state = status?.state;
    if (document !== this.shown || state === "no-device") this.#show(undefined, null);
    if (!document) return this.post({ notice: "Open an OpenQASM file to see it on its device." });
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
      this.#show(document, view.model, state === "ready");
      this.post({ notice: NOTICES[state] });
    } catch (error) {
      if (!token.isCancellationRequested) this.#explain((error as Error).message);
    }
  }

  /** Says why the present text has no mapping to show. */
  #explain(why: string): void {
    this.post({ notice: this.#hasRoute ? `${OLD} ${why}` : why, isOld: this.#hasRoute });
  }

  #show(document: vscode.TextDocument | undefined, model: unknown, hasRoute = false): void {
    this.#hasRoute = hasRoute;
    this.showModel(document, model);
  }
}
