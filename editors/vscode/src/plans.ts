// Opens the plan behind a code lens, as a read-only document beside the manifest.

import * as vscode from "vscode";
import type { Host } from "./server";

const SHOW_PLAN = "lclint.showPlan";
const SCHEME = "lclint-plan";

export function registerPlans(host: Host): vscode.Disposable {
  const changed = new vscode.EventEmitter<vscode.Uri>();

  async function provideTextDocumentContent(plan: vscode.Uri): Promise<string> {
    const args: [string, ...string[]] = JSON.parse(plan.query);
    const text = await host.serverFor(vscode.Uri.parse(args[0]))?.execute(SHOW_PLAN, args);
    return text ?? "There is no plan. Click the lens again once lclint is running.";
  }

  async function show(manifest: string, ...words: string[]): Promise<void> {
    const path = `lclint explain ${words.join(" ").replaceAll("/", " ")}`;
    const query = JSON.stringify([manifest, ...words]);
    const plan = vscode.Uri.from({ scheme: SCHEME, path, query });
    changed.fire(plan); // VS Code may still hold the text from an earlier click
    const viewColumn = vscode.ViewColumn.Beside;
    await vscode.window.showTextDocument(plan, { viewColumn, preserveFocus: true });
  }

  function renew(): void {
    for (const { uri } of vscode.workspace.textDocuments) {
      if (uri.scheme === SCHEME) changed.fire(uri);
    }
  }

  const provider = { onDidChange: changed.event, provideTextDocumentContent };
  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, provider),
    vscode.workspace.onDidSaveTextDocument(renew),
    vscode.commands.registerCommand(SHOW_PLAN, show),
  );
}
