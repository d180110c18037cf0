/** Which documents are circuits that the server knows. */
import * as vscode from "vscode";

export const LANGUAGE = "openqasm";

/** Previews, and the old side of a diff, get highlighting only. */
export const CIRCUITS = ["file", "untitled"].map((scheme) => ({ language: LANGUAGE, scheme }));

export function isCircuit(document: vscode.TextDocument): boolean {
  return vscode.languages.match(CIRCUITS, document) > 0;
}

export function activeCircuit(): vscode.TextEditor | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor && isCircuit(editor.document) ? editor : undefined;
}
