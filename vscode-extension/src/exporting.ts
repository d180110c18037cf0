/** Opens an export as an untitled document, which is no file until the user saves it. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import * as vscode from "vscode";
import type { Target } from "./protocol";
import type { Server } from "./server";

const LANGUAGES = [
  { to: "qasm2", label: "OpenQASM 2" },
  { to: "qasm3", label: "OpenQASM 3" },
  { to: "quil", label: "Quil" },
  { to: "projectq", label: "ProjectQ" },
  { to: "qsharp", label: "Q#" },
  { to: "cirq", label: "Cirq" },
  { to: "braket", label: "Amazon Braket" },
];

export async function exportCircuit(server: Server, target: Target): Promise<void> {
  const to =
    target.to ?? (await vscode.window.showQuickPick(LANGUAGES, { title: "Export to" }))?.to;
  if (!to) return;
  const { name, text } = await server.request("qasmap/export", { ...target, to });
  const uri = freeName(vscode.Uri.parse(target.uri), name);
  const document = await vscode.workspace.openTextDocument(uri);
  const edit = new vscode.WorkspaceEdit();
  edit.insert(document.uri, new vscode.Position(0, 0), text);
  await vscode.window.showTextDocument(document, { preview: false });
  await vscode.workspace.applyEdit(edit);
}

/** Beside the source, and with a number if a file or a document has the name. */
function freeName(source: vscode.Uri, wish: string): vscode.Uri {
  const root = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? homedir();
  const folder = source.scheme === "file" ? path.dirname(source.fsPath) : root;
  const { name, ext } = path.parse(wish);
  const opened = new Set(vscode.workspace.textDocuments.map(({ uri }) => uri.fsPath));
  let file = path.join(folder, wish);
  for (let number = 2; existsSync(file) || opened.has(file); number++)
    file = path.join(folder, `${name}_${number}${ext}`);
  return vscode.Uri.file(file).with({ scheme: "untitled" });
}
