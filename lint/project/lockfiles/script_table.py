"""Look up whether a version of a package has install scripts, where its lockfile does not say.

The answers come from data/install_scripts.toml, which `tools.script_table` makes.
"""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from typing import Literal

from lclint.data import names_in, table
from lclint.project.lockfiles.graph import Locked
from lclint.regex import Regex
from lclint.structs import Struct, replace

HasScript = Literal["shown", "likely", "none", "unknown"]
# The three numbers, then whether it is no prerelease, then the prerelease's name.
VersionKey = tuple[int, int, int, bool, str]
WITH_SCRIPT = ("shown", "likely")
WITHOUT = "!"  # stands before a version that has no script

_VERSION = Regex(r"[~^=v]?(\d{1,15})(?:\.(\d{1,15}|x))?(?:\.(\d{1,15}|x))?(-[\w.-]+)?(?:\+.*)?")


def version_key(version: str) -> VersionKey | None:
    """Return what a version is sorted by. For `^1.2` and `~1.2`, that is the lowest that fits."""
    found = _VERSION.fullmatch(version)
    if found is None:
        return None
    major, minor, patch = (int(n) if n and n != "x" else 0 for n in found.groups()[:3])
    return major, minor, patch, not found[4], found[4] or ""


def series(key: VersionKey) -> tuple[int, ...]:
    """Return the numbers that compatible versions share: the major, or the minor below 1.0."""
    return key[:1] if key[0] else key[:2]


class ScriptTable(Struct, frozen=True):
    packages: Mapping[str, str]  # each name's versions in ascending order, parted by spaces
    for_some_machines: frozenset[str]

    def has_script(self, name: str, version: str) -> HasScript:
        """Answer for a version. One that the table lacks goes by its neighbours there."""
        key = version_key(version) if name in self.packages else None
        if key is None:
            return "unknown"
        known = _versions(self.packages[name])
        index = bisect_left(known, key, key=lambda each: each[0])
        if index < len(known) and known[index][0] == key:
            return "shown" if known[index][1] else "none"
        # Scripts come and go with a new series, so a neighbour in the same one says more.
        neighbours = known[max(index - 1, 0) : index + 1]
        related = [has_one for each, has_one in neighbours if series(each) == series(key)]
        if related:
            return "likely" if all(related) else "unknown" if any(related) else "none"
        if index == 0:
            return "unknown"
        return "likely" if known[index - 1][1] else "none"

    def newest_for(self, name: str, wanted: str) -> str:
        """Return the newest version here that `^1.2` or `~1.2` takes, or else its lowest."""
        key, lowest = version_key(wanted), wanted.lstrip("~^=v")
        if key is None or wanted[0] not in "~^":
            return lowest
        shared = series(key) if wanted[0] == "^" else key[:2]
        for version in reversed(self.packages.get(name, "").replace(WITHOUT, "").split()):
            own = version_key(version)
            if own and own >= key and own[3] and own[: len(shared)] == shared:
                return version
        return lowest


@cache
def _versions(row: str) -> list[tuple[VersionKey, bool]]:
    found = ((version_key(each.lstrip(WITHOUT)), each[0] != WITHOUT) for each in row.split())
    return [(key, has_one) for key, has_one in found if key]


@cache
def script_table() -> ScriptTable:
    packages = table("install_scripts")["packages"]
    return ScriptTable(packages, names_in("install_scripts", "for-some-machines"))


def has_script(locked: Locked) -> HasScript:
    """Answer from the package's lockfile, or else from the table."""
    if locked.has_install_script is not None:
        return "shown" if locked.has_install_script else "none"
    return "unknown" if locked.source else script_table().has_script(locked.name, locked.version)


def with_machines(locked: Locked) -> Locked:
    """Add that a package is only for some machines, which Yarn 1's lockfile does not say."""
    is_particular = locked.name in script_table().for_some_machines and not locked.source
    return replace(locked, is_for_some_machines=True) if is_particular else locked
