// Drives VS Code as a user does.

import { expect, type Locator, type Page } from "@playwright/test";

export class Editor {
  constructor(readonly page: Page) {}

  /** Opens a folder or a .code-workspace file, which VS Code does not trust at first. */
  async start(place: string, { trust = true } = {}): Promise<void> {
    const kind = place.endsWith(".code-workspace") ? "workspace" : "folder";
    await this.page.goto(`/?${kind}=${encodeURIComponent(place)}`);
    await expect(this.page.locator(".explorer-item").first()).toBeVisible();
    if (trust) await this.trust();
  }

  async trust(): Promise<void> {
    await this.run("Manage Workspace Trust");
    const page = this.page.locator(".workspace-trust-editor");
    await page
      .locator(".monaco-button", { hasText: /^\s*Trust/ })
      .first()
      .click();
    await expect(page).toContainText("You trust this");
    await this.page.getByRole("button", { name: /^Close Modal Editor/ }).click();
    await expect(page).toBeHidden();
  }

  async open(name: string): Promise<void> {
    await this.pick(name, name.split("/").at(-1) ?? name);
    await expect(this.page.locator(".tab.active").first()).toContainText(
      name.split("/").at(-1) ?? name,
    );
  }

  async run(command: string): Promise<void> {
    await this.pick(`>${command}`, command);
  }

  /** The list is asked again until it has the row, since it does not follow later changes. */
  private async pick(typed: string, row: string): Promise<void> {
    const box = this.page.locator(".quick-input-widget");
    await expect(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+P");
      await box.locator("input").fill(typed, { timeout: 5000 });
      const rows = box.locator(".monaco-list-row", { hasText: row });
      await rows.first().click({ timeout: 10_000 });
    }).toPass();
  }

  text(text: string): Locator {
    return this.page.locator(".view-lines").getByText(text).first();
  }

  lens(title: string): Locator {
    return this.page.locator(".codelens-decoration a", { hasText: title });
  }

  /** A row of the Problems panel, which must be open. */
  problem(text: string): Locator {
    return this.page.locator(".markers-panel .monaco-list-row", { hasText: text });
  }

  /** The panel draws only the rows that fit, so it is narrowed to those of interest. */
  async showProblems(filter: string): Promise<void> {
    const box = this.page.getByPlaceholder(/^Filter \(e.g. text, /);
    if (!(await box.isVisible())) await this.run("Focus on Problems View");
    await box.fill(filter);
  }

  /** The panel may stay hidden once its filter has matched nothing, until it is filtered anew. */
  async awaitProblem(text: string): Promise<void> {
    await expect(async () => {
      await this.showProblems("");
      await this.page.waitForTimeout(1000); // the filter is debounced
      await this.showProblems(text);
      await expect(this.problem(text)).toBeVisible({ timeout: 5000 });
    }).toPass({ timeout: 90_000 });
  }

  /** Waits for a notification. A toast goes away by itself, so it looks in the list of all. */
  async notice(text: string): Promise<Locator> {
    const list = this.page.locator(".notifications-center");
    const notice = list.locator(".notification-list-item", { hasText: text }).first();
    await expect(async () => {
      if (!(await list.isVisible())) await this.page.locator('[id="status.notifications"]').click();
      await expect(notice).toBeVisible({ timeout: 5000 });
    }).toPass({ timeout: 90_000 });
    return notice;
  }
}
