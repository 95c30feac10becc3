// Keeps one server running for each folder of the workspace that has a package.json.

import * as path from "node:path";
import * as vscode from "vscode";
import { Notices } from "./notices";
import { registerPlans } from "./plans";
import { findProgram } from "./program";
import { type Host, Server } from "./server";

// Deeper manifests, and those in hidden folders, are mostly other people's.
const MANIFESTS = "{package.json,*/package.json,*/*/package.json}";
const NOT_OURS = "{**/node_modules/**,.*/**}";

const servers = new Map<string, Server>(); // by the folder's URI
let changes: Promise<void> = Promise.resolve();

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("lclint", { log: true });
  const notices = new Notices(context.workspaceState, log);
  const host: Host = {
    log,
    serverFor,
    onUnusable: (cause) => void notices.missing(cause),
    onCrash: (cause) => void notices.crashed(cause),
  };
  // One at a time, so that no folder gets two servers.
  const enqueue = (change: () => Promise<void>) => {
    changes = changes.then(change).catch((error) => log.error(error));
  };
  const start = () => enqueue(() => startAll(host));
  const restart = () => {
    enqueue(stopAll);
    start();
  };
  // A new manifest makes a project, and a changed one may have just got lclint.
  const manifests = vscode.workspace.createFileSystemWatcher("**/package.json");
  const onManifest = (uri: vscode.Uri) => {
    if (!serverFor(uri) && !uri.path.includes("/node_modules/")) start();
  };
  context.subscriptions.push(
    log,
    manifests,
    manifests.onDidCreate(onManifest),
    manifests.onDidChange(onManifest),
    registerPlans(host),
    vscode.commands.registerCommand("lclint.showOutput", () => log.show()),
    vscode.commands.registerCommand("lclint.restart", () => {
      notices.forget();
      restart();
    }),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeWorkspaceFolders(restart),
    vscode.workspace.onDidChangeConfiguration((event) => {
      if (event.affectsConfiguration("lclint")) restart();
    }),
  );
  start();
}

export function deactivate(): Promise<void> {
  return changes.then(stopAll);
}

function serverFor(file: vscode.Uri): Server | undefined {
  const folder = vscode.workspace.getWorkspaceFolder(file);
  return folder && servers.get(folder.uri.toString());
}

async function startAll(host: Host): Promise<void> {
  const { isTrusted, workspaceFolders = [] } = vscode.workspace;
  const folders = workspaceFolders.filter(({ uri }) => uri.scheme === "file");
  const untrusted = isTrusted ? [] : folders.map(({ uri }) => uri.fsPath);
  for (const folder of folders.filter(({ uri }) => !servers.has(uri.toString()))) {
    const packages = await packagesIn(folder);
    if (!packages.length) continue;
    // Until the workspace is trusted, VS Code leaves its value out: see `restrictedConfigurations`.
    const setting = vscode.workspace.getConfiguration("lclint", folder).get("path");
    const search = {
      folder: folder.uri.fsPath,
      setting: String(setting ?? ""),
      packages,
      untrusted,
    };
    const program = findProgram(search);
    if (program) {
      const server = new Server(folder, program, host);
      servers.set(folder.uri.toString(), server);
      server.start();
    } else {
      const where = search.setting ? ` at ${search.setting}, which lclint.path names` : "";
      const why = isTrusted ? "" : " A copy in this workspace is not used until you trust it.";
      host.onUnusable(`lclint was not found${where}.${why}`);
    }
  }
}

async function stopAll(): Promise<void> {
  const running = [...servers.values()];
  servers.clear();
  await Promise.all(running.map((server) => server.stop()));
}

/** Returns the folders that have a manifest, from the top down. */
async function packagesIn(folder: vscode.WorkspaceFolder): Promise<string[]> {
  const within = (glob: string) => new vscode.RelativePattern(folder, glob);
  const found = await vscode.workspace.findFiles(within(MANIFESTS), within(NOT_OURS));
  const depth = (each: string) => each.split(path.sep).length;
  return found
    .map((manifest) => path.dirname(manifest.fsPath))
    .sort((one, other) => depth(one) - depth(other) || one.localeCompare(other));
}
