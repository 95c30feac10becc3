#!/usr/bin/env node
// Starts the build for this platform, which is an optional dependency of this package.
"use strict";

const { spawn } = require("child_process");
const { constants } = require("os");
const path = require("path");

const platform = `${process.platform}-${process.arch}`;
const isWindows = process.platform === "win32";
const build = `lclint-${platform}`;

function fail(cause) {
  console.error(
    `lclint: error: ${cause}\n` +
      "lclint also runs wherever Python 3.11 or later does. In a clone of its repository, run\n" +
      "  pipx install .\n" +
      "or give `pipx install` or `uvx --from` the repository's address as git+URL.",
  );
  process.exit(2);
}

function findProgram() {
  try {
    const folder = path.dirname(require.resolve(`${build}/package.json`));
    return path.join(folder, "app", isWindows ? "lclint.exe" : "lclint");
  } catch {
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
