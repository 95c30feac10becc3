"""Run each stage under the real managers, in a folder that holds only the copied files."""

import argparse
import json
import shlex
import sys
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import family, tool
from tests.conformance.sandbox import Sandbox, write
from tests.conformance.stages.scenarios import LOCKFILES, MANAGERS, PACKAGES, Stage, stages

RECORDINGS = Path(__file__).with_name("recordings.json")
_ONLY_LOCK = {
    "npm": "npm install --package-lock-only --ignore-scripts",
    "berry": "yarn install --mode=update-lockfile",
    "pnpm": "pnpm install --lockfile-only --ignore-scripts",
}


def record(pm: str, stage: Stage, is_verbose: bool) -> list[dict]:
    """For each command up to the first that fails, the scripts that started and how it ended."""
    with Sandbox(pm) as sandbox:
        for files in PACKAGES:
            sandbox.registry.offer(files)
        repository = sandbox.lay_out("repository", stage.files)
        locking = _ONLY_LOCK.get(family(pm), f"{tool(pm)} install --ignore-scripts")
        sandbox.run(locking.split(), repository)
        names = [*stage.files, LOCKFILES[tool(pm)]]
        image = sandbox.root / "image"
        write(image, {n: (repository / n).read_text() for n in names if n not in stage.left_out})
        # Without a terminal, pnpm asks for this before it replaces node_modules.
        sandbox.env |= stage.environment | {"CI": "true"}
        results = []
        for command in stage.commands:
            run = sandbox.traced(shlex.split(command), image)
            results.append({"ok": run.ok, "steps": run.steps})
            if not run.ok:
                break
        if is_verbose:
            print(sandbox.log, file=sys.stderr)
        return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pm", action="append", choices=MANAGERS)
    parser.add_argument("--only", action="append", metavar="STAGE")
    parser.add_argument("--verbose", action="store_true", help="print the managers' output")
    options = parser.parse_args()
    toolchain.install()
    isolate()
    stored = json.loads(RECORDINGS.read_text()) if RECORDINGS.exists() else {}
    for pm in options.pm or MANAGERS:
        for name, stage in stages(pm).items():
            if name in (options.only or [name]):
                stored[f"{name} {pm}"] = record(pm, stage, options.verbose)
                rows = (f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in sorted(stored.items()))
                RECORDINGS.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
