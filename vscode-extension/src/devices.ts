/** Picks a file's device, from a list or from a comparison. */
import path from "node:path";
import * as vscode from "vscode";
import type { Device } from "./protocol";
import type { Server } from "./server";
import { literally } from "./words";

interface Choice extends vscode.QuickPickItem {
  device?: string;
}

const FROM_FILE: Choice = { label: "$(folder-opened) A device file…", alwaysShow: true };

export async function chooseDevice(server: Server, uri: vscode.Uri): Promise<void> {
  const current = server.status(uri)?.device;
  const devices = await server.request("qasmap/devices", { uri: uri.toString() });
  const choice = await pickOrType(devices.map(choiceOf), current);
  await use(server, uri, choice === FROM_FILE ? await pickFile(uri) : choice?.device);
}

export async function compareDevices(server: Server, uri: vscode.Uri): Promise<void> {
  const rows = await server.longRequest("Comparing devices", "qasmap/compare", uri);
  const choice = await vscode.window.showQuickPick(rows.map(choiceOf), {
    title: `What ${path.basename(uri.fsPath)} costs on each device`,
    placeHolder: "Pick one to use it",
  });
  await use(server, uri, choice?.device);
}

function choiceOf({ name, description, isCurrent }: Device): Choice {
  // Picking the device that the file has already must not write a comment that overrules it.
  return {
    device: isCurrent ? undefined : name,
    label: `$(${isCurrent ? "check" : "blank"}) ${literally(name)}`,
    description: literally(description),
  };
}

/** The server writes the choice in the file's comment, which outranks every other choice. */
async function use(server: Server, uri: vscode.Uri, device: string | undefined): Promise<void> {
  if (device) await server.execute("qasmap.chooseDevice", { uri: uri.toString(), device });
}

/** Offers the choices and, since a family has any size, any family or path that is typed. */
function pickOrType(choices: Choice[], current?: string | null): Promise<Choice | undefined> {
  const picker = vscode.window.createQuickPick<Choice>();
  picker.title = current ? `Device (now ${literally(current)})` : "Device";
  picker.placeholder = "Pick a chip, or type line:5, ring:8, grid:3x4, heavy-hex:3 or a path";
  picker.matchOnDescription = true;
  picker.items = [...choices, FROM_FILE];
  picker.onDidChangeValue((value) => {
    const device = value.trim();
    const isNew =
      /:\d|[./\\]\w/.test(device) && !choices.some((choice) => choice.device === device);
    const typed = isNew ? [{ device, label: literally(device), alwaysShow: true }] : [];
    picker.items = [...choices, ...typed, FROM_FILE];
  });
  return new Promise<Choice | undefined>((resolve) => {
    picker.onDidAccept(() => resolve(picker.selectedItems[0]));
    picker.onDidHide(() => resolve(undefined));
    picker.show();
  }).finally(() => void picker.dispose());
}

/** The path is relative to the circuit, so that the comment holds in other clones too. */
async function pickFile(circuit: vscode.Uri): Promise<string | undefined> {
  const folder = circuit.scheme === "file" ? vscode.Uri.joinPath(circuit, "..") : undefined;
  const [file] =
    (await vscode.window.showOpenDialog({ title: "Device file", defaultUri: folder })) ?? [];
  if (!file) return undefined;
  const way = folder ? path.relative(folder.fsPath, file.fsPath) : file.fsPath;
  return way.split(path.sep).join("/");
}
