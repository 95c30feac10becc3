from collections.abc import Iterator
from functools import partial

from lclint.config.rule_set import Severity
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.build_policy import BuildPolicy, is_read
from lclint.facts.dependencies.known import is_trusted_by_bun
from lclint.facts.dependencies.locked import (
    OTHERS_MAY_HAVE_SCRIPTS,
    has_many_lockfiles,
    locked_as,
    some_of,
    with_install_scripts,
)
from lclint.facts.dependencies.set_ups import set_up_installs, version_fact
from lclint.facts.evidence import Fact
from lclint.facts.pipelines import installs_of
from lclint.facts.project_facts import Facts
from lclint.fixes.approvals import preferred_setting, write_approvals
from lclint.fixes.draft import Draft
from lclint.fixes.image_copies import add_to_copies, images_without
from lclint.plan.runners.manager import Manager
from lclint.project.approvals import MANIFEST, Approval, ApprovalList, Setting
from lclint.project.lockfiles.script_table import has_script
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.rules.shared.approval_advice import entries_to_paste, own_lists
from lclint.structs import replace

_OLD_KEY = {"pnpm": {"onlyBuiltDependencies": ["esbuild"]}}
_ROOT = {"private": True, "workspaces": ["packages/*"]}
_MEMBER = {"packages/a/package.json": {"name": "a", "allowScripts": {"esbuild": True}}}


@rule(
    "LC210",
    "ignored-script-allowlist",
    what="""
    Finds a list of approved or denied install scripts in a place where the project's package
    manager does not read it.
    """,
    why="""
    The project seems to have approved these dependencies, but the manager skips their scripts, or
    fails the install. The finding is an error where the install fails, and a note where the list is
    only left over and changes nothing.
    """,
    managers="""
    pnpm 11 and later read only `allowBuilds` in pnpm-workspace.yaml. Under pnpm 10, a list in
    package.json replaces the same list in pnpm-workspace.yaml, and under npm, `allowScripts`
    replaces `allow-scripts` in .npmrc. Only Bun reads the list of a workspace, and no manager reads
    another manager's key. Where the project pins no version, the rule also goes by the one that a
    workflow or Dockerfile sets up, as with `corepack prepare pnpm@latest`. Before 10.5, pnpm
    stops at a pnpm-workspace.yaml that holds approvals and no `packages`.
    """,
    exceptions="""
    The rule is quiet where the same names also stand in a list that the manager does read, and
    where nothing shows which manager the project uses. A list that another of the project's
    managers still needs is copied, and never removed.
    """,
    fix="""
    The fix copies the entries to the list that the manager reads, and removes a key that the same
    manager has given up. It is unsafe, since scripts then run that do not run today. It never adds
    a name of its own, and never starts a `trustedDependencies`, which would replace Bun's built-in
    list. Where a Dockerfile would install without the file that then holds the list,
    the fix adds that file to the `COPY` of the lockfile.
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
    lists = own_lists(subject)
    if not lists or subject.facts.installer.is_assumed:
        return
    installer, project = subject.facts.installer, subject.facts.project
    policies = [BuildPolicy(project, manager) for manager in installer.plausible]
    if refusal := _refused_file(subject, lists):
        yield refusal
        return
    has_bun_lock = subject.has_file("bun.lock") or subject.has_file("bun.lockb")
    for listed in lists:
        if listed.is_in_member and has_bun_lock and listed.setting.path == ("trustedDependencies",):
            continue  # Bun also installs this workspace by itself
        if all(policy.lost_entries(listed) for policy in policies):
            fact = installer.fact_that(partial(_loses, project, listed))
            yield from _lost_list(subject, listed, policies[-1], fact)
        elif any(_loses(project, listed, each) for each in installer.possible):
            yield from _in_a_pipeline(subject, listed)


def _refused_file(subject: Subject, lists: list[ApprovalList]) -> Problem | None:
    """Report a workspace file that was made for approvals, and at which the manager stops."""
    installer, project = subject.facts.installer, subject.facts.project
    listed = next((e for e in lists if e.setting.file == subject.manager.WORKSPACE_FILE), None)
    if listed is None or listed.document.get("packages") is not None:
        return None
    related: tuple[Place, ...] = ()
    if all(each.refused_settings(project) for each in installer.plausible):
        manager = installer.manager
        fact = installer.fact_that(lambda each: bool(each.refused_settings(project)))
    else:
        path = listed.document.path
        installs = (each for each in set_up_installs(subject.facts) if each.command.has_file(path))
        install = next((e for e in installs if e.setup.manager.refused_settings(project)), None)
        if install is None or not install.command.is_sure:
            return None
        manager, fact, related = install.setup.manager, version_fact(install.setup), install.related
    return Problem(
        "error",
        f"{manager.refused_settings(project)}, so every install fails",
        f"add `packages: []` to the file, or move to a version that reads {listed.setting}",
        Place(listed.document, listed.setting.path),
        related=related,
        detail=".".join(listed.setting.path),
        facts=(fact,),
    )


def _in_a_pipeline(subject: Subject, listed: ApprovalList) -> Iterator[Problem]:
    """Where the project pins no version, an image or a job may set up one that passes it over."""
    for install in set_up_installs(subject.facts):
        policy = BuildPolicy(subject.facts.project, install.setup.manager)
        if not install.invocation.scripts_off and policy.lost_entries(listed):
            other_way = f", or have {install.file} install a release that reads the list"
            for problem in _lost_list(subject, listed, policy, version_fact(install.setup)):
                advice = problem.help + other_way if problem.fixes else problem.help
                yield replace(problem, help=advice, related=install.related)
            return


def _loses(project: Project, listed: ApprovalList, manager: Manager) -> bool:
    return bool(BuildPolicy(project, manager).lost_entries(listed))


def _lost_list(
    subject: Subject, listed: ApprovalList, policy: BuildPolicy, fact: Fact
) -> Iterator[Problem]:
    manager, lost = policy.manager, policy.lost_entries(listed)
    rival = policy.replacing(listed, lost[0]) if is_read(listed, manager) else None
    target = rival or preferred_setting(subject.facts.project, manager)
    where = " in a workspace" if listed.is_in_member else ""
    ignores = f"reads {rival} in place of" if rival else "does not read"
    readers = (since for since, read in manager.APPROVALS.items() if listed.setting in read)
    since = min(readers, default=())
    is_too_old = since > manager.version and not listed.is_in_member
    is_needed = _is_needed_elsewhere(subject.facts, listed, target)
    label = f"{manager.title} {manager.version_text}" if is_too_old else manager.label
    advice, fixes = "", None
    if policy.unlisted == "unknown":  # a first list would replace the manager's built-in one
        wanted = {e.name: True for e in lost if e.allows and not is_trusted_by_bun(e.name)}
        advice = entries_to_paste(subject.facts, policy, wanted) if wanted else ""
    elif target:
        advice = _advice(subject.facts, listed, target, "copy" if is_needed else "move")
        fixes = partial(_translate, subject.facts, policy, listed, target)
    elif is_too_old:
        advice = f"use {manager.title} {'.'.join(map(str, since))} or later, which reads it"
    if is_needed and not advice:
        return
    idle = f"{manager.label} trusts these by itself" if target else "this manager has no approvals"
    yield Problem(
        _severity(subject, listed, lost, policy),
        f"{label} {ignores} {listed.setting}{where}, "
        f"so it has no effect on {some_of({entry.spec for entry in lost})}",
        advice or f"remove it: {idle}",
        Place(listed.document, listed.setting.path),
        fixes=fixes,
        detail=".".join(listed.setting.path),
        facts=(fact,),
    )


def _is_needed_elsewhere(facts: Facts, listed: ApprovalList, target: Setting | None) -> bool:
    """True if the project installs with a manager that reads the list, and not the target."""
    runners = (command.plan.invocations[0][0] for _, command, _ in installs_of(facts))
    managers = (facts.installer.manager, *(each for each in runners if isinstance(each, Manager)))
    return any(is_read(listed, e) and target not in e.pick(e.APPROVALS) for e in managers)


def _advice(facts: Facts, listed: ApprovalList, target: Setting, verb: str) -> str:
    where = " at the root" if listed.is_in_member else ""
    lines = images_without(facts, target.file) if target.file != MANIFEST else []
    copying = f", and copy that file before the install at {some_of(lines)}" if lines else ""
    return f"{verb} the entries to {target}{where}{copying}"


def _severity(
    subject: Subject, listed: ApprovalList, lost: list[Approval], policy: BuildPolicy
) -> Severity:
    """Return a note for a list that is only left over, and more where it changes what runs."""
    facts, manager = subject.facts, policy.manager
    if policy.hidden_approvals or manager.scripts_setting(facts.project, "install"):
        return "note"
    if policy.unlisted == "run":
        return "warning" if listed.setting.owner == manager.name else "note"
    fails = policy.unlisted == "fail"
    names = {entry.name for entry in lost if entry.allows or fails}
    known = facts.remember(with_install_scripts)
    if not names:
        return "note"
    # A listed name probably has a script, also where the table does not know it.
    locked = known.packages if known.is_complete else locked_as(facts, names)
    locked = None if has_many_lockfiles(facts) else locked
    hit = [
        each
        for each in locked or ()
        if each.name in names and policy.verdict(each).is_undecided
        if known.is_complete or has_script(each) != "none"
    ]
    if locked is not None and not hit:
        return "note"
    if not fails:
        return "warning"
    is_shown = known.is_complete or any(has_script(each) == "shown" for each in hit)
    if not is_shown and any(each.entries for each in policy.lists):
        return "note"  # whoever wrote the list that is read saw the install succeed with it
    is_sure = any(not each.is_for_some_machines for each in hit)
    return "error" if is_sure and (is_shown or not listed.is_in_member) else "warning"


def _translate(
    facts: Facts, policy: BuildPolicy, listed: ApprovalList, target: Setting
) -> Iterator[Fix]:
    draft, path, setting = Draft(), listed.setting.path, listed.setting
    write_approvals(draft, facts.project, target, policy.lost_entries(listed))
    is_in_use = any(each.entries for each in policy.lists if each[:2] == listed[:2])
    is_in_use |= _is_needed_elsewhere(facts, listed, target)
    is_given_up = setting.owner == policy.manager.name and setting.shape != "meta"
    if is_given_up and setting.file != ".npmrc" and not is_in_use:
        is_alone = len(path) > 1 and len(listed.document.get(*path[:-1])) == 1
        draft.remove(listed.document, path[:-1] if is_alone else path)
    draft.mark_unsafe("install scripts of dependencies would run that do not today")
    if policy.unlisted == "fail" and not facts.remember(with_install_scripts).is_complete:
        draft.notes.append(f"install with {policy.manager.label}: {OTHERS_MAY_HAVE_SCRIPTS}")
    for image in add_to_copies(draft, facts, target.file) if target.file != MANIFEST else ():
        name = relative(facts.project.directory, image.path)
        draft.notes.append(f"check that {name} still builds: it now copies {target.file}")
    yield draft.finish(f"Move to {'.'.join(target.path)}", Intent())
