/** The state after the cursor's line, in a view that works only while it is in sight. */
import * as vscode from "vscode";
import { activeCircuit } from "./documents";
import type { CursorState } from "./protocol";
import type { Server } from "./server";

const PAUSE_MS = 150;
const BAR_CELLS = 12;
const percent = new Intl.NumberFormat("en", { style: "percent", maximumSignificantDigits: 4 });

type Row = vscode.TreeItem & { rows?: Row[] };

export function showState(server: Server): vscode.Disposable {
  const changed = new vscode.EventEmitter<undefined>();
  let groups: Row[] = [];
  let asked = "";
  let timer: NodeJS.Timeout | undefined;
  let request: vscode.CancellationTokenSource | undefined;
  const view = vscode.window.createTreeView<Row>("qasmap.state", {
    treeDataProvider: {
      onDidChangeTreeData: changed.event,
      getTreeItem: (row) => row,
      getChildren: (parent) => (parent ? parent.rows : groups),
    },
  });

  function show(message: string, rows: Row[]): void {
    [view.message, groups] = [message, rows];
    changed.fire(undefined);
  }

  async function update(): Promise<void> {
    const editor = activeCircuit();
    if (!view.visible || !editor) return;
    const { uri, version } = editor.document;
    const { line } = editor.selection.active;
    const question = [uri, version, line, server.status(uri)?.fingerprint].join();
    if (question === asked) return;
    asked = question;
    request?.cancel();
    const { token } = (request = new vscode.CancellationTokenSource());
    try {
      const answer = server.request("qasmap/state", { uri: uri.toString(), line }, token);
      const place = { location: { viewId: "qasmap.state" } };
      const state = await vscode.window.withProgress(place, () => answer);
      if (!token.isCancellationRequested) show(state.caption, groupsOf(state));
    } catch (error) {
      if (!token.isCancellationRequested) show((error as Error).message, []);
    }
  }

  function soon(): void {
    clearTimeout(timer);
    timer = setTimeout(() => void update(), PAUSE_MS);
  }

  soon();
  return vscode.Disposable.from(
    view,
    view.onDidChangeVisibility(soon),
    server.onChange(soon),
    vscode.window.onDidChangeActiveTextEditor(soon),
    vscode.window.onDidChangeTextEditorSelection(soon),
    { dispose: () => clearTimeout(timer) },
  );
}

function groupsOf({ legend, states, qubits }: CursorState): Row[] {
  const collapsibleState = vscode.TreeItemCollapsibleState.Expanded;
  const likeliest = states.map(({ ket, probability, phase }) => ({
    label: ket,
    description: `${percent.format(probability)}, phase ${phase}  ${bar(probability)}`,
    accessibilityInformation: { label: `${ket}, ${percent.format(probability)}, phase ${phase}` },
  }));
  const each = qubits.map(({ name, description, isEntangled }) => ({
    label: name,
    description,
    iconPath: new vscode.ThemeIcon(isEntangled ? "link" : "circle-small"),
  }));
  return [
    { id: "states", label: "Likeliest", description: legend, rows: likeliest, collapsibleState },
    { id: "qubits", label: "Qubits", rows: each, collapsibleState },
  ];
}

function bar(probability: number): string {
  return "▰".repeat(Math.round(probability * BAR_CELLS)).padEnd(BAR_CELLS, "▱");
}
