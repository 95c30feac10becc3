from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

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
from lclint.project.approvals import MANIFEST, ApprovalList, Setting
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import has_script
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.workspaces import LOCKFILES
from lclint.rules.shared.approval_advice import entries_to_paste, own_lists
from lclint.structs import replace
from lclint.wording import some_of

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
    if refusal := _refused_file(subject, lists):
        yield refusal
        return
    installer, project = subject.facts.installer, subject.facts.project
    policies = [BuildPolicy(project, manager) for manager in installer.plausible]
    for listed in (each for each in lists if not _serves_own_install(subject, each)):
        if all(policy.lost_entries(listed) for policy in policies):
            fact = installer.fact_that(partial(_ignores, project, listed))
            yield from _ignored_list(subject.facts, listed, policies[-1], fact)
        elif any(_ignores(project, listed, each) for each in installer.possible):
            yield from _ignored_in_a_pipeline(subject.facts, listed)


def _serves_own_install(subject: Subject, listed: ApprovalList) -> bool:
    """True for Bun's list in a workspace that Bun also installs by itself."""
    lockfiles = (name for name, owner in LOCKFILES.items() if owner == listed.setting.owner)
    is_buns = listed.is_in_member and listed.setting is Setting.BUN
    return is_buns and any(map(subject.has_file, lockfiles))


def _ignores(project: Project, listed: ApprovalList, manager: Manager) -> bool:
    return bool(BuildPolicy(project, manager).lost_entries(listed))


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


def _ignored_in_a_pipeline(facts: Facts, listed: ApprovalList) -> Iterator[Problem]:
    """Report the first job or image that sets up a version which does not read the list."""
    for install in set_up_installs(facts):
        policy = BuildPolicy(facts.project, install.setup.manager)
        if not install.invocation.scripts_off and policy.lost_entries(listed):
            other_way = f", or have {install.file} install a release that reads the list"
            for problem in _ignored_list(facts, listed, policy, version_fact(install.setup)):
                advice = problem.help + other_way if problem.fixes else problem.help
                yield replace(problem, help=advice, related=install.related)
            return


def _ignored_list(
    facts: Facts, listed: ApprovalList, policy: BuildPolicy, fact: Fact
) -> Iterator[Problem]:
    manager, lost = policy.manager, policy.lost_entries(listed)
    rival = policy.replacing(listed, lost[0]) if is_read(listed, manager) else None
    target = rival or preferred_setting(facts.project, manager)
    remedy = _remedy(facts, listed, policy, target)
    if remedy is None:
        if _is_needed_elsewhere(facts, listed, target):
            return
        trusted = f"{manager.label} trusts these by itself"
        remedy = _Remedy(f"remove it: {trusted if target else 'this manager has no approvals'}")
    is_too_old = bool(_later_reader(listed, manager))
    who = f"{manager.title} {manager.version_text}" if is_too_old else manager.label
    ignores = f"reads {rival} in place of" if rival else "does not read"
    where = " in a workspace" if listed.is_in_member else ""
    yield Problem(
        _severity(facts, listed, policy),
        f"{who} {ignores} {listed.setting}{where}, "
        f"so it has no effect on {some_of({entry.spec for entry in lost})}",
        remedy.advice,
        Place(listed.document, listed.setting.path),
        fixes=remedy.fixes,
        detail=".".join(listed.setting.path),
        facts=(fact,),
    )


class _Remedy(NamedTuple):
    advice: str
    fixes: Callable[[], Iterator[Fix]] | None = None


def _remedy(
    facts: Facts, listed: ApprovalList, policy: BuildPolicy, target: Setting | None
) -> _Remedy | None:
    """Return the way to give the entries an effect, or None if they can have none."""
    if policy.unlisted == "unknown":  # a first list would replace the manager's built-in one
        approved = (each.name for each in policy.lost_entries(listed) if each.allows)
        wanted = {name: True for name in approved if not is_trusted_by_bun(name)}
        return _Remedy(entries_to_paste(facts, policy, wanted)) if wanted else None
    if target is None:
        later = _later_reader(listed, policy.manager)
        return _Remedy(f"use {later} or later, which reads it") if later else None
    verb = "copy" if _is_needed_elsewhere(facts, listed, target) else "move"
    advice = f"{verb} the entries to {target}{' at the root' if listed.is_in_member else ''}"
    if target.file != MANIFEST and (lines := images_without(facts, target.file)):
        advice += f", and copy that file before the install at {some_of(lines)}"
    return _Remedy(advice, partial(_move_entries, facts, policy, listed, target))


def _later_reader(listed: ApprovalList, manager: Manager) -> str:
    """Name the first version that reads the list, if the manager is older than that."""
    readers = (since for since, read in manager.APPROVALS.items() if listed.setting in read)
    first = min(readers, default=())
    is_later = first > manager.version and not listed.is_in_member
    return f"{manager.title} {'.'.join(map(str, first))}" if is_later else ""


def _is_needed_elsewhere(facts: Facts, listed: ApprovalList, target: Setting | None) -> bool:
    """True if the project installs with a manager that reads the list, and not the target."""
    runners = (command.runner for _, command, _ in installs_of(facts))
    managers = (facts.installer.manager, *(each for each in runners if isinstance(each, Manager)))
    return any(is_read(listed, e) and target not in e.pick(e.APPROVALS) for e in managers)


def _severity(facts: Facts, listed: ApprovalList, policy: BuildPolicy) -> Severity:
    """Return a note for a list that is only left over, and more where it changes what runs."""
    if policy.hidden_approvals or policy.manager.scripts_setting(facts.project, "install"):
        return "note"
    if policy.unlisted == "run":
        return "warning" if listed.setting.owner == policy.manager.name else "note"
    fails = policy.unlisted == "fail"
    names = {entry.name for entry in policy.lost_entries(listed) if entry.allows or fails}
    if not names:
        return "note"
    waiting = _waiting(facts, policy, names)
    if waiting.is_from_lockfile and not waiting.packages:
        return "note"
    if not fails:
        return "warning"
    if not waiting.surely_have_scripts and policy.entries():
        return "note"  # whoever wrote the list that is read saw the install succeed with it
    is_everywhere = any(not each.is_for_some_machines for each in waiting.packages)
    is_trusted = waiting.surely_have_scripts or not listed.is_in_member
    return "error" if is_everywhere and is_trusted else "warning"


class _Waiting(NamedTuple):
    """These are the dependencies of an ignored list on whose scripts no other list decides."""

    packages: list[Locked]
    is_from_lockfile: bool  # otherwise nothing says what is installed, and `packages` is empty
    surely_have_scripts: bool


def _waiting(facts: Facts, policy: BuildPolicy, names: set[str]) -> _Waiting:
    known = facts.remember(with_install_scripts)
    locked = known.packages if known.is_complete else locked_as(facts, names)
    if locked is None or has_many_lockfiles(facts):
        return _Waiting([], is_from_lockfile=False, surely_have_scripts=known.is_complete)
    found = [each for each in locked if each.name in names and policy.verdict(each).is_undecided]
    if not known.is_complete:  # a listed name probably has a script, unless the table denies it
        found = [each for each in found if has_script(each) != "none"]
    is_shown = known.is_complete or any(has_script(each) == "shown" for each in found)
    return _Waiting(found, is_from_lockfile=True, surely_have_scripts=is_shown)


def _move_entries(
    facts: Facts, policy: BuildPolicy, listed: ApprovalList, target: Setting
) -> Iterator[Fix]:
    draft, path = Draft(), listed.setting.path
    write_approvals(draft, facts.project, target, policy.lost_entries(listed))
    if _is_given_up(listed, policy) and not _is_needed_elsewhere(facts, listed, target):
        is_alone = len(path) > 1 and len(listed.document.get(*path[:-1])) == 1
        draft.remove(listed.document, path[:-1] if is_alone else path)
    draft.mark_unsafe("install scripts of dependencies would run that do not today")
    if policy.unlisted == "fail" and not facts.remember(with_install_scripts).is_complete:
        draft.notes.append(f"install with {policy.manager.label}: {OTHERS_MAY_HAVE_SCRIPTS}")
    for image in add_to_copies(draft, facts, target.file) if target.file != MANIFEST else ():
        name = relative(facts.project.directory, image.path)
        draft.notes.append(f"check that {name} still builds: it now copies {target.file}")
    yield draft.finish(f"Move to {'.'.join(target.path)}", Intent())


def _is_given_up(listed: ApprovalList, policy: BuildPolicy) -> bool:
    """True if the key is the manager's own, holds only approvals, and has no effect at all."""
    setting = listed.setting
    same = (e for e in policy.lists if (e.setting, e.document) == (setting, listed.document))
    is_removable = setting.shape != "meta" and setting.file != ".npmrc"
    is_own = setting.owner == policy.manager.name
    return is_own and is_removable and not any(each.entries for each in same)
