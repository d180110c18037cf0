/** Wires the commands, the status bar and the views to the language server. */
import { readFile } from "node:fs/promises";
import * as vscode from "vscode";
import { LSPErrorCodes, ResponseError } from "vscode-languageclient/node";
import { CircuitView } from "./circuitView";
import { markCosts, pickCost, stepCost } from "./costs";
import { provideDebugging } from "./debugging";
import { chooseDevice, compareDevices } from "./devices";
import { DeviceView } from "./deviceView";
import { LANGUAGE } from "./documents";
import { exportCircuit } from "./exporting";
import { HistogramView } from "./histogramView";
import { claimIncludes } from "./includes";
import { providePreviews, showPreview, sourceOf } from "./preview";
import type { Target } from "./protocol";
import { Server } from "./server";
import { showState } from "./stateView";
import { showStatusBar } from "./statusBar";
import { literally } from "./words";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  const assets = vscode.Uri.joinPath(context.extensionUri, "dist");
  const deviceView = new DeviceView(server, assets);
  const circuitView = new CircuitView(server, assets);
  const histogramView = new HistogramView(server, assets);
  context.subscriptions.push(
    deviceView,
    circuitView,
    histogramView,
    showStatusBar(server),
    markCosts(server),
    providePreviews(server),
    claimIncludes(server),
    provideDebugging(server),
    showState(server),
    ...["qasmap.map", "qasmap.unmap", "qasmap.optimize", "qasmap.verify"].map((name) =>
      circuitCommand(name, (_, target) => server.execute(name, target)),
    ),
    circuitCommand("qasmap.export", (_, target) => exportCircuit(server, target)),
    circuitCommand("qasmap.preview", (uri) => showPreview(server, uri)),
    circuitCommand("qasmap.chooseDevice", (uri) => chooseDevice(server, uri)),
    circuitCommand("qasmap.compareDevices", (uri) => compareDevices(server, uri)),
    circuitCommand("qasmap.simulate", (uri) => histogramView.simulate(uri)),
    circuitCommand("qasmap.simulateWithNoise", (uri) => histogramView.simulate(uri, true)),
    vscode.commands.registerCommand("qasmap.showState", () =>
      vscode.commands.executeCommand("qasmap.state.focus", { preserveFocus: true }),
    ),
    circuitCommand("qasmap.showCosts", (uri) => pickCost(server, uri)),
    circuitCommand("qasmap.nextCost", (uri) => stepCost(server, uri, 1)),
    circuitCommand("qasmap.previousCost", (uri) => stepCost(server, uri, -1)),
    vscode.commands.registerCommand("qasmap.showDevice", () => deviceView.show()),
    vscode.commands.registerCommand("qasmap.showCircuit", () => circuitView.show()),
    vscode.commands.registerCommand("qasmap.newExample", () => openExample(assets)),
    vscode.commands.registerCommand("qasmap.restart", () => server.restart()),
  );
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** A lens or an action passes a `Target`, a title bar passes a `Uri`, and the palette passes nothing. */
function circuitCommand(
  name: string,
  run: (uri: vscode.Uri, target: Target) => Promise<void>,
): vscode.Disposable {
  return vscode.commands.registerCommand(name, async (given?: vscode.Uri | Target) => {
    const named = given instanceof vscode.Uri ? given : given?.uri && vscode.Uri.parse(given.uri);
    const uri = named || vscode.window.activeTextEditor?.document.uri;
    try {
      if (!uri) throw new Error("open an OpenQASM file first");
      const source = sourceOf(uri);
      const more = given instanceof vscode.Uri ? {} : given;
      await run(source, { ...more, uri: source.toString() });
    } catch (error) {
      if (isCancellation(error)) return;
      void vscode.window.showWarningMessage(`qasmap: ${literally((error as Error).message)}`);
    }
  });
}

function isCancellation(error: unknown): boolean {
  if (error instanceof ResponseError) return error.code === LSPErrorCodes.RequestCancelled;
  return error instanceof vscode.CancellationError;
}

async function openExample(assets: vscode.Uri): Promise<void> {
  const content = await readFile(vscode.Uri.joinPath(assets, "example.qasm").fsPath, "utf8");
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language: LANGUAGE, content }),
  );
}
