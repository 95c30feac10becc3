// Tells the user that lclint is missing or has crashed.

import * as vscode from "vscode";

const TOLD = "toldHowToInstall";
const HOW_TO_INSTALL =
  'To install lclint, run `pipx install ".[server]"` in its clone, or add its npm package ' +
  "to the project, as docs/install.md there describes.";

export class Notices {
  constructor(
    private readonly state: vscode.Memento,
    private readonly log: vscode.LogOutputChannel,
  ) {}

  /** Says how to install lclint, once for a workspace and not again in each window. */
  async missing(cause: string): Promise<void> {
    this.log.warn(cause);
    const told = this.state.get<string[]>(TOLD, []);
    if (told.includes(cause)) return;
    void this.state.update(TOLD, [...told, cause]);
    const retry = await vscode.window.showWarningMessage(`${cause} ${HOW_TO_INSTALL}`, "Try Again");
    if (retry) await vscode.commands.executeCommand("lclint.restart");
  }

  /** Lets `missing` speak again, for a user who asks for another try. */
  forget(): void {
    void this.state.update(TOLD, undefined);
  }

  async crashed(cause: string): Promise<void> {
    this.log.error(cause);
    const choice = await vscode.window.showErrorMessage(cause, "Restart", "Show Output");
    if (choice === "Restart") await vscode.commands.executeCommand("lclint.restart");
    if (choice === "Show Output") this.log.show();
  }
}
