/** The packaged extension in a real VS Code workbench: code-server, on loopback, in Chromium. */
import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";

export const REPOSITORY = path.resolve(__dirname, "../../..");
export const SERVER = path.join(REPOSITORY, ".venv/bin/qasmap-lsp");
const VSIX = path.join(REPOSITORY, "vscode-extension/qasmap.vsix");
const PATIENCE_MS = 90_000;

const which = (name: string) => execFileSync("which", [name], { encoding: "utf8" }).trim();

const QUIET = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
  "workbench.editor.useModal": "off",
};

export interface Setup {
  files: Record<string, string>;
  serverPath?: string;
  settings?: Record<string, unknown>;
  /** Whether the folder starts out untrusted. */
  asksForTrust?: boolean;
  window?: BrowserContextOptions;
}

export class Workbench {
  page!: Page;
  readonly #home = mkdtempSync(path.join(tmpdir(), "qasmap-workbench-"));
  readonly folder = path.join(this.#home, "circuits");
  readonly #cleanUps: (() => unknown)[] = [
    () => rmSync(this.#home, { recursive: true, maxRetries: 5 }),
  ];

  async start({ files, serverPath, settings, asksForTrust, window }: Setup): Promise<void> {
    for (const [name, text] of Object.entries(files)) this.write(name, text);
    this.write("../data/User/settings.json", JSON.stringify({ ...QUIET, ...settings }));
    this.write(
      "../data/Machine/settings.json",
      JSON.stringify({ "qasmap.serverPath": serverPath }),
    );
    const password = randomUUID();
    const address = await this.#serve(password, asksForTrust ? [] : ["--disable-workspace-trust"]);

    const program = process.env.CHROMIUM ?? "chromium";
    const browser = await chromium.launch({
      executablePath: which(program),
      args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
    });
    this.#cleanUps.push(() => browser.close());
    this.page = await browser.newPage({ viewport: { width: 1400, height: 900 }, ...window });
    this.page.setDefaultTimeout(PATIENCE_MS);
    await this.page.request.post(`${address}login`, { form: { password }, maxRedirects: 0 });
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
  }

  async stop(): Promise<void> {
    for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
  }

  /** Installs the extension, starts code-server, and gives its address. */
  async #serve(password: string, flags: string[]): Promise<string> {
    const home = this.#home;
    // With no gallery, it has nobody to call.
    const env = {
      PATH: this.#pathWithoutPython(),
      HOME: home,
      PASSWORD: password,
      EXTENSIONS_GALLERY: "{}",
    };
    const common = [
      ...["--user-data-dir", `${home}/data`, "--extensions-dir", `${home}/extensions`],
      ...["--disable-telemetry", "--disable-update-check", "--disable-proxy"],
    ];
    execFileSync(which("code-server"), [...common, "--install-extension", VSIX], { env });
    const server = spawn(
      which("code-server"),
      [...common, ...flags, "--bind-addr", "127.0.0.1:0"],
      {
        env,
        detached: true,
        stdio: ["ignore", "pipe", "ignore"],
      },
    );
    const closed = once(server, "close");
    const end = () => server.pid && server.exitCode === null && process.kill(-server.pid);
    // It has a process group of its own, which an interrupt would not reach.
    process.once("exit", end);
    this.#cleanUps.push(() => {
      process.off("exit", end);
      end();
      return closed;
    });
    for await (const line of createInterface(server.stdout)) {
      const address = /listening on (http:\S+)/.exec(line)?.[1];
      if (!address) continue;
      setImmediate(() => server.stdout.resume());
      return address;
    }
    throw new Error("code-server did not start");
  }

  /** A folder with only what code-server and the tests' scripts need. */
  #pathWithoutPython(): string {
    const folder = path.join(this.#home, "bin");
    mkdirSync(folder);
    for (const name of ["node", "dirname", "readlink", "uname", "touch"]) {
      symlinkSync(which(name), path.join(folder, name));
    }
    return folder;
  }

  /** Scripts come out executable. */
  write(name: string, text: string): void {
    const file = path.join(this.folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }

  read(name: string): string | undefined {
    const file = path.join(this.folder, name);
    return existsSync(file) ? readFileSync(file, "utf8") : undefined;
  }

  get editor(): Locator {
    return this.page.locator(".editor-group-container").first().locator(".editor-instance");
  }

  get statusItem(): Locator {
    return this.page.locator('[id="qasmap.qasmap.device"]');
  }

  get webview(): Locator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame").locator("body");
  }

  get picker(): Locator {
    return this.page.locator(".quick-input-widget");
  }

  get notifications(): Locator {
    return this.page.locator(".notifications-toasts");
  }

  async open(name: string): Promise<void> {
    await this.page.getByRole("treeitem", { name, exact: true }).dblclick();
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
    await this.editor.locator(".view-line").first().waitFor();
  }

  /** Runs a command from the palette. */
  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.pick(`>${command}`, command);
  }

  /** Types in the open picker, and clicks a row. */
  async pick(typed: string, row = typed): Promise<void> {
    // A resting pointer would raise a tooltip over the row.
    await this.page.mouse.move(0, 0);
    await this.picker.locator("input[type=text]").fill(typed);
    await this.picker
      .locator(".monaco-list-row", { hasText: row })
      .first()
      .click({ position: { x: 20, y: 8 } });
  }

  async goToLine(line: number): Promise<void> {
    await this.page.keyboard.press("Control+g");
    await this.pick(`:${line}`, `line ${line}`);
  }

  /** Leaves a picture of the window in `build/`, and gives its path. */
  async picture(name: string): Promise<string> {
    const file = path.join(REPOSITORY, "build", `workbench-${name}.png`);
    await this.page.screenshot({ path: file });
    return file;
  }

  /** Waits for a part of the window to show some text. */
  shows(part: Locator, pattern: RegExp): Promise<void> {
    return this.until(`${pattern} to show`, async () => pattern.test(await textOf(part)));
  }

  lacks(part: Locator, pattern: RegExp): Promise<void> {
    return this.until(`${pattern} to go`, async () => !pattern.test(await textOf(part)));
  }

  async until(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
    const deadline = Date.now() + PATIENCE_MS;
    // A webview that is still loading fails any question.
    while (!(await Promise.resolve(condition()).catch(() => false))) {
      if (Date.now() > deadline) {
        throw new Error(`Waited in vain for ${what}. See ${await this.picture(`${Date.now()}`)}`);
      }
      await setTimeout(150);
    }
  }
}

/** The editor draws spaces as no-break spaces. */
async function textOf(part: Locator): Promise<string> {
  return (await part.allInnerTexts()).join("\n").replaceAll("\u00a0", " ");
}
