"""Hold lclint against the unpacked corpus: the counts, the known answers, and that fixes settle.

Usage: python -m tools.check_corpus FOLDER [--update]
"""

import argparse
import json
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tests.support import findings, installed, snapshot

SNAPSHOT = Path(__file__).with_name("corpus_counts.json")
# Per repository, how many findings of each rule there must be, whatever the snapshot says.
KNOWN_ANSWERS = {
    "feathersjs+feathers": {"LC101": 24},
    "withastro+astro": {"LC101": 5, "LC305": 0},
    "reduxjs+redux-toolkit": {"LC302": 10},
    "jupyterlab+lumino": {"LC302": 1},
    "zloirock+core-js": {"LC201": 3},
    "enzymejs+enzyme": {"LC101": 0, "LC102": 0, "LC103": 0},
    "ianstormtaylor+slate": {"LC302": 0, "LC304": 0},
    "yarnpkg+yarn": {"LC001": 0},
    "lerna+lerna": {"LC001": 0},
    "jestjs+jest": {"LC001": 0},
}


def places(folder: Path, *flags: str) -> Counter[tuple[str, str]]:
    return Counter((each["code"], each["path"]) for each in findings(folder, *flags, run=installed))


def fix_faults(repository: Path, before: Counter[tuple[str, str]], *flags: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree(repository, Path(scratch, "copy"))
        after, once = places(copy, *flags), snapshot(copy)
        if new := after - before:
            yield f"{' '.join(flags)} brings {sorted(new)}"
        if places(copy, *flags) != after or snapshot(copy) != once:
            yield f"{' '.join(flags)} does not settle in one run"
        is_feathers = repository.name == "feathersjs+feathers"
        # Its private package keeps a note.
        if is_feathers and installed(copy, "--select", "LC101").status:
            yield f"{' '.join(flags)} leaves LC101"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--update", action="store_true", help="accept the counts of this run")
    options = parser.parse_args()
    stored = {} if options.update else json.loads(SNAPSHOT.read_text())
    counts, faults = {}, []
    for repository in sorted(options.folder.iterdir()):
        name, before = repository.name, places(repository)
        counts[name] = own = dict(sorted(Counter(code for code, _ in before.elements()).items()))
        wanted = KNOWN_ANSWERS.get(name, {})
        found = [
            f"{own.get(c, 0)} of {c}, not {n}" for c, n in wanted.items() if own.get(c, 0) != n
        ]
        if not options.update and own != stored.get(name):
            found.append(f"the counts are {own}, not {stored.get(name)}")
        for flags in (["--fix"], ["--fix", "--unsafe-fixes"]) if before else ():
            found += fix_faults(repository, before, *flags)
        faults += [f"{name}: {text}" for text in found]
    faults += [f"{name} is missing" for name in (*stored, *KNOWN_ANSWERS) if name not in counts]
    if options.update:
        rows = ",\n".join(
            f"  {json.dumps(name)}: {json.dumps(own)}" for name, own in counts.items()
        )
        SNAPSHOT.write_text(f"{{\n{rows}\n}}\n")
    print("\n".join([*faults, f"{len(counts)} repositories, {len(faults)} faults"]))
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
