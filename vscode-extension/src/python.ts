/** Asks the Python extension, if there is one, which environments the workspace uses. */
import * as vscode from "vscode";

interface PythonExtension {
  environments: { getActiveEnvironmentPath(folder?: vscode.Uri): { path: string } };
}

export async function selectedInterpreters(
  folders: readonly vscode.WorkspaceFolder[],
): Promise<string[]> {
  try {
    const python = await vscode.extensions
      .getExtension<PythonExtension>("ms-python.python")
      ?.activate();
    return python
      ? folders.map(({ uri }) => python.environments.getActiveEnvironmentPath(uri).path)
      : [];
  } catch {
    // A fault in that extension must not keep the server from being found elsewhere.
    return [];
  }
}
