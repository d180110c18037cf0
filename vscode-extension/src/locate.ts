/** Finds the language server: by the setting, in the user's environment, or else in the bundle. */
import { accessSync, constants, realpathSync, statSync } from "node:fs";
import path from "node:path";

export interface Surroundings {
  setting: string;
  folders: string[];
  /** Of the environments that the Python extension has selected. */
  interpreters: string[];
  isTrusted: boolean;
  searchPath: string;
  home: string;
  /** The folder of the programs that come with the extension. */
  bundle: string;
}

export type Finding = { command: string } | { problem: string };

const IS_WINDOWS = process.platform === "win32";
const PROGRAM = IS_WINDOWS ? "qasmap-lsp.exe" : "qasmap-lsp";
const ADAPTER = PROGRAM.replace("lsp", "dap");
const SCRIPTS = IS_WINDOWS ? "Scripts" : "bin";

export function locateServer(surroundings: Surroundings): Finding {
  const { setting, folders, isTrusted, bundle } = surroundings;
  const bundled = path.join(bundle, PROGRAM);
  if (!setting) {
    return { command: (isTrusted && usualPlaces(surroundings).find(isProgram)) || bundled };
  }
  const found = named(surroundings).filter(isProgram);
  if (found.length === 0)
    return { problem: `There is no program at ${setting}, which qasmap.serverPath names.` };
  // The user's own setting can lead into the workspace too.
  const command = found.find((file) => isTrusted || !folders.some((folder) => holds(folder, file)));
  return { command: command ?? bundled };
}

/** The one beside the server, unless that is of a release that had none. */
export function locateAdapter(server: string, bundle: string): string {
  const beside = path.join(path.dirname(server), ADAPTER);
  return isProgram(beside) ? beside : path.join(bundle, ADAPTER);
}

function named({ setting, folders, searchPath, home }: Surroundings): string[] {
  const file = setting
    .replace(/^(~|\$\{userHome\})(?=[\\/])/, () => home)
    .replace(/^\$\{workspaceFolder\}/, ".");
  if (path.isAbsolute(file)) return [file];
  const bases = path.basename(file) === file ? entries(searchPath) : folders;
  return bases.map((base) => path.join(base, file));
}

function usualPlaces({ folders, interpreters, searchPath, home }: Surroundings): string[] {
  const selected = interpreters.map((interpreter) => path.dirname(interpreter));
  return [
    // On Windows, conda keeps Python a level above the scripts.
    ...selected.flatMap((folder) => [folder, path.join(folder, SCRIPTS)]),
    ...folders.flatMap((folder) =>
      [".venv", "venv"].map((name) => path.join(folder, name, SCRIPTS)),
    ),
    ...entries(searchPath),
    // Where pipx and uv install. An editor started from the desktop may not have it on PATH.
    path.join(home, ".local", "bin"),
  ].map((folder) => path.join(folder, PROGRAM));
}

function entries(searchPath: string): string[] {
  return searchPath.split(path.delimiter).filter((entry) => path.isAbsolute(entry));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Whether the file is in the folder, by its name or once links are followed. */
function holds(folder: string, file: string): boolean {
  return isBelow(folder, file) || isBelow(withoutLinks(folder), withoutLinks(file));
}

function isBelow(folder: string, file: string): boolean {
  const way = path.relative(folder, file);
  return way.split(path.sep)[0] !== ".." && !path.isAbsolute(way);
}

function withoutLinks(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}
