import { existsSync } from "node:fs";
import * as path from "node:path";
import { test as base, expect } from "@playwright/test";
import { Editor } from "./editor";
import {
  installNpmPackage,
  installPythonPackage,
  lay,
  MACHINE,
  manifest,
  project,
  read,
  recording,
  resetMachine,
} from "./machine";

const test = base.extend<{ editor: Editor }>({
  editor: async ({ page }, use, info) => {
    resetMachine();
    await use(new Editor(page));
    if (info.status !== info.expectedStatus) return; // the screenshot is still to be taken
    await page.goto("about:blank"); // VS Code would keep a closed page's extensions running
  },
});

const SCRIPTS = {
  prepublish: "npm run build",
  prebuild: "node clean.js",
  build: "tsc",
  postbuild: "node copy.js",
};
// If one schema of a file does not load, VS Code may apply none. It would download the first of
// these, and the second has a broken reference in code-server.
const STAND_INS = ["https://www.schemastore.org/package", "vscode://schemas/vscode-extensions"];
// Nothing but the tests may take the focus or save a file.
const QUIET = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "chat.disableAIFeatures": true,
  "files.autoSave": "off",
  "json.schemas": STAND_INS.map((url) => ({ url, schema: {} })),
  "npm.fetchOnlinePackageInfo": false,
};
const FAULTY = {
  "package.json": manifest(SCRIPTS),
  "clean.js": "",
  "copy.js": "",
  ...settings({}),
};
const FIX_ON_SAVE = { "editor.codeActionsOnSave": { "source.fixAll.lclint": "explicit" } };
const PACKAGES = { Python: installPythonPackage, npm: installNpmPackage };

function settings(values: object): Record<string, string> {
  return { ".vscode/settings.json": JSON.stringify({ ...QUIET, ...values }) };
}

for (const [name, install] of Object.entries(PACKAGES)) {
  test(`the ${name} package gives findings, fixes, hovers and plans`, async ({ editor, page }) => {
    const folder = project({ ...FAULTY, ...settings(FIX_ON_SAVE) });
    const saved = () => Object.keys(JSON.parse(read(folder, "package.json")).scripts);
    install(folder);
    await editor.start(folder);
    await editor.open("package.json");
    await editor.showProblems("LC101");

    await test.step("a finding appears", async () => {
      await expect(editor.problem("LC101")).toBeVisible();
      // VS Code drops a pending request for lenses when the text loses the focus.
      await editor.text('"postbuild"').click();
      await expect(editor.lens("prebuild -> build -> postbuild")).toBeVisible();
    });

    await test.step("the hover says what runs a script", async () => {
      await expect(async () => {
        await editor.text('"postbuild"').click();
        await editor.run("Show or Focus Hover");
        await expect(page.getByText("Runs on:")).toBeVisible({ timeout: 15_000 });
      }).toPass();
      await page.keyboard.press("Escape");
    });

    await test.step("the quick fix changes the file", async () => {
      await expect(async () => {
        await page.keyboard.press("Escape");
        await editor.text('"prepublish"').click({ timeout: 5000 });
        await page.keyboard.press("Control+.");
        const chosen = page.locator(".action-widget .focused");
        await expect(chosen).toContainText("LC101: Rename to prepare", { timeout: 15_000 });
      }).toPass();
      await page.keyboard.press("Enter");
      await expect(editor.problem("LC101")).toBeHidden();
      await editor.run("File: Save without Formatting");
      await expect.poll(saved).toContain("prepare");
      await expect(page.locator(".tab.dirty")).toHaveCount(0);
    });

    await test.step("saving fixes all", async () => {
      lay(folder, { "package.json": manifest({ ...SCRIPTS, lint: "tsc --noEmit" }) });
      await editor.awaitProblem("LC101");
      await editor.text('"postbuild"').click();
      await page.keyboard.press("Control+S");
      await expect.poll(saved).toEqual(expect.arrayContaining(["prepare", "lint"]));
    });

    await test.step("a lens opens a plan", async () => {
      await editor.lens("Release plan").click();
      await expect(editor.text("Running prepare")).toBeVisible();
      await editor.lens("Install plan").click();
      await expect(editor.text("install in ui")).toBeVisible();
    });

    await test.step("a setting hides the lenses", async () => {
      lay(folder, { ...FAULTY, ...settings({ "lclint.codeLens": false }) });
      await expect(editor.lens("Install plan")).toBeHidden();
      await editor.awaitProblem("LC101");
      await expect(editor.lens("Install plan")).toBeHidden();
    });
  });
}

test("an untrusted workspace's programs are not started", async ({ editor }) => {
  // The workspace holds a folder of the PATH, a copy in node_modules and a setting.
  const record = (name: string) => path.join(MACHINE, `${name}.started`);
  const started = () => ["path", "setting"].filter((each) => existsSync(record(each)));
  const outside = project({ lclint: recording(record("setting")) });
  installNpmPackage(MACHINE);
  lay(MACHINE, { ...FAULTY, "bin/lclint": recording(record("path")) });
  lay(MACHINE, settings({ "lclint.path": path.join(outside, "lclint") }));
  await editor.start(MACHINE, { trust: false });
  await editor.notice("not used until you trust it");
  expect(started()).toEqual([]);

  await editor.trust();
  await expect.poll(started).toEqual(["setting"]);
});

test("an untrusted workspace is checked by the lclint on the PATH", async ({ editor }) => {
  const folder = project(FAULTY);
  const record = path.join(folder, "started");
  lay(folder, { "node_modules/.bin/lclint": recording(record) });
  installPythonPackage();
  await editor.start(folder, { trust: false });
  await editor.open("package.json");
  await expect(editor.lens("Install plan")).toBeVisible();
  expect(existsSync(record)).toBe(false);
});

test("a missing server is explained, and a crashed one is restarted", async ({ editor }) => {
  const folder = project(FAULTY);
  const record = path.join(folder, "started");
  await editor.start(folder);
  await expect(await editor.notice("lclint was not found")).toContainText("pipx install");

  const complaint = "lclint: error: the language server needs pygls";
  lay(MACHINE, { "bin/lclint": `#!/bin/sh\necho '${complaint}' >&2\nexit 2\n` });
  await editor.run("lclint: Restart Server");
  await expect(await editor.notice("needs pygls")).toContainText("pipx install");

  // The project's copy comes before the one on the PATH.
  lay(folder, { "node_modules/.bin/lclint": recording(record) });
  await editor.run("lclint: Restart Server");
  await editor.open("package.json");
  await expect(editor.lens("Install plan")).toBeVisible();

  process.kill(Number(read(folder, "started")), "SIGKILL");
  await expect(editor.lens("Install plan")).toBeHidden();
  const crash = await editor.notice("has stopped (SIGKILL)");
  await crash.getByRole("button", { name: "Restart" }).click();
  await expect(editor.lens("Install plan")).toBeVisible();
});

test("each folder with a manifest has its own server", async ({ editor }) => {
  const scripts = { prepare: "husky" };
  const steps = "    steps:\n      - uses: actions/checkout@v4\n      - run: npm run missing\n";
  const names = ["docs", "one", "two", "three"];
  const folders = names.map((each) => ({ path: each }));
  const top = project({
    "all.code-workspace": JSON.stringify({ folders, settings: QUIET }),
    "docs/notes.json": "{}",
    "one/package.json": manifest(scripts, { devDependencies: { husky: "9.1.7" } }),
    "one/Dockerfile": "FROM node:22\nCOPY . .\nRUN npm install --omit=dev\n",
    "one/.github/workflows/ci.yml": `on: push\njobs:\n  a:\n    runs-on: ubuntu-latest\n${steps}`,
    "two/package.json": manifest({}),
    "three/package.json": manifest({}, { lclint: { "fail-on": "never ever" } }),
    "two/pnpm-workspace.yaml": "packages: [\n",
  });
  const record = (name: string) => path.join(top, `${name}.started`);
  for (const each of names) {
    lay(top, { [`${each}/node_modules/.bin/lclint`]: recording(record(each)) });
  }
  await editor.start(path.join(top, "all.code-workspace"));
  const problems = {
    Dockerfile: "husky",
    "ci.yml": "missing",
    "pnpm-workspace.yaml": "LC001",
    "three/package.json": "Value is not accepted",
  };
  for (const [file, text] of Object.entries(problems)) {
    await editor.open(file);
    await editor.showProblems(text);
    await expect(editor.problem(path.basename(file)).first()).toBeVisible();
    await expect(editor.problem(text).first()).toBeVisible();
  }
  expect(names.filter((each) => !existsSync(record(each)))).toEqual(["docs"]);
});
