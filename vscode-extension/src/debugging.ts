/** F5 debugs the open file with `qasmap-dap`. */
import * as vscode from "vscode";
import { LANGUAGE } from "./documents";
import type { Server } from "./server";

const TYPE = "qasmap";

export function provideDebugging(server: Server): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration: (_folder, given) => (given.request ? given : forOpenFile(given)),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: async () =>
        new vscode.DebugAdapterExecutable(await server.adapter()),
    }),
  );
}

/** With no `launch.json`, the configuration is empty but for `noDebug`. */
function forOpenFile(given: vscode.DebugConfiguration): vscode.DebugConfiguration | undefined {
  const document = vscode.window.activeTextEditor?.document;
  if (document?.languageId !== LANGUAGE || document.isUntitled) {
    void vscode.window.showWarningMessage("qasmap: open a saved OpenQASM file to debug it.");
    return undefined;
  }
  const program = document.uri.fsPath;
  return { ...given, type: TYPE, request: "launch", name: "Debug this file", program };
}
