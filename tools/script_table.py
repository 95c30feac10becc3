"""Make the table of packages with install scripts from git clones, or measure its accuracy.

    python -m tools.script_table make CLONE... [package-lock.json]
    python -m tools.script_table measure CLONE...

The single lockfile is the one that `tools.check_unbuilt` leaves, which has recent versions.
A clone's folder is named OWNER+NAME, or lies in one that is. The clones of each run are listed in
script_table_sources.tsv, and `measure` refuses one that the table was made from.
"""

import argparse
import datetime
import sys
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import WITHOUT, ScriptTable, script_table, version_key
from tools.lockfile_history import NPM, git, lockfiles_over_time, marked_packages

TABLE = Path(__file__).parent.parent / "lint" / "data" / "install_scripts.toml"
SOURCES = Path(__file__).with_name("script_table_sources.tsv")
_HEADER = """\
# The versions of packages that have install scripts. `{without}` marks one that was seen without.
# Made on {date} by `python -m tools.script_table make`, from the marks in the lockfiles of
# {count} public repositories over their history, and in that of `tools.check_unbuilt`.
# Do not edit it by hand.

# These name an `os`, `cpu` or `libc`, so that not every machine installs them.
for-some-machines = '''
{particular}
'''

# Those that most of the repositories have come first.
[packages]
"""


class Votes:
    """How many repositories have each version with a script, and how many without."""

    def __init__(self) -> None:
        self.repositories = 0
        self._balance: dict[str, Counter[str]] = defaultdict(Counter)
        self._users: Counter[str] = Counter()
        self._marked_by_npm: set[str] = set()
        self._particular: set[str] = set()

    def add(self, lockfiles: Iterable[tuple[str, list[Locked]]]) -> None:
        """Count one repository's lockfiles."""
        seen: dict[tuple[str, str], bool] = {}
        for file, packages in lockfiles:
            for each in packages:
                # npm loses marks when it upgrades a lockfile, so one mark outweighs their lack.
                identity = each.name, each.version
                seen[identity] = seen.get(identity) or bool(each.has_install_script)
                if each.has_install_script and file == NPM:
                    self._marked_by_npm.add(each.name)
                    if each.is_for_some_machines:
                        self._particular.add(each.name)
        for (name, version), has_script in seen.items():
            self._balance[name][version] += 1 if has_script else -1
        self._users.update({name for (name, _), has_script in seen.items() if has_script})
        self.repositories += bool(seen)

    def table(self) -> ScriptTable:
        # pnpm 8 leaves its mark on packages that were once optional, so it cannot add a name.
        names = sorted(self._marked_by_npm, key=lambda name: (-self._users[name], name))
        rows = {name: row for name in names if (row := _row(self._balance[name]))}
        return ScriptTable(rows, frozenset(self._particular & rows.keys()))


def _row(balance: Counter[str]) -> str:
    """Write one package's versions. Of a run without scripts, the two ends say all."""
    decided = [each for each, votes in balance.items() if votes and version_key(each)]
    ordered = sorted(decided, key=lambda each: version_key(each) or ())
    words: list[str] = []
    for has_script, members in groupby(ordered, lambda each: balance[each] > 0):
        run = list(members)
        words += run if has_script else (WITHOUT + e for e in dict.fromkeys((run[0], run[-1])))
    return " ".join(words) if any(balance[each] > 0 for each in decided) else ""


def as_toml(table: ScriptTable, repositories: int) -> str:
    header = _HEADER.format(
        without=WITHOUT,
        date=datetime.datetime.now(datetime.UTC).date(),
        count=repositories,
        particular=textwrap.fill(
            " ".join(sorted(table.for_some_machines)), 100, break_on_hyphens=False
        ),
    )
    return header + "".join(f"'{name}' = '{row}'\n" for name, row in table.packages.items())


def accuracy(table: ScriptTable, packages: Iterable[Locked]) -> Counter[tuple[bool, str]]:
    """Count one lockfile's versions by their hidden mark and by the table's answer."""
    marks: dict[tuple[str, str], bool] = {}
    for each in packages:
        if not each.is_for_some_machines:  # no finding is about those, and fsevents would flatter
            marks[each.name, each.version] = bool(each.has_install_script)
    return Counter((mark, table.has_script(*identity)) for identity, mark in marks.items())


def make(clones: list[Path]) -> None:
    votes, used = Votes(), []
    for file in (each for each in clones if each.is_file()):
        votes.add([(NPM, marked_packages(NPM, file.read_text(encoding="utf-8")))])
    for clone in (each for each in clones if each.is_dir()):
        before = votes.repositories
        votes.add(lockfiles_over_time(clone))
        if votes.repositories > before:
            used.append(clone)
    TABLE.write_text(as_toml(votes.table(), len(used)), encoding="utf-8", newline="\n")
    _record("make", used)
    print(f"{len(votes.table().packages)} packages from {len(used)} repositories")


def measure(clones: list[Path]) -> None:
    made_from = {name for use, name, _ in _sources() if use == "make"}
    if shared := made_from.intersection(map(_name, clones)):
        sys.exit(f"The table was made from {', '.join(sorted(shared))}.")
    counts, used = Counter[tuple[bool, str]](), []
    for clone in clones:
        if packages := marked_packages(NPM, git(clone, "show", f"HEAD:{NPM}")):
            counts += accuracy(script_table(), packages)
            used.append(clone)
    _record("measure", used)
    print(f"{len(used)} lockfiles")
    for mark, label in ((True, "with scripts"), (False, "without")):
        total = sum(count for (own, _), count in counts.items() if own == mark)
        shown, likely = counts[mark, "shown"], counts[mark, "likely"]
        share = (shown + likely) / max(total, 1)
        print(f"{total} dependencies {label}: {shown} shown and {likely} likely ({share:.1%})")


def _name(clone: Path) -> str:
    named = (part for part in reversed(clone.resolve().parts) if "+" in part)
    return next(named, clone.name).replace("+", "/")


def _sources() -> list[list[str]]:
    text = SOURCES.read_text(encoding="utf-8") if SOURCES.exists() else ""
    return [line.split("\t") for line in text.splitlines()]


def _record(use: str, clones: list[Path]) -> None:
    rows = [row for row in _sources() if row[0] != use]
    rows += ([use, _name(each), git(each, "rev-parse", "HEAD")[:12]] for each in clones)
    text = "".join("\t".join(row) + "\n" for row in sorted(rows))
    SOURCES.write_text(text, encoding="utf-8", newline="\n")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=("make", "measure"))
    parser.add_argument("clones", nargs="+", type=Path)
    arguments = parser.parse_args()
    {"make": make, "measure": measure}[arguments.action](arguments.clones)


if __name__ == "__main__":
    main()
