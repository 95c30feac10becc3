"""Put one fault at a time into working repositories, and count those that lclint finds.

Usage: python -m tools.seed_faults FOLDER [--command LCLINT] [--kind KIND] [--show]

FOLDER holds git checkouts. Each is cloned into a scratch folder, and nothing in it is run.
"""

import argparse
import json
import random
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from tools.faults import Fault, faults_of
from tools.plain_steps import Repository

GOAL = 0.85
# A fault is found if it brings a new warning or error of one of its kind's rules.
RULES = {
    "build-removed": {"LC104", "LC107"},
    "build-skipped": {"LC101", "LC104", "LC107", "LC306"},
    "build-without-dev": {"LC401"},
    "copy-removed": {"LC402"},
    "dev-tool-hook": {"LC401"},
    "renamed-script": {"LC308"},
    "renamed-start": {"LC308"},
    "renamed-workspace": {"LC308"},
    "scripts-back-on": {"LC401"},
    "scripts-off": {"LC403"},
    "uncopied-file": {"LC402"},
}


def chosen_faults(repository: Repository, kinds: Sequence[str]) -> list[Fault]:
    """Return a few different faults of each kind, the same ones on every run."""
    distinct = {json.dumps(each.files): each for each in faults_of(repository)}
    chosen = []
    for kind in kinds:
        faults = [each for each in distinct.values() if each.kind == kind]
        # Nearly every repository has scripts to rename, which would outweigh all other kinds.
        most = 1 if kind == "renamed-script" else 2
        chosen += random.Random(0).sample(faults, min(len(faults), most))
    return chosen


def reported(command: Sequence[str], folder: Path) -> set[tuple[str, str, str]]:
    arguments = [*command, "--output-format", "json"]
    done = subprocess.run(arguments, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    if done.returncode > 1 or not done.stdout:
        sys.exit(f"{folder.name}: lclint ended with {done.returncode}: {done.stderr.strip()}")
    findings = json.loads(done.stdout)["findings"]
    return {(f["code"], f["path"], f["message"]) for f in findings if f["severity"] != "note"}


def trials(
    checkout: Path, command: Sequence[str], kinds: Sequence[str]
) -> Iterator[tuple[Fault, bool, str]]:
    """Yield each fault, whether lclint finds it, and its diff."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, checkout.name)
        # With links as plain files, no edit can leave the clone.
        clone = ["git", "clone", "--no-checkout", "--shared", "--config", "core.symlinks=false"]
        subprocess.run([*clone, checkout, folder], capture_output=True, check=True)
        repository = Repository(folder)
        # Unlike `git checkout`, these go on if the checkout lacks some large file.
        repository.git("read-tree", "HEAD")
        repository.git("checkout-index", "--all", "--index")
        faults = chosen_faults(repository, kinds)
        before = reported(command, folder) if faults else set()
        for fault in faults:
            for path, text in fault.files.items():
                (folder / path).parent.mkdir(exist_ok=True)
                (folder / path).write_text(text, "utf-8", newline="")
            repository.git("add", "--force", "--", *fault.files)
            new = {code for code, _, _ in reported(command, folder) - before}
            yield fault, bool(new & RULES[fault.kind]), repository.git("diff", "--cached", "-wU1")
            repository.git("restore", "--staged", "--worktree", "--", *fault.files)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--command", type=shlex.split, default=[sys.executable, "-m", "lclint"])
    parser.add_argument("--kind", action="append", choices=RULES)
    parser.add_argument("--show", action="store_true", help="print the diff of each missed fault")
    options = parser.parse_args(arguments)
    seeded, found = Counter[str](), Counter[str]()
    for checkout in sorted(each.parent for each in options.folder.glob("*/.git")):
        for fault, is_found, diff in trials(checkout, options.command, options.kind or [*RULES]):
            seeded[fault.kind] += 1
            if is_found:
                found[fault.kind] += 1
                continue
            print(f"missed: {checkout.name} {fault.kind}: {fault.what}", flush=True)
            if options.show:
                print(diff)
    if not seeded:
        sys.exit(f"{options.folder} holds no checkout into which a fault can be put")
    for kind in sorted(seeded):
        print(f"{kind:18} {found[kind]:3} of {seeded[kind]}")
    print(f"{found.total()} of {seeded.total()} faults are found")
    return int(found.total() < GOAL * seeded.total())


if __name__ == "__main__":
    sys.exit(main())
