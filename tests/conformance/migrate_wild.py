"""Migrate recorded call structures to each other family, and run them under the real target.

FILE is a gzipped JSON list of projects, each with `source`, `pm`, `files` and `runs`. Every script
begins with `mark N`, and `runs` gives, for some root scripts, the steps that the old manager ran.
"""

import argparse
import gzip
import hashlib
import json
import re
import subprocess
import sys
import tempfile
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, tool
from tests.conformance.sandbox import Sandbox, write
from tests.support import in_process, lay, snapshot

TARGETS = ("npm@12", "yarn@4", "pnpm@12", "bun@1")
RESULTS = toolchain.CACHE / "migrated-runs"
_PROGRAMS = {
    "bin/mark": '#!/bin/sh\necho "$1" >> "$TRACE"\ntest "$(grep -cx "$1" "$TRACE")" -lt 12\n',
    "bin/cross-env": '#!/bin/sh\nexec env "$@"\n',
}
_OFFLINE = {"TURBO_TELEMETRY_DISABLED": "1", "TURBO_NO_UPDATE_NOTIFIER": "1", "NX_NO_CLOUD": "true"}
# Without it, pnpm 12 asks the registry for the release that `packageManager` names.
PNPM_SETTINGS = {"home/.config/pnpm/config.yaml": "pmOnFail: ignore\n"}
VERDICTS = SAME, JOINED, LISTED, WRONG = (
    "do the same work",
    "are hooks whose work is now a part of another script",
    "are listed with exit 1",
    "differ unannounced",
)


def migrated(project: dict, target: str) -> tuple[dict[str, str], int, str]:
    with tempfile.TemporaryDirectory() as folder:
        ran = in_process(lay(folder, project["files"]), "migrate", "--switch", "--to", target)
        files = {name: content.decode() for name, content in snapshot(folder).items()}
    return files, ran.status, ran.out + ran.err


def scripts_by_mark(files: dict[str, str]) -> dict[str, str]:
    manifests = (json.loads(text) for name, text in files.items() if name.endswith("package.json"))
    return {
        mark: f"{manifest['name']} {script}"
        for manifest in manifests
        for script, text in manifest["scripts"].items()
        for mark in re.findall(r"\bmark (\d+)", text)
    }


def real_runs(target: str, files: dict[str, str], scripts: list[str]) -> dict[str, dict]:
    """Each script's marks and output. A project that has run well before is not run again."""
    key = hashlib.sha256(json.dumps([target, files, scripts], sort_keys=True).encode()).hexdigest()
    stored = RESULTS / f"{key}.json"
    if stored.exists():
        return json.loads(stored.read_text())
    found = {}
    with Sandbox(target) as sandbox:
        write(sandbox.root, _PROGRAMS | PNPM_SETTINGS)
        for name in _PROGRAMS:
            (sandbox.root / name).chmod(0o755)
        sandbox.env |= _OFFLINE
        app = sandbox.lay_out("app", files)
        needs_install = len(files) > 1  # a package on its own has nothing to link
        is_installed = not needs_install or sandbox.run([tool(target), "install"], app) == 0
        if {"turbo.json", "lerna.json"} & set(files):
            sandbox.commit(app)
        for script in scripts:
            sandbox.log *= not is_installed
            run = sandbox.traced([tool(target), "run", script], app)
            found[script] = {"ok": run.ok and is_installed, "marks": run.steps, "log": sandbox.log}
    if all(run["ok"] for run in found.values()):
        RESULTS.mkdir(exist_ok=True)
        stored.write_text(json.dumps(found))
    return found


def is_listed(script: str, steps: list[str], report: str) -> bool:
    """Whether a reason for exit 1 names the script, or one of those that it ran."""
    reasons = "".join(re.findall(r"(?ms)^(?:Cannot be kept|Change by hand):\n.*?^$", report))
    names = {script, *(step.partition(" ")[2] for step in steps)}
    return any(f"`{name}`" in reasons or f"`run {name}`" in reasons for name in names)


def verdicts(project: dict, target: str, *, verbose: bool) -> list[str]:
    files, status, report = migrated(project, target)
    old_names, new_names = scripts_by_mark(project["files"]), scripts_by_mark(files)
    # A hook that was joined to its script, or renamed, is run where its text now stands.
    holders = {old_names[mark]: step.partition(" ")[2] for mark, step in new_names.items()}
    root = json.loads(files["package.json"])
    present = {
        script: script if script in root["scripts"] else holders[f"{root['name']} {script}"]
        for script in project["runs"]
    }
    runs, found = real_runs(target, files, sorted(set(present.values()))), []
    for script, steps in project["runs"].items():
        run = runs[present[script]]
        now, was = Counter(old_names[mark] for mark in run["marks"]), Counter(steps)
        if (run["ok"] and now == was) or (present[script] != script and not was - now):
            found.append(SAME if now == was else JOINED)
            continue
        found.append(LISTED if status == 1 and is_listed(script, steps, report) else WRONG)
        if verbose or found[-1] == WRONG:
            print(f"{project['source']} to {target}, `{script}`: they {found[-1]}")
            print(f"  lost {[*was - now]}, gained {[*now - was]}, ok: {run['ok']}", flush=True)
        if verbose:
            print(report, run["log"][-1500:], sep="\n")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", action="append", metavar="GLOB", help="projects, by source")
    parser.add_argument("--to", action="append", choices=TARGETS)
    parser.add_argument("--verbose", action="store_true", help="show each run that differs")
    options = parser.parse_args()
    toolchain.install(publishers=True)
    toolchain.install_task_runners()
    isolate()
    totals = {target: Counter() for target in options.to or TARGETS}
    for project in json.loads(gzip.decompress(options.file.read_bytes())):
        if not any(fnmatchcase(project["source"], glob) for glob in options.only or ["*"]):
            continue
        for target in (each for each in totals if family(each) != family(project["pm"])):
            try:
                totals[target].update(verdicts(project, target, verbose=options.verbose))
            except subprocess.TimeoutExpired:
                print(f"{project['source']} to {target}: timed out", flush=True)
                totals[target][WRONG] += len(project["runs"])
    totals["all"] = sum(totals.values(), Counter())
    for target, counts in totals.items():
        parts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)
        print(f"{target}: of {counts.total()} runs, {parts}")
    return int(bool(totals["all"][WRONG]) or not totals["all"])


if __name__ == "__main__":
    sys.exit(main())
