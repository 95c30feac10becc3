from collections.abc import Iterator
from functools import partial

from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.build_policy import BuildPolicy, is_read
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.project.approvals import Approval, ApprovalList, Setting
from lclint.project.place import Place
from lclint.rules.shared.approval_lists import own_lists

_OLD_KEY = {"pnpm": {"onlyBuiltDependencies": ["esbuild"]}}
_ROOT = {"private": True, "workspaces": ["packages/*"]}
_MEMBER = {"packages/a/package.json": {"name": "a", "allowScripts": {"esbuild": True}}}


@rule(
    "LC210",
    "ignored-script-allowlist",
    what="""
    Finds approvals of dependencies' install scripts in a place where this manager does not read
    them.
    """,
    why="""
    The approved scripts are skipped, or the install fails, while the project seems to have
    approved them. Under a manager that needs no approval, the list seems to restrict and does not.
    """,
    managers="""
    pnpm 11 and later read only `allowBuilds` in pnpm-workspace.yaml. All but Bun read only the
    root's list. None reads another manager's key.
    """,
    exceptions="""
    Quiet where the same names also stand where the manager does read them, and where nothing shows
    which manager the project uses.
    """,
    fix="""
    Unsafe, since scripts run that do not today. It copies the entries to where the manager reads
    them, and removes a key that the same manager has given up. It never adds a name.
    """,
    bad=[
        Example({}, "pnpm@11", _OLD_KEY, unsafe_fixed={}),
        Example({}, "npm@12", {"trustedDependencies": ["esbuild"]}, unsafe_fixed={}),
        Example({}, "npm@12", _ROOT, _MEMBER, unsafe_fixed={}),
        Example({}, "yarn@1", _OLD_KEY),
    ],
    good=[
        Example({}, "pnpm@11", files={"pnpm-workspace.yaml": "allowBuilds:\n  esbuild: true\n"}),
        Example({}, "pnpm@11", _OLD_KEY, {"pnpm-workspace.yaml": "allowBuilds: {esbuild: true}"}),
        Example({}, "pnpm@10", _OLD_KEY),
        Example({}, "pnpm@>=9", _OLD_KEY),
        Example({}, "pnpm@11", {"dependenciesMeta": {"a": {"injected": True}}}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    installer, project = subject.facts.installer, subject.planner.project
    for listed in own_lists(subject) if installer.evidence else ():
        if any(is_read(listed, manager) for manager in installer.plausible):
            continue
        policy = BuildPolicy(project, subject.manager)
        settled = {entry.name for entry in policy.entries()}
        is_ours = listed.setting.owner == subject.manager.name
        lost = [e for e in listed.entries if e.name not in settled and (e.allows or is_ours)]
        if not lost or policy.allows_all:
            continue
        names = ", ".join(entry.spec for entry in lost[:3]) + ", ..." * (len(lost) > 3)
        target = preferred_setting(project, subject.manager)
        where = " in a workspace" if listed.is_in_member else ""
        yield Problem(
            "error" if policy.unlisted == "fail" and not listed.is_in_member else "warning",
            f"{subject.manager.label} does not read {listed.setting}{where}, "
            f"so it has no effect on {names}",
            f"move the entries to {target} at the root"
            if target
            else "remove it: this manager has no approvals",
            Place(listed.document, listed.setting.path),
            fixes=partial(_translate, subject, listed, lost, target) if target else None,
            detail=".".join(listed.setting.path),
        )


def _translate(
    subject: Subject, listed: ApprovalList, lost: list[Approval], target: Setting
) -> Iterator[Fix]:
    draft, path = Draft(), listed.setting.path
    write_approvals(draft, subject.planner.project, target, lost)
    if listed.setting.owner == subject.manager.name and listed.setting.shape != "meta":
        is_alone = len(path) > 1 and len(listed.document.get(*path[:-1])) == 1
        draft.remove(listed.document, path[:-1] if is_alone else path)
    draft.mark_unsafe("install scripts of dependencies would run that do not today")
    yield draft.finish(f"Move to {'.'.join(target.path)}", Intent())
