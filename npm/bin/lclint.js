#!/usr/bin/env node
// Starts the build for this platform, which is an optional dependency of this package.
"use strict";

const { spawn } = require("child_process");
const fs = require("fs");
const { constants } = require("os");
const path = require("path");

const platform = `${process.platform}-${process.arch}`;
const isWindows = process.platform === "win32";
const fileName = isWindows ? "lclint.exe" : "lclint";
const build = `lclint-${platform}`;

function fail(cause) {
  console.error(
    `lclint: error: ${cause}\n` +
      "lclint also runs wherever Python 3.11 or later does. In a clone of its repository, run\n" +
      "  pipx install .\n" +
      "or give `pipx install` or `uvx --from` the repository's address as git+URL.\n" +
      "This command then starts that lclint.",
  );
  process.exit(2);
}

// The command that pipx or uv installed. A script or a git hook cannot reach it by its name, since
// this launcher comes first on their PATH.
function findPythonCommand() {
  const folders = (process.env.PATH || "").split(path.delimiter).filter(path.isAbsolute);
  return folders
    .map((folder) => path.join(folder, fileName))
    .find((file) => {
      try {
        return /from lclint\.cli\.main import/.test(fs.readFileSync(file, "latin1"));
      } catch {
        return false;
      }
    });
}

function findProgram() {
  try {
    const folder = path.dirname(require.resolve(`${build}/package.json`));
    return path.join(folder, "app", fileName);
  } catch {
    const command = findPythonCommand();
    if (command) return command;
    const { optionalDependencies } = require("../package.json");
    return fail(
      build in optionalDependencies
        ? `the package ${build} is not installed. It is an optional dependency, so install ` +
            "without --omit=optional, and do not copy node_modules from another system. " +
            "The Linux builds need glibc, which Alpine lacks."
        : `there is no build for ${platform}.`,
    );
  }
}

const program = findProgram();
let child;
// lclint must get to finish or undo a write. On Windows the console signals it directly, and
// `kill` would end it on the spot.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => isWindows || child.kill(signal));
}
child = spawn(program, process.argv.slice(2), { stdio: "inherit" });
child.on("error", (error) => fail(`${program} cannot be started here (${error.code}).`));
child.on("exit", (status, signal) => {
  process.exitCode = signal ? 128 + constants.signals[signal] : status;
  if (signal) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
});
