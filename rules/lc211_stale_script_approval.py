from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies import locked as lock
from lclint.facts.dependencies.approval_keys import flaw_in, source_named, takes_version
from lclint.facts.dependencies.build_policy import is_read
from lclint.fixes.draft import Draft
from lclint.project.approvals import Approval, ApprovalList
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.rules.shared.approval_advice import own_lists

_PACKAGE_NAME = Regex(r"(?:@[\w.-]+/)?[\w.-]+").fullmatch
_LOCKED = {"": {}, "node_modules/addon": {"version": "2.1.0", "hasInstallScript": True}}
_LOCKFILE = {"package-lock.json": {"lockfileVersion": 3, "packages": _LOCKED}}


@rule(
    "LC211",
    "stale-script-approval",
    what="""
    Finds an approval of a dependency's install scripts that matches no package in the lockfile.
    """,
    why="""
    An approval that names a version stops working when the dependency is updated, so its scripts
    no longer run. An approval of a package that is gone is a risk: if a package of that name comes
    back, its scripts run without anyone having reviewed them. Nothing is broken today, so that
    one is only a note.
    """,
    managers="npm 11.16 and later, Yarn 2 and later, pnpm and Bun.",
    exceptions="""
    The rule does not report a denial, or a dependency that is in package.json but not yet in the
    lockfile. It reports nothing where there is no lockfile, or where pnpm keeps one in each
    workspace.
    """,
    fix="""
    Where the package is gone, the fix removes the entry. That is unsafe, since the package may
    come back. The fix never approves another version.
    """,
    bad=[
        Example({}, "npm@12", {"allowScripts": {"addon@2.0.0": True}}, _LOCKFILE),
        Example({}, "npm@12", {"allowScripts": {"gone": True}}, _LOCKFILE, unsafe_fixed={}),
    ],
    good=[
        Example({}, "npm@12", {"allowScripts": {"addon@2.1.0": True}}, _LOCKFILE),
        Example({}, "npm@12", {"allowScripts": {"addon": True, "gone": False}}, _LOCKFILE),
        Example({}, "npm@12", {"allowScripts": {"gone": True}}),
        Example(
            {}, "npm@12", {"allowScripts": {"new": True}, "dependencies": {"new": "1"}}, _LOCKFILE
        ),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    lists = [each for each in own_lists(subject) if is_read(each, subject.manager)]
    # A list in a file of its own is often shared between projects.
    approved = [
        (each, entry)
        for each in lists
        for entry in each.entries
        if entry.allows and _PACKAGE_NAME(entry.name) and each.setting.shape != "file"
        if not (source_named(entry) or flaw_in(entry, subject.manager))
    ]
    if not approved:
        return

    facts = subject.facts
    lockfile = facts.remember(lock.lockfile_of)
    if lockfile is None or lockfile.manager != subject.manager.name:
        return
    locked = lock.locked_as(facts, {entry.name for _, entry in approved})
    if locked is None or lock.has_many_lockfiles(facts):
        return
    for listed, entry in approved:
        versions = sorted({each.version for each in locked if each.name == entry.name})
        if any(takes_version(entry, each) for each in versions):
            continue
        # The lockfile has yet to take in a new dependency, and never lists a workspace.
        is_declared = entry.name in facts.remember(lock.declared_dependencies)
        if not versions and (is_declared or facts.project.named(entry.name)):
            continue
        can_remove = not versions and listed.setting.file != ".npmrc"
        has = f"has {entry.name} {', '.join(versions)}" if versions else "has no such package"
        yield Problem(
            "warning" if versions else "note",
            f"the approval of {entry.spec} matches nothing: {lockfile.name} {has}",
            "review that version, and approve it in place of this one" if versions else "remove it",
            Place(listed.document, entry.path),
            fixes=partial(_remove, listed, entry) if can_remove else None,
            detail=entry.spec,
        )


def _remove(listed: ApprovalList, entry: Approval) -> Iterator[Fix]:
    draft = Draft()
    draft.remove(listed.document, entry.path)
    draft.mark_unsafe("the package may come back")
    yield draft.finish(f"Remove {entry.spec}", Intent())
