// Runs `lclint server` for one folder of the workspace.

import { type ChildProcess, spawn } from "node:child_process";
import * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  ExecuteCommandRequest,
  LanguageClient,
  type LanguageClientOptions,
} from "vscode-languageclient/node";
import type { Program } from "./program";

// The server decides which of these files it knows. TOML is plain text without an extension for it.
const LANGUAGES = [
  ...["json", "jsonc", "json5", "yaml", "toml", "ini", "properties", "plaintext"],
  ...["github-actions-workflow", "dockerfile", "dockercompose", "shellscript", "makefile"],
];
const USAGE_ERROR = 2; // lclint's exit code where it has no server

export interface Host {
  log: vscode.LogOutputChannel;
  /** The server that answers for a file. Folders of a workspace may lie in each other. */
  serverFor(uri: vscode.Uri): Server | undefined;
  onUnusable(cause: string): void;
  onCrash(cause: string): void;
}

class Client extends LanguageClient {
  // Each folder's client would register the server's command, and VS Code allows only one.
  override registerFeature(feature: Parameters<LanguageClient["registerFeature"]>[0]): void {
    const method = "registrationType" in feature ? feature.registrationType.method : "";
    if (method !== ExecuteCommandRequest.method) super.registerFeature(feature);
  }

  // One crash fails many requests. They go to the log, and the host tells the user once.
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export class Server {
  private readonly client: Client;
  private child: ChildProcess | undefined;
  private hasStarted = false;
  private isStopping = false;

  constructor(
    readonly folder: vscode.WorkspaceFolder,
    private readonly program: Program,
    private readonly host: Host,
  ) {
    this.client = new Client("lclint", async () => this.spawn(), this.options());
  }

  start(): void {
    this.host.log.info(`Starting ${this.program.file} for ${this.folder.name}`);
    this.client.start().then(
      () => {
        this.hasStarted = true;
      },
      () => this.child?.stdin?.end(), // it then ends, which is reported
    );
  }

  async stop(): Promise<void> {
    this.isStopping = true;
    await this.client.dispose().catch(() => undefined); // it may have crashed
    this.child?.stdin?.end(); // on Windows, a kill ends only the launcher
    this.child?.kill();
  }

  execute(command: string, args: string[]): Promise<string | null> {
    return this.client.sendRequest(ExecuteCommandRequest.type, { command, arguments: args });
  }

  private spawn(): ChildProcess {
    const { file, command, env } = this.program;
    const [program, ...args] = command;
    // A version manager's shim picks its program by the files in the working folder.
    const cwd = vscode.workspace.isTrusted ? this.folder.uri.fsPath : __dirname;
    const child = spawn(program, [...args, "server"], { cwd, env, windowsHide: true });
    let failure = "";
    child.stderr.on("data", (text) => {
      failure ||= /^lclint: error: (.*?)\.?$/m.exec(String(text))?.[1] ?? "";
    });
    child.on("error", (error) => {
      failure = error.message;
    });
    child.on("close", (code, signal) => {
      if (this.isStopping) return;
      this.client.diagnostics?.clear();
      if (!this.hasStarted && (code === USAGE_ERROR || child.pid === undefined)) {
        this.host.onUnusable(`${file} cannot start the server${failure && ` (${failure})`}.`);
      } else {
        const how = signal ?? `exit code ${code}`;
        this.host.onCrash(`The lclint server for ${this.folder.name} has stopped (${how}).`);
      }
    });
    this.child = child;
    return child;
  }

  private options(): LanguageClientOptions {
    const { uri } = this.folder;
    const pattern = { baseUri: uri.toString(), pattern: "**/*" };
    const owns = (file: vscode.Uri) => (this.host.serverFor(file) ?? this) === this;
    const codeLens = vscode.workspace.getConfiguration("lclint", uri).get("codeLens");
    return {
      workspaceFolder: this.folder,
      documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language, pattern })),
      outputChannel: this.host.log,
      initializationOptions: { codeLens, showsPlans: true },
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => ({ action: CloseAction.DoNotRestart, handled: true }),
      },
      middleware: {
        handleDiagnostics: (file, found, next) => next(file, owns(file) ? found : []),
        provideCodeLenses: (file, token, next) => (owns(file.uri) ? next(file, token) : []),
        provideHover: (file, at, token, next) => (owns(file.uri) ? next(file, at, token) : null),
        provideCodeActions: (file, range, context, token, next) =>
          owns(file.uri) ? next(file, range, context, token) : [],
      },
    };
  }
}
