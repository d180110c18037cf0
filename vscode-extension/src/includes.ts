/** Makes a file OpenQASM to the editor when an open circuit includes it. */
import * as vscode from "vscode";
import { LANGUAGE } from "./documents";
import type { Server } from "./server";

export function claimIncludes(server: Server): vscode.Disposable {
  /** Each is claimed once, so that the user can choose another language. */
  const claimed = new WeakSet<vscode.TextDocument>();

  function claim(): void {
    const { textDocuments } = vscode.workspace;
    const included = textDocuments.flatMap(({ uri }) => server.status(uri)?.includes ?? []);
    const uris = new Set(included.map((uri) => vscode.Uri.parse(uri).toString()));
    for (const document of textDocuments) {
      // A half-typed path may lead to a file that is in another language for good reason.
      const isFree = document.languageId === "plaintext" || document.uri.path.endsWith(".inc");
      if (!isFree || claimed.has(document) || !uris.has(document.uri.toString())) continue;
      claimed.add(document);
      void vscode.languages.setTextDocumentLanguage(document, LANGUAGE);
    }
  }

  return vscode.Disposable.from(
    server.onChange(claim),
    vscode.workspace.onDidOpenTextDocument(claim),
  );
}
