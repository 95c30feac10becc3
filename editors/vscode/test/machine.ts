// Lays out projects, and installs lclint for them.

import * as fs from "node:fs";
import * as path from "node:path";

function required(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set. Start these tests with test/run.`);
  return value;
}

const SCRATCH = required("SCRATCH");
export const PYTHON_LCLINT = required("PYTHON_LCLINT");
/** Its `bin` is on the editor's PATH. */
export const MACHINE = path.join(SCRATCH, "machine");

export function manifest(scripts: Record<string, string>, fields: object = {}): string {
  return `${JSON.stringify({ name: "ui", version: "1.0.0", scripts, ...fields }, null, 2)}\n`;
}

export function lay(folder: string, files: Record<string, string>): string {
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
  }
  return folder;
}

export function project(files: Record<string, string>): string {
  return lay(path.join(fs.mkdtempSync(path.join(SCRATCH, "test-")), "ui"), files);
}

export function read(folder: string, name: string): string {
  return fs.readFileSync(path.join(folder, name), "utf8");
}

export function resetMachine(): void {
  fs.rmSync(MACHINE, { recursive: true });
  fs.mkdirSync(path.join(MACHINE, "bin"), { recursive: true });
}

export function installPythonPackage(): void {
  fs.symlinkSync(PYTHON_LCLINT, path.join(MACHINE, "bin/lclint"));
}

export function installNpmPackage(folder: string): void {
  const options = { recursive: true, verbatimSymlinks: true };
  fs.cpSync(path.join(SCRATCH, "npm/node_modules"), path.join(folder, "node_modules"), options);
}

/** Returns a program that writes its process id to `record`, and then becomes lclint. */
export function recording(record: string): string {
  return `#!/bin/sh\necho $$ > '${record}'\nexec '${PYTHON_LCLINT}' "$@"\n`;
}
