/** The language server's life, and the way to talk to it. */
import { randomUUID } from "node:crypto";
import { homedir } from "node:os";
import * as vscode from "vscode";
import {
  type DynamicFeature,
  ExecuteCommandRequest,
  type InitializeParams,
  LanguageClient,
  RevealOutputChannelOn,
  State,
  type StaticFeature,
  WorkDoneProgress,
} from "vscode-languageclient/node";
import { CIRCUITS } from "./documents";
import { locateAdapter, locateServer } from "./locate";
import { cancellable } from "./progress";
import type { Requests, Status, Target } from "./protocol";
import { selectedInterpreters } from "./python";
import { literally } from "./words";

class Client extends LanguageClient {
  /** The extension registers the server's commands itself, so that they exist without a server. */
  override registerFeature(feature: StaticFeature | DynamicFeature<unknown>): void {
    const method = "registrationType" in feature && feature.registrationType.method;
    if (method !== ExecuteCommandRequest.method) super.registerFeature(feature);
  }

  protected override fillInitializeParams(params: InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = { qasmapStatus: true };
  }
}

export class Server {
  /** Why there is no server, if there is none. */
  problem: string | undefined;
  readonly #log = vscode.window.createOutputChannel("qasmap", { log: true });
  readonly #statuses = new Map<string, Status>();
  readonly #changed = new vscode.EventEmitter<Status | undefined>();
  /** Fires with a file's new status, or with none when the server starts or stops. */
  readonly onChange = this.#changed.event;
  #command = "";
  #client: Promise<Client | undefined> = Promise.resolve(undefined);

  constructor(private readonly context: vscode.ExtensionContext) {
    const restart = () => void this.restart();
    context.subscriptions.push(
      this.#log,
      vscode.workspace.onDidGrantWorkspaceTrust(restart),
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (change.affectsConfiguration("qasmap.serverPath")) restart();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.#statuses.delete(uri.toString())),
    );
  }

  status(uri: vscode.Uri): Status | undefined {
    return this.#statuses.get(uri.toString());
  }

  /** The path of the debug adapter that goes with the running server. */
  async adapter(): Promise<string> {
    await this.#running();
    return locateAdapter(this.#command, this.#bundle);
  }

  get #bundle(): string {
    return this.context.asAbsolutePath("dist/server");
  }

  async request<Method extends keyof Requests>(
    method: Method,
    params: Requests[Method][0],
    token: vscode.CancellationToken = new vscode.CancellationTokenSource().token,
  ): Promise<Requests[Method][1]> {
    return (await this.#running()).sendRequest(method, params, token);
  }

  /** Shows its progress, and lets the user cancel it. */
  longRequest<Method extends "qasmap/mapped" | "qasmap/compare" | "qasmap/simulate">(
    title: string,
    method: Method,
    uri: vscode.Uri,
    more: Partial<Target> = {},
  ): Promise<Requests[Method][1]> {
    return cancellable(title, async (token, reach) => {
      const client = await this.#running();
      const workDoneToken = randomUUID();
      const listener = client.onProgress(WorkDoneProgress.type, workDoneToken, (step) => {
        if (step.kind !== "end") reach(step.percentage ?? 0);
      });
      try {
        return await client.sendRequest(
          method,
          { ...more, uri: uri.toString(), workDoneToken },
          token,
        );
      } finally {
        listener.dispose();
      }
    });
  }

  /** Runs one of the server's commands. */
  async execute(command: string, target: Target): Promise<void> {
    await this.request("workspace/executeCommand", { command, arguments: [target] });
  }

  /** Each restart waits for the one before, so that only one server ever runs. */
  async restart(): Promise<void> {
    await (this.#client = this.stop().then(() => this.#start()));
  }

  async stop(): Promise<void> {
    const client = await this.#client;
    await client?.dispose().catch((error: Error) => this.#log.warn(error.message));
  }

  async #running(): Promise<Client> {
    const client = await this.#client;
    if (!client || this.problem) throw new Error(this.problem);
    return client;
  }

  async #start(): Promise<Client | undefined> {
    const { isTrusted, workspaceFolders = [] } = vscode.workspace;
    const settings = vscode.workspace.getConfiguration("qasmap");
    const finding = locateServer({
      setting: settings.get("serverPath", "").trim(),
      folders: workspaceFolders.map(({ uri }) => uri.fsPath),
      interpreters: isTrusted ? await selectedInterpreters(workspaceFolders) : [],
      isTrusted,
      searchPath: process.env.PATH ?? "",
      home: homedir(),
      bundle: this.#bundle,
    });
    if ("problem" in finding) return this.#fail(finding.problem);

    this.#command = finding.command;
    this.#log.info(`Starting ${finding.command}`);
    // Python and its version managers take orders from the folder that they start in.
    const cwd = isTrusted ? undefined : this.context.extensionPath;
    const client = new Client(
      "qasmap",
      { command: finding.command, args: ["--stdio"], options: { cwd } },
      {
        documentSelector: CIRCUITS,
        initializationOptions: () => vscode.workspace.getConfiguration().get<object>("qasmap"),
        synchronize: { configurationSection: "qasmap" },
        middleware: {
          async provideCodeLenses(document, token, next) {
            const lenses = await next(document, token);
            for (const { command } of lenses ?? []) {
              if (command) command.title = literally(command.title);
            }
            return lenses;
          },
        },
        outputChannel: this.#log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
      },
    );
    client.onNotification("qasmap/status", (status: Status) => {
      this.#statuses.set(status.uri, status);
      this.#changed.fire(status);
    });
    client.onDidChangeState(({ newState }) =>
      this.#announce(newState === State.Stopped ? "The qasmap server has stopped." : undefined),
    );
    try {
      await client.start();
      return client;
    } catch {
      return this.#fail(`The qasmap server, ${finding.command}, did not start.`);
    }
  }

  #announce(problem: string | undefined): void {
    this.problem = problem;
    this.#statuses.clear();
    this.#changed.fire(undefined);
    void vscode.commands.executeCommand("setContext", "qasmap.isRunning", !problem);
  }

  #fail(problem: string): undefined {
    this.#log.error(problem);
    this.#announce(problem);
    const remedies = new Map<string, () => unknown>([
      ["Show the Log", () => this.#log.show()],
      [
        "Set the Path",
        () => vscode.commands.executeCommand("workbench.action.openSettings", "qasmap.serverPath"),
      ],
    ]);
    void vscode.window
      .showWarningMessage(literally(problem), ...remedies.keys())
      .then((choice) => choice && remedies.get(choice)?.());
  }
}
