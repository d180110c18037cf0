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
  /** The last mapping in each open preview, by its source's URI. */
  const texts = new Map<string, string>();
  return vscode.Disposable.from(
    changed,
    server.onChange((status) => {
      if (status && status.state !== "mapping" && status.state !== "cancelled")
        changed.fire(previewOf(vscode.Uri.parse(status.uri)));
    }),
    vscode.workspace.onDidCloseTextDocument((document) => {
      // A change of language closes a document only to open it again.
      if (document.isClosed && document.uri.scheme === SCHEME) texts.delete(document.uri.query);
    }),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      onDidChange: changed.event,
      async provideTextDocumentContent({ query: uri }, token) {
        try {
          texts.set(uri, (await server.request("qasmap/mapped", { uri }, token)).text);
          return texts.get(uri);
        } catch (error) {
          // While a statement is half typed, the last mapping stays.
          const [last, { message }] = [texts.get(uri), error as Error];
          const notice = (last ? `OUT OF DATE: ${message}` : message).replace(/^/gm, "// ");
          return `${notice}\n${last ?? ""}`;
        }
      },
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
