import re
from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.build_policy import is_read
from lclint.fixes.draft import Draft
from lclint.project.approvals import Approval, ApprovalList
from lclint.project.place import Place
from lclint.rules.shared.approval_lists import own_lists

_PACKAGE_NAME = re.compile(r"(?:@[\w.-]+/)?[\w.-]+").fullmatch
_LOCKED = {"": {}, "node_modules/addon": {"version": "2.1.0", "hasInstallScript": True}}
_LOCKFILE = {"package-lock.json": {"lockfileVersion": 3, "packages": _LOCKED}}


@rule(
    "LC211",
    "stale-script-approval",
    what="Finds an approval of install scripts that matches nothing in the lockfile.",
    why="""
    If the package was updated, its scripts no longer run. If it is gone, whatever comes back under
    that name runs unreviewed.
    """,
    managers="npm 11.16 and later, Yarn 2+, pnpm and Bun.",
    exceptions="""
    Quiet for denials, where there is no lockfile, and for a dependency that is not locked yet.
    """,
    fix="""
    Unsafe, since the package may come back. Where it is gone, it removes the entry. It never
    approves another version.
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
    planner = subject.planner
    lists = [each for each in own_lists(subject) if is_read(each, subject.manager)]
    approved = [
        (each, e) for each in lists for e in each.entries if e.allows and _PACKAGE_NAME(e.name)
    ]
    has_many_lockfiles = (
        planner.project.setting("pnpm-workspace.yaml", "sharedWorkspaceLockfile") is False
    )
    graph = subject.facts.lockfile if approved and not has_many_lockfiles else None
    if graph is None or not graph.packages:
        return
    declared = {n for p in planner.project.packages() for n in (p.name, *p.dependencies())}
    for listed, entry in approved:
        versions = sorted({each.version for each in graph.packages if each.name == entry.name})
        if any(entry.matches(entry.name, v) for v in versions) or (
            not versions and entry.name in declared
        ):
            continue
        has = f"has {entry.name} {', '.join(versions)}" if versions else "has no such package"
        yield Problem(
            "warning",
            f"the approval of {entry.spec} matches nothing: {graph.source} {has}",
            "review that version, and approve it in place of this one" if versions else "remove it",
            Place(listed.document, entry.path),
            fixes=None
            if versions or listed.setting.file == ".npmrc"
            else partial(_remove, listed, entry),
            detail=entry.spec,
        )


def _remove(listed: ApprovalList, entry: Approval) -> Iterator[Fix]:
    draft = Draft()
    draft.remove(listed.document, entry.path)
    draft.mark_unsafe("the package may come back")
    yield draft.finish(f"Remove {entry.spec}", Intent())
