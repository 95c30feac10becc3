"""Run the lines of lines.txt that have no recording yet under the real tools."""

import argparse
import json
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.command_lines import index
from tests.conformance.command_lines.project import project
from tests.conformance.isolation import isolate
from tests.conformance.managers import tool
from tests.conformance.sandbox import Sandbox, write

_LOOP = 7  # how often a script may start before the line counts as a loop
_QUIET_TOOLS = {
    "TURBO_TELEMETRY_DISABLED": "1",
    "TURBO_NO_UPDATE_NOTIFIER": "1",
    "TURBO_FORCE": "true",
    "NX_NO_CLOUD": "true",
    "NX_SKIP_NX_CACHE": "true",
    "NX_ISOLATE_PLUGINS": "false",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GLOB", default=["*"])
    parser.add_argument("--again", action="store_true", help="replace the recordings")
    parser.add_argument("--verbose", action="store_true", help="print the tools' output")
    options = parser.parse_args()
    toolchain.install(publishers=True)
    toolchain.install_task_runners()
    isolate()
    for group, lines in index.lines().items():
        known = {} if options.again else index.load().get(group, {})
        wanted = [line for line in lines if line not in known]
        if wanted and any(fnmatchcase(group, glob) for glob in options.groups):
            _record(group, wanted, verbose=options.verbose)
    return 0


def _record(group: str, lines: list[str], *, verbose: bool) -> None:
    pm, _, settings = group.partition(" ")
    with Sandbox(pm) as sandbox:
        sandbox.env |= _QUIET_TOOLS
        trace = _provide_mark(sandbox)
        app = sandbox.lay_out("app", project(group, "true"))
        if settings == "rush":
            _install_with_rush(sandbox, app)
        else:
            sandbox.install(app)
        if "nx" in settings:
            (app / "node_modules/nx").symlink_to(toolchain.CACHE / "publishers/node_modules/nx")
        sandbox.commit(app)
        for line in lines:
            write(app, {"package.json": project(group, line)["package.json"]})
            trace.write_text("")
            code = sandbox.run([tool(pm), "run", "build"], app)
            steps = sorted(trace.read_text().splitlines())
            if "top build" not in steps:
                raise RuntimeError(f"{group} did not start the script:\n{sandbox.log}")
            loops = any(steps.count(step) >= _LOOP for step in steps)
            outcome = "loops" if loops else "fails" if code else "ok"
            index.store(group, line, {"outcome": outcome, "steps": [] if loops else steps})
            if verbose:
                print(f"--- {group}: {line}\n{sandbox.log}", flush=True)
            sandbox.log = ""


def _provide_mark(sandbox: Sandbox) -> Path:
    """The path is written out, since turbo hides the environment from its tasks."""
    trace, mark = sandbox.root / "trace", sandbox.root / "bin/mark"
    count = f'"$(grep -cxF -- "$*" {trace})"'
    mark.write_text(f'#!/bin/sh\necho "$*" >> {trace}\ntest {count} -lt {_LOOP}\n')
    mark.chmod(0o755)
    return trace


def _install_with_rush(sandbox: Sandbox, app: Path) -> None:
    """Rush fetches its own pnpm, so the registry offers one that starts ours."""
    version = json.loads((app / "rush.json").read_text())["pnpmVersion"]
    entry = toolchain.CACHE / "node_modules/pnpm10/bin/pnpm.cjs"
    manifest = {"name": "pnpm", "version": version, "bin": {"pnpm": "cli.js"}}
    cli = f"#!/usr/bin/env node\nrequire({json.dumps(str(entry))});\n"
    sandbox.registry.offer({"package.json": json.dumps(manifest), "cli.js": cli})
    sandbox.commit(app)
    sandbox.run(["rush", "update"], app)


if __name__ == "__main__":
    sys.exit(main())
