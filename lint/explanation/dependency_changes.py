"""Work out how the dependencies' install scripts, and their approvals, differ between revisions."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal, NamedTuple

from lclint import limits
from lclint.explanation.change_records import ApprovalChange, DependencyChange
from lclint.facts.dependencies.build_policy import BuildPolicy, Verdict, is_read
from lclint.facts.dependencies.locked import lockfile_of
from lclint.facts.dependencies.scripts import DependencyScripts, DependencyView
from lclint.facts.project_facts import Facts
from lclint.grouping import grouped
from lclint.plan.schedule import Invocation, Runner
from lclint.project.approvals import ApprovalList, lists_of_member, lists_of_root
from lclint.project.lockfiles.graph import Locked
from lclint.project.paths import join, relative
from lclint.project.project import SETTINGS_FILES
from lclint.project.secrets import masked
from lclint.project.source import ReadError
from lclint.shell.actions import Request

_Key = tuple[str, str, str]  # a name, a version and a source
_GUESS = "its script is a guess from neighbouring versions"
_OPEN = "the manager's version decides, and the project does not name it"
_OPEN_VERDICT = Verdict(None, _OPEN)
_DEFAULTS = {
    "run": "runs their scripts",
    "fail": "fails the install if one has a script",
    "unknown": "runs the scripts of those on its built-in list",
}


class Installed(NamedTuple):
    """The dependencies that have install scripts, and those of which that is not known."""

    found: Sequence[DependencyScripts] = ()
    unknown: Sequence[Locked] = ()
    locked: Sequence[Locked] = ()  # all that the lockfile holds


def project_changes(
    before: Facts | None, after: Facts, cwd: str
) -> tuple[list[DependencyChange], set[str], list[str]]:
    """Return the changes to a project's dependencies, the names that may be more, and notes."""
    if before and _inputs(before) == _inputs(after):
        return [], set(), []
    where = relative(cwd, after.project.directory)
    place = "" if where == "." else f" in {where}"
    old, new = _installed(before) if before else Installed(), _installed(after)
    if not (new.found or new.unknown or after.lockfile):
        cause = f"There is no lockfile that lclint reads{place}, so it cannot tell"
        note = f"{cause} whether new dependencies have install scripts."
        return [], set(), [note] if _wanted(after) - _wanted(before) or lockfile_of(after) else []
    changes, unknown = compared(old, new)
    is_blind = (changes or unknown) and _wanted(before) and not old.locked
    note = f"The base has no lockfile that lclint reads{place}, so these may not be new."
    return changes, unknown, [note] if is_blind else []


def compared(before: Installed, after: Installed) -> tuple[list[DependencyChange], set[str]]:
    """Return the changes, and the names of what is new and not known to have scripts or none."""
    had = {_key(each.locked): each for each in before.found}
    maybe = {_key(each) for each in before.unknown}
    present = set(map(_key, (*(d.locked for d in after.found), *after.unknown, *after.locked)))
    known = {*had, *maybe, *map(_key, before.locked)}
    gone = grouped((key[0], key) for key in sorted({*had, *maybe} - present))
    changes, paired = [], set()
    for key, each in {_key(each.locked): each for each in after.found}.items():
        if old := had.get(key):
            if _has_other_tarball(each.locked, old.locked):
                changes.append(_record("updated", each, key[1], "it comes from another tarball"))
            elif _fate(old) != _fate(each) and old.verdict != _OPEN_VERDICT:
                changes.append(_record("verdict", each))
        elif key not in (maybe if each.locked.has_install_script else known):
            earlier = max(gone.get(key[0], []), key=partial(_nearness, key), default=None)
            paired.add(earlier)
            was = earlier and earlier[1]
            doubt = f"it may have gained its script: whether {was} had one is not known"
            doubts = [masked(doubt)] if earlier and earlier not in had else []
            changes.append(_record("updated" if earlier else "added", each, was, *doubts))
    unknown = {each.name for each in after.unknown if _key(each) not in known}
    left = (key for key in had if key not in present | paired and key[0] not in unknown)
    return changes + [_record("removed", had[key]) for key in left], unknown


def _nearness(one: _Key, other: _Key) -> list[bool]:
    """Rank by the parts that two versions share, the major first."""
    return list(map(str.__eq__, one[1].split("."), other[1].split(".")))


def _key(locked: Locked) -> _Key:
    return locked.name, locked.version, locked.source


def _has_other_tarball(now: Locked, was: Locked) -> bool:
    gains_hash = "sha512-" in now.tarball and "sha512-" not in was.tarball
    return bool(now.tarball and was.tarball) and now.tarball != was.tarball and not gains_hash


def _fate(dependency: DependencyScripts) -> tuple[bool | None, bool]:
    return dependency.verdict.runs, dependency.verdict.fails_install


def _record(
    change: Literal["added", "updated", "removed", "verdict"],
    dependency: DependencyScripts,
    earlier_version: str | None = None,
    *doubts: str,
) -> DependencyChange:
    is_gone = change == "removed"
    return DependencyChange(
        change=change,
        name=dependency.locked.name,
        version=masked(dependency.locked.version),
        earlier_version=earlier_version and masked(earlier_version),
        scripts=dependency.scripts,
        chain=tuple(map(masked, dependency.chain)),
        runs=False if is_gone else dependency.verdict.runs,
        reason="it is gone, or has no script now" if is_gone else masked(dependency.verdict.reason),
        doubts=(_GUESS, *doubts) if dependency.is_likely else doubts,
    )


def _install(facts: Facts) -> Invocation:
    return facts.planner.invocation(Request("install"), facts.planner.manager, facts.project.root)


def _installed(facts: Facts) -> Installed:
    manager, install = facts.planner.manager, _install(facts)
    view = DependencyView(install, manager)
    locked = facts.lockfile.packages if facts.lockfile else ()
    return Installed(doubted(facts, view.found, [(manager, install)]), view.unknown, locked)


def doubted(
    facts: Facts, found: Sequence[DependencyScripts], installs: Sequence[tuple[Runner, Invocation]]
) -> list[DependencyScripts]:
    """Take away each verdict on which the versions that the project may use do not agree."""
    is_theirs = any(one is facts.installer.manager and not e.scripts_off for one, e in installs[:1])
    policies = _policies(facts) if is_theirs else []

    def is_open(each: DependencyScripts) -> bool:
        return each.change == "new" and len({e.verdict(each.locked).runs for e in policies}) > 1

    return [each._replace(verdict=_OPEN_VERDICT) if is_open(each) else each for each in found]


def _policies(facts: Facts) -> list[BuildPolicy]:
    """Return the policy of each version that may be in use. The planner's own comes last."""
    return [BuildPolicy(facts.project, each) for each in facts.installer.candidates]


def _wanted(facts: Facts | None) -> set[str]:
    """Return the names of the packages from elsewhere that the project asks for."""
    if facts is None:
        return set()
    project = facts.project
    return {n for each in project.packages() for n in each.dependencies() if not project.named(n)}


def _inputs(facts: Facts) -> list[object]:
    """Return all that decides which dependencies run, so that equal lockfiles need no parsing."""
    project, lockfile = facts.project, lockfile_of(facts)
    try:
        path = join(project.directory, lockfile.name) if lockfile else ""
        locked = project.files.read(path, limits.LOCKFILE_BYTES) if path else b""
    except ReadError:
        locked = b""
    settings = [each.data if (each := project.document(name)) else None for name in SETTINGS_FILES]
    approvals = [(each.setting, each.entries) for each in _lists(facts)]
    managers = [each.id for each in facts.installer.candidates]
    return [locked.replace(b"\r\n", b"\n"), settings, approvals, managers, _wanted(facts)]


def _lists(facts: Facts) -> list[ApprovalList]:
    project = facts.project
    of_members = (each for p in project.members() for each in lists_of_member(project.files, p))
    return [*lists_of_root(project), *of_members]


def approval_changes(before: Facts | None, after: Facts, cwd: str) -> Iterator[ApprovalChange]:
    """Yield the entries that come and go. One that moves to another list is no change."""
    was = _default(before)[0] if before and _wanted(after) else "open"
    if was != "open" and (now := _default(after))[0] != was:
        yield ApprovalChange(
            change="default",
            name="*",
            allows=now[0] == "run",
            setting=now[1],
            path=relative(cwd, after.project.directory),
            is_read=True,
        )
    old, new = _approvals(before, "removed", cwd), _approvals(after, "added", cwd)
    for own, other in ((new, old), (old, new)):
        for (name, allows, is_seen), each in own.items():
            is_news = is_seen and (name, allows, True) not in other
            if is_news or not {(name, allows, True), (name, allows, False)} & other.keys():
                yield each


def _default(facts: Facts) -> tuple[str, str]:
    """Return what becomes of a dependency that no list names, and a clause that says so."""
    *older, policy = _policies(facts)
    if off := _install(facts).scripts_off:
        return "off", f"{off} switches their scripts off"
    if any(each.runs_all != policy.runs_all for each in older):
        return "open", _OPEN
    if policy.allows_all:
        return "run", f"{policy.allows_all} lets their scripts run"
    does = _DEFAULTS.get(policy.unlisted, "skips their scripts")
    return policy.unlisted, f"{policy.manager.label} {does}"


def _approvals(
    facts: Facts | None, change: Literal["added", "removed"], cwd: str
) -> dict[tuple[str, bool, bool], ApprovalChange]:
    if facts is None:
        return {}
    manager = facts.planner.manager
    return {
        (entry.spec, entry.allows, is_read(each, manager)): ApprovalChange(
            change=change,
            name=masked(entry.spec),
            allows=entry.allows,
            setting=str(each.setting),
            path=relative(cwd, each.document.path),
            is_read=is_read(each, manager),
        )
        for each in _lists(facts)
        for entry in each.entries
    }
