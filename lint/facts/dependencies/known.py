"""Hold what is known about popular packages with install scripts."""

from typing import Literal, NamedTuple

from lclint.data import names_in, table
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import series, version_key


class Unbuilt(NamedTuple):
    """What became of a package that was installed with its script skipped."""

    outcome: Literal["works", "partly", "fails"]
    script_does: str  # such as `prints a request for funding`
    checked: str  # the version that was tried
    lacks: str = ""  # what a package that works partly goes without
    unless: str = ""  # what makes up for the script of a package that fails
    is_addon: bool = False

    def describe(self, name: str) -> str:
        """Say what the script does, and how the package fares without it."""
        fate = f"{self.outcome} without it"
        if self.lacks:
            fate = f"loads without it, but {self.lacks}"
        elif self.unless:
            fate += f" unless {self.unless}"
        return f"the script {self.script_does}, and {name} {fate} (tried with {self.checked})"


def when_unbuilt(name: str, version: str) -> Unbuilt | None:
    """Answer for a version by a checked one of its series, or else by the last one before it.

    A failure says nothing of a later series, since many packages come to ship their binaries.
    """
    row, key = table("unbuilt").get(name), version_key(version)
    if row is None or key is None:
        return None
    tried = [*row.get("works", ()), *row.get("fails", ())]
    keys = {each: own for each in tried if (own := version_key(each))}
    ordered = sorted(keys, key=keys.__getitem__)
    related = [each for each in ordered if series(keys[each]) == series(key)]
    if not related and key > keys[ordered[-1]] and ordered[-1] in row.get("fails", ()):
        return None
    candidates = related or ordered
    checked = next((each for each in reversed(candidates) if keys[each] <= key), candidates[0])
    if checked in row.get("fails", ()):
        does, unless = row.get("does-where-it-fails", row["does"]), row.get("unless", "")
        return Unbuilt("fails", does, checked, unless=unless, is_addon="is-addon" in row)
    lacks = row.get("lacks", "")
    return Unbuilt("partly" if lacks else "works", row["does"], checked, lacks)


def works_unbuilt(locked: Locked, *, is_direct: bool) -> bool:
    """True if nothing is lost when its script is skipped."""
    found = None if locked.source else when_unbuilt(locked.name, locked.version)
    return bool(found and found.outcome == "works") or bool(not is_direct and does_without(locked))


def does_without(locked: Locked) -> str:
    """Return the usual dependant of the package, if that goes on when the package fails to load."""
    return str(table("unbuilt").get(locked.name, {}).get("optional-for", ""))


def is_addon(name: str) -> bool:
    """True if some versions of the package are known not to load unless their script has run."""
    return name in table("dependencies")["addons"] or "is-addon" in table("unbuilt").get(name, ())


def needs_its_script(name: str, version: str) -> bool:
    """True for an addon that cannot be loaded unless its install script has run."""
    if found := when_unbuilt(name, version):
        return found.is_addon and found.outcome == "fails"
    key, limit = version_key(version), version_key(table("dependencies")["addons"].get(name, ""))
    return bool(key and limit and key < limit)


def fails_unbuilt(name: str, wanted: str) -> Unbuilt | None:
    """Return how a package fails without its script, in the version that a command asks for."""
    row = table("unbuilt").get(name, {})
    if wanted in ("", "latest") and "fails" in row and not row.keys() & {"works", "has-no-script"}:
        wanted = row["fails"][-1]
    found = when_unbuilt(name, wanted)
    return found if found and found.outcome == "fails" and not found.unless else None


def is_trusted_by_bun(name: str) -> bool:
    return name in names_in("dependencies", "trusted-by-bun")
