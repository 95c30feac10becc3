"""Work out which dependencies an approval's key names, as each manager reads it."""

import posixpath
import re

from lclint.plan.runners.manager import Manager
from lclint.project.approvals import Approval
from lclint.project.lockfiles.graph import Locked
from lclint.regex import Regex
from lclint.structs import Struct

_IS_VERSION = Regex(r"\d+\.\d+\.\d+(?:[-+][\w.+-]+)?").fullmatch
# A folder, tarball or repository, where a version could stand; for npm, where a name could.
_IS_SOURCE = Regex(r"[^@:/]*[:/]").match
_HOSTED = (
    r"(?:(?:github|gitlab|bitbucket):|.*?(?:github\.com|gitlab\.com|bitbucket\.org)[:/]|(?=\w[^:]*$))"
    r"([\w.-]+/[\w.-]+?)(?:\.git)?(?:(?:#(?:commit=)?|/tar\.gz/)(.*))?$"
)


class Flaw(Struct, frozen=True):
    """Why a key can match nothing."""

    reason: str
    fails_install: bool = False


def source_named(entry: Approval) -> str:
    return next((each for each in (entry.spec, entry.versions) if _IS_SOURCE(each)), "")


def flaw_in(entry: Approval, manager: Manager) -> Flaw | None:
    if not entry.versions or source_named(entry):
        return None
    takes, versions = manager.pick(manager.APPROVAL_VERSIONS), _versions(entry)
    if takes == "none":
        return Flaw("takes only a name there, with no version")
    if takes == "one":
        is_exact = len(versions) == 1 and _IS_VERSION(versions[0])
        return None if is_exact else Flaw("takes only a name or one exact version", True)
    bare = [each.removeprefix("v") for each in versions] if takes == "list" else versions
    if all(map(_IS_VERSION, bare)) or (takes == "list or *" and versions == ["*"]):
        return None
    is_rejected = _is_among(entry, manager.pick(manager.REJECTS_RANGE_IN))
    return Flaw("takes only a name, or exact versions joined by `||`", is_rejected)


def _is_among(entry: Approval, keys: str) -> bool:
    return keys == "all" or (keys == "approvals" and entry.allows)


def matches(entry: Approval, locked: Locked, manager: Manager) -> bool:
    if source := source_named(entry):
        return bool(locked.source) and _is_same_source(source, locked.source)
    if entry.name != locked.name or flaw_in(entry, manager):
        return False
    if locked.source and _is_among(entry, manager.pick(manager.NEEDS_SOURCE_IN)):
        return False
    if locked.lacks_url and manager.NEEDS_URL_FOR_VERSION and entry.versions not in ("", "*"):
        return not entry.allows  # in doubt, it takes a denial and no approval
    return takes_version(entry, locked.version)


def takes_version(entry: Approval, version: str) -> bool:
    return entry.versions in ("", "*") or version in (e.lstrip("v") for e in _versions(entry))


def key_for(locked: Locked, manager: Manager) -> str:
    """Return the key that approves the dependency."""
    if not locked.source or manager.pick(manager.NEEDS_SOURCE_IN) == "none":
        return locked.name
    return manager.SOURCE_KEY.format(name=locked.name, source=locked.source)


def _versions(entry: Approval) -> list[str]:
    """Return the versions in a key.

    pnpm also takes a key from its lockfile, with peers or a patch in brackets.
    """
    return [each.partition("(")[0].strip() for each in entry.versions.split("||")]


def _is_same_source(written: str, locked: str) -> bool:
    if locked.startswith("file:"):
        paths = {posixpath.normpath(each.removeprefix("file:")) for each in (written, locked)}
        return len(paths) == 1
    (place, commit), (locked_place, locked_commit) = map(_repository, (written, locked))
    return place == locked_place and locked_commit.startswith(commit)


def _repository(source: str) -> tuple[str, str]:
    """Return a source's repository and commit. The large hosts have many spellings for one."""
    hosted = re.match(_HOSTED, source)
    place, _, commit = source.removeprefix("git+").partition("#")
    return (hosted[1], hosted[2] or "") if hosted else (place, commit)
