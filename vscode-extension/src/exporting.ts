/** Asks for the language in a picker, where the server's own question would be six buttons. */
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
];

export async function exportCircuit(server: Server, target: Target): Promise<void> {
  const to =
    target.to ?? (await vscode.window.showQuickPick(LANGUAGES, { title: "Export to" }))?.to;
  if (to) await server.execute("qasmap.export", { ...target, to });
}
