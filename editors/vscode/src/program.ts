// Finds the lclint that a folder should use.

import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { homedir } from "node:os";
import * as path from "node:path";

export interface Search {
  folder: string;
  /** The value of `lclint.path`. */
  setting: string;
  /** The folders in and above which a project's own copy may be installed, best first. */
  packages: string[];
  /** Nothing is started from these folders. It is empty in a trusted workspace. */
  untrusted: string[];
}

export interface Program {
  file: string;
  /** The command line that starts the file. */
  command: [string, ...string[]];
  env: NodeJS.ProcessEnv;
}

const IS_WINDOWS = process.platform === "win32";
const LAUNCHER = path.join("node_modules", "lclint", "bin", "lclint.js");

export function findProgram(search: Search): Program | undefined {
  const isAllowed = (file: string) => !search.untrusted.some((each) => leadsInto(each, file));
  // A relative entry would mean another program in each working folder.
  const searchPath = (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((each) => path.isAbsolute(each) && isAllowed(each));
  const file = candidates(search, searchPath)
    .flatMap(spellings)
    .find((each) => isProgram(each) && isAllowed(each));
  if (!file) return undefined;
  // The npm launcher searches the PATH too. Windows spells the variable in several ways.
  const others = Object.entries(process.env).filter(([name]) => name.toUpperCase() !== "PATH");
  const env = { ...Object.fromEntries(others), PATH: searchPath.join(path.delimiter) };
  // The editor's own Node.js runs the launcher, since a desktop's PATH often has none.
  return isScript(file)
    ? { file, command: [process.execPath, file], env: { ...env, ELECTRON_RUN_AS_NODE: "1" } }
    : { file, command: [file], env };
}

function candidates({ folder, setting, packages, untrusted }: Search, searchPath: string[]) {
  const onPath = (name: string) => searchPath.map((each) => path.join(each, name));
  if (setting) {
    const expanded = setting
      .replace(/^~(?=[\\/])/, homedir)
      .replace(/^\$\{workspaceFolder\}/, () => folder);
    return /[\\/]/.test(expanded) ? [path.resolve(folder, expanded)] : onPath(expanded);
  }
  const own = (untrusted.length ? [] : packages)
    .flatMap(ancestors)
    .flatMap((each) => [path.join(each, LAUNCHER), path.join(each, "node_modules/.bin/lclint")]);
  return [...own, ...onPath("lclint")];
}

/** On Windows npm's lclint.cmd needs a shell, so the launcher behind it takes its place. */
function spellings(file: string): string[] {
  if (!IS_WINDOWS || /\.(exe|js)$/i.test(file)) return [file];
  const folder = path.dirname(file);
  const holder = path.basename(folder) === ".bin" ? path.join(folder, "..", "..") : folder;
  return [`${file}.exe`, path.join(holder, LAUNCHER)];
}

function ancestors(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

function isScript(file: string): boolean {
  return real(file).endsWith(".js");
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, isScript(file) ? constants.R_OK : constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** True if the file, or any folder on the way to it, is in `folder` once links are followed. */
function leadsInto(folder: string, file: string): boolean {
  const top = real(folder);
  return ancestors(file)
    .flatMap((each) => ancestors(real(each)))
    .some((each) => path.relative(top, each) === "");
}

function real(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}
