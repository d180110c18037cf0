/** The active file's device and price. A click picks another device. */
import * as vscode from "vscode";
import { activeCircuit } from "./documents";
import type { Status } from "./protocol";
import type { Server } from "./server";
import { statusText, statusTooltip } from "./words";

export function showStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("device", vscode.StatusBarAlignment.Right, 101);
  item.name = "qasmap Device";
  const lastReady = new WeakMap<vscode.TextDocument, Status>();

  function update(): void {
    const document = activeCircuit()?.document;
    if (!document) return item.hide();
    const status = server.status(document.uri);
    // The device is the includer's.
    if (status?.includer) return item.hide();
    if (server.problem) {
      item.text = "$(error) qasmap";
      item.tooltip = `${server.problem} Click to try again.`;
    } else if (status) {
      if (status.state === "ready") lastReady.set(document, status);
      item.text = statusText(status, lastReady.get(document));
      item.tooltip = statusTooltip(status);
    } else {
      item.text = "$(loading~spin) qasmap";
      item.tooltip = "Starting…";
    }
    item.command = server.problem ? "qasmap.restart" : "qasmap.chooseDevice";
    item.show();
  }

  update();
  return vscode.Disposable.from(
    item,
    server.onChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // A change of language closes the document and opens it again.
    vscode.workspace.onDidOpenTextDocument(update),
  );
}
