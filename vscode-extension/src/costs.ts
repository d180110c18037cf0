/** Marks the costly lines in the scroll bar, and leads to them in order of cost. */
import * as vscode from "vscode";
import { activeCircuit, isCircuit } from "./documents";
import type { CostEntry, Profile } from "./protocol";
import type { Server } from "./server";
import { literally } from "./words";

/** A line with at least this part of the costliest line's cost gets the wide mark. */
const MAJOR = 0.5;
const MESSAGE_MS = 5000;

export function markCosts(server: Server): vscode.Disposable {
  const [major, minor] = [vscode.OverviewRulerLane.Full, vscode.OverviewRulerLane.Left].map(
    (overviewRulerLane) =>
      vscode.window.createTextEditorDecorationType({
        overviewRulerLane,
        overviewRulerColor: new vscode.ThemeColor("qasmap.swap"),
      }),
  ) as [vscode.TextEditorDecorationType, vscode.TextEditorDecorationType];
  const latest = new WeakMap<vscode.TextEditor, object>();

  /** While the text is being mapped or has an error, the marks stay and move with it. */
  async function update(editor: vscode.TextEditor): Promise<void> {
    const { document } = editor;
    const status = server.status(document.uri);
    if (status?.state === "mapping" || status?.state === "errors") return;
    const turn = {};
    latest.set(editor, turn);
    let lines: CostEntry[] = [];
    if (status?.swaps || status?.bridges || status?.resynthesizedGates) {
      const profile = await profileOf(server, document.uri).catch(() => undefined);
      if (profile?.version !== document.version || latest.get(editor) !== turn) return;
      lines = profile.lines;
    }
    const isMajor = ({ share }: CostEntry) => share >= MAJOR * lines[0]!.share;
    const start = ({ line }: CostEntry) => new vscode.Range(line, 0, line, 0);
    editor.setDecorations(major, lines.filter(isMajor).map(start));
    editor.setDecorations(minor, lines.filter((entry) => !isMajor(entry)).map(start));
  }

  function updateAll(uri?: string): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      if (isCircuit(document) && (!uri || uri === document.uri.toString())) void update(editor);
    }
  }

  return vscode.Disposable.from(
    major,
    minor,
    server.onChange((status) => updateAll(status?.uri)),
    vscode.window.onDidChangeVisibleTextEditors(() => updateAll()),
  );
}

/** Goes down the ranking of lines, or with -1 up. From a line outside it, goes to the top. */
export async function stepCost(server: Server, uri: vscode.Uri, by: number): Promise<void> {
  const { lines, lineCount } = await profileOf(server, uri);
  const editor = activeCircuit();
  if (editor?.document.uri.toString() !== uri.toString()) return;
  const here = lines.findIndex(({ line }) => line === editor.selection.active.line);
  const rank = here < 0 ? 0 : (here + by + lines.length) % lines.length;
  const entry = lines[rank];
  if (entry) goTo(editor, entry.line);
  const news = entry
    ? `Cost ${rank + 1} of ${lineCount}: ${entry.label}, ${entry.percentage}`
    : "No line costs a SWAP";
  vscode.window.setStatusBarMessage(news, MESSAGE_MS);
}

export async function pickCost(server: Server, uri: vscode.Uri): Promise<void> {
  const profile = await profileOf(server, uri);
  const choices = (["lines", "definitions", "loops"] as const).flatMap((kind) => [
    { label: kind, kind: vscode.QuickPickItemKind.Separator, line: 0 },
    ...profile[kind].map(({ line, text, label, percentage }) => ({
      label: `${percentage}  ${literally(text)}`,
      description: `${label} · line ${line + 1}`,
      line,
    })),
  ]);
  const choice = await vscode.window.showQuickPick(choices, {
    placeHolder: profile.lineCount ? "Costliest first" : "No line costs a SWAP",
    matchOnDescription: true,
  });
  if (choice) goTo(await vscode.window.showTextDocument(uri), choice.line);
}

function profileOf(server: Server, uri: vscode.Uri): Promise<Profile> {
  return server.request("qasmap/profile", { uri: uri.toString() });
}

function goTo(editor: vscode.TextEditor, line: number): void {
  const column = editor.document.lineAt(line).firstNonWhitespaceCharacterIndex;
  editor.selection = new vscode.Selection(line, column, line, column);
  editor.revealRange(editor.selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
}
