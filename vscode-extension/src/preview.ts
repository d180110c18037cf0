/** The mapped circuit beside its source, as a diff that follows the typing. */
import path from "node:path";
import * as vscode from "vscode";
import { LANGUAGE } from "./documents";
import type { Server } from "./server";

const SCHEME = "qasmap-preview";

const previewOf = (source: vscode.Uri) =>
  vscode.Uri.from({ scheme: SCHEME, path: source.path, query: source.toString() });

/** The file that a preview shows; any other document stands for itself. */
export const sourceOf = (uri: vscode.Uri) =>
  uri.scheme === SCHEME ? vscode.Uri.parse(uri.query) : uri;

export function providePreviews(server: Server): vscode.Disposable {
  const changed = new vscode.EventEmitter<vscode.Uri>();
  return vscode.Disposable.from(
    changed,
    server.onChange((status) => {
      // While a statement is half typed, the last mapping stays.
      if (status?.state === "ready") changed.fire(previewOf(vscode.Uri.parse(status.uri)));
    }),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: (preview, token) =>
        server.request("qasmap/mapped", { uri: preview.query }, token).then(
          ({ text }) => text,
          (error: Error) => error.message.replace(/^/gm, "// "),
        ),
    }),
  );
}

export async function showPreview(server: Server, source: vscode.Uri): Promise<void> {
  // Asking first turns a refusal into a message, and lets a long wait be cancelled.
  await server.longRequest("Mapping", "qasmap/mapped", source);
  const preview = await vscode.workspace.openTextDocument(previewOf(source));
  await vscode.languages.setTextDocumentLanguage(preview, LANGUAGE);
  const title = `${path.basename(source.fsPath)} ↔ mapped`;
  await vscode.commands.executeCommand("vscode.diff", source, preview.uri, title);
}
