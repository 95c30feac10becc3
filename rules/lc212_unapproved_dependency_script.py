from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.approval_keys import flaw_in
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import fails_unbuilt, is_trusted_by_bun, when_unbuilt
from lclint.facts.dependencies.locked import (
    OTHERS_MAY_HAVE_SCRIPTS,
    declared_dependencies,
    has_many_lockfiles,
    locked_as,
    lockfile_of,
    with_install_scripts,
)
from lclint.facts.dependencies.set_ups import version_fact
from lclint.facts.dependencies.unapproved import (
    GlobalInstall,
    Unapproved,
    fact_that,
    project_policies,
    skipped_in_global_installs,
    unapproved_in_a_pipeline,
    unapproved_in_project,
)
from lclint.facts.evidence import Fact, Strength
from lclint.fixes.approvals import preferred_setting
from lclint.fixes.image_copies import images_without
from lclint.project.approvals import MANIFEST, Approval, ApprovalList, Setting
from lclint.project.lockfiles.graph import Locked
from lclint.project.package import DEPENDENCY_FIELDS
from lclint.project.place import Place
from lclint.rules.shared.approval_advice import advice_on
from lclint.structs import replace
from lclint.wording import some_of

_NEEDS = {"private": True, "dependencies": {"addon": "2.1.0"}}
_LOCKED = {"": {}, "node_modules/addon": {"version": "2.1.0", "hasInstallScript": True}}
_LOCKFILE = {"package-lock.json": {"lockfileVersion": 3, "packages": _LOCKED}}
_PLACEHOLDER = {"pnpm-workspace.yaml": "allowBuilds:\n  addon: set this to true or false\n"}


@rule(
    "LC212",
    "unapproved-dependency-script",
    what="""
    Finds a dependency with an install script that the project has neither approved nor denied,
    under a manager that then skips the script or fails the install.

    It also finds an entry that decides nothing: the placeholder that pnpm writes into
    `allowBuilds`, and a version range, which no manager accepts. And it finds a pipeline's
    `npm install --global` of a tool that does not work without its script, such as Bun.
    """,
    why="""
    A native addon whose script is skipped installs without complaint, and then fails when it is
    first loaded. The finding is an error where the install fails, and a warning for a dependency
    that the project names itself. All others share one note, and so do packages that are known to
    load without their script, such as esbuild, and all of a project whose pipelines always install
    with `--ignore-scripts`.

    To see what will stop working before you upgrade, run `lclint --pm npm@12` or
    `lclint --pm pnpm@11`. There is no fix, because only a person can decide to trust a script.
    The help says whether a well-known package works without it, and gives the entries to paste.
    """,
    managers="""
    npm 12, pnpm 10, Yarn 4.14 and Bun skip the script. pnpm 11 and later fail the install, and so
    does npm with `strict-allow-scripts`. Bun trusts a built-in list of packages, but only until the
    project has a `trustedDependencies` list of its own. Where the project pins no version, the rule
    also goes by the one that a workflow or Dockerfile sets up, as with `corepack enable`. A
    script that only such a version skips counts for an addon, in an image or in a job that goes on
    to test. In a job that only builds or packs it is a note.
    """,
    exceptions="""
    The rule is quiet where the manager's version is not known, where a setting switches all scripts
    off, and for a package that is installed only on some systems. pnpm-lock.yaml and yarn.lock do
    not say which packages have scripts, so with those and nothing installed, the rule knows only
    the packages in [lclint's table](../dependencies.md#the-table-of-install-scripts).
    """,
    bad=[
        Example({}, "npm@12", _NEEDS, _LOCKFILE),
        Example({}, "pnpm@11", _NEEDS, _PLACEHOLDER),
        Example({}, "npm@12", _NEEDS | {"allowScripts": {"addon@^2.0.0": True}}, _LOCKFILE),
    ],
    good=[
        Example({}, "npm@12", _NEEDS | {"allowScripts": {"addon": True}}, _LOCKFILE),
        Example({}, "npm@12", _NEEDS | {"allowScripts": {"addon": False}}, _LOCKFILE),
        Example({}, "npm@11", _NEEDS, _LOCKFILE),
        Example({}, "npm@12", _NEEDS, _LOCKFILE | {".npmrc": "ignore-scripts=true\n"}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.reports_project_files:
        return
    facts = subject.facts
    yield from map(_global_problem, skipped_in_global_installs(facts))
    if facts.installer.is_assumed:
        return

    policies = project_policies(facts)
    if policies:
        yield from _entry_problems(subject, policies)
    if found := unapproved_in_a_pipeline(facts) or unapproved_in_project(facts, policies):
        yield from _problems(subject, found)
    elif policies and all(each.waits_for_decisions for each in policies):
        yield from _cannot_tell(subject)


def _entry_problems(subject: Subject, policies: list[BuildPolicy]) -> Iterator[Problem]:
    """Report the entries that are read and decide nothing."""
    policy = policies[-1]
    if (never := policy.conflicting_list()) and all(each.conflicting_list() for each in policies):
        yield Problem(
            "error",
            f"{policy.refusal}, and fails the install",
            f"remove {never.setting}: what is not approved is not built",
            Place(never.document, never.setting.path),
            detail=".".join(never.setting.path),
            facts=(fact_that(subject.facts, lambda each: bool(each.conflicting_list())),),
        )
    for listed, entry, flaw in policy.flaws():
        if all(flaw_in(entry, each.manager) for each in policies):
            fails = all(each.refusal for each in policies) and flaw.fails_install
            verb = "refuses" if fails else "ignores"
            yield Problem(
                "error" if fails else "warning",
                f"{policy.manager.label} {verb} the entry `{entry.spec}`: it {flaw.reason}",
                f"write `{entry.name}`, which stands for all its versions",
                Place(listed.document, entry.path),
                detail=entry.spec,
                facts=(fact_that(subject.facts, lambda each: bool(each.flaws())),),
            )
    for listed in policy.lists:
        yield from (_placeholder(subject, policies, listed, each) for each in listed.undecided)


def _placeholder(
    subject: Subject, policies: list[BuildPolicy], listed: ApprovalList, entry: Approval
) -> Problem:
    policy, place = policies[-1], Place(listed.document, entry.path)
    message = f"{listed.setting} says neither true nor false of {entry.spec}"
    locked = None if has_many_lockfiles(subject.facts) else locked_as(subject.facts, [entry.name])
    still_open = [each for each in locked or () if policy.verdict(each).is_undecided]
    if policy.unlisted == "run" or (locked is not None and not still_open):
        return Problem("note", message, "remove the entry", place, detail=entry.spec)
    fails = all(each.unlisted == "fail" for each in policies)
    is_everywhere = any(not each.is_for_some_machines for each in still_open)
    effect = "fails the install" if fails else "skips its scripts"
    return Problem(
        "error" if fails and is_everywhere else "warning",
        f"{message}, so {policy.manager.label} {effect}",
        "set it to true to run its scripts, or to false",
        place,
        detail=entry.spec,
        facts=(fact_that(subject.facts, lambda each: each.unlisted == "fail"),) if fails else (),
    )


def _problems(subject: Subject, found: Unapproved) -> Iterator[Problem]:
    """Report the project's own dependencies that matter one by one, and all others together."""
    direct = subject.facts.remember(declared_dependencies)
    own = [each for each in found.packages if each.name in direct]
    if not found.fails_install:
        own = [each for each in own if _may_need_script(each) and found.is_missed]
    for each in sorted(own, key=str):
        yield _problem(subject, replace(found, packages=[each]), each.name)
    rest = [each for each in found.packages if each not in own]
    if rest and (found.fails_install or advice_on(subject.facts, found.policy, rest)):
        yield _problem(subject, replace(found, packages=rest))


def _may_need_script(locked: Locked) -> bool:
    is_tried = not locked.source and when_unbuilt(locked.name, locked.version)
    return not is_tried or bool(fails_unbuilt(locked.name, locked.version))


def _problem(subject: Subject, found: Unapproved, own_name: str = "") -> Problem:
    """Report one of the project's own dependencies, or with no `own_name`, all the others."""
    known = subject.facts.remember(with_install_scripts)
    setting = preferred_setting(subject.facts.project, found.policy.manager)
    advice = advice_on(subject.facts, found.policy, found.packages)
    if found.fails_install and setting and setting.file != MANIFEST:
        lines = subject.facts.remember(images_without, setting.file)
        advice += f"; copy {setting.file} before the install at {some_of(lines)}" if lines else ""
    guessed = {str(each) for each in found.packages if each in known.likely}
    facts = [found.fact]
    if len(guessed) == len(found.packages):
        have = "has a script" if len(guessed) == 1 else "have scripts"
        assumption = f"{some_of(guessed)} {have}, as neighbouring versions do"
        facts.append(Fact(Strength.LIKELY, (), assumption))
    elif guessed:
        advice += f"; {some_of(guessed)} may have no script, unlike neighbouring versions"
    return Problem(
        "error" if found.fails_install else "warning" if own_name else "note",
        _message(found, setting),
        advice if known.is_complete else f"{advice}; {OTHERS_MAY_HAVE_SCRIPTS}",
        _place(subject, own_name),
        related=found.related,
        detail=own_name,
        facts=tuple(facts),
    )


def _message(found: Unapproved, setting: Setting | None) -> str:
    label, packages = found.policy.manager.label, found.packages
    names = some_of([str(each) for each in packages], most=8)
    are, its = ("are", "their install scripts") if packages[1:] else ("is", "its install script")
    if found.fails_install:
        return f"{label} fails the install until {names} {are} approved to run {its}, or denied"
    message = f"{names} {are} not approved, so {label} skips {its}"
    has_own_list = found.policy.manager.name == "bun" and found.policy.lists
    if has_own_list and all(is_trusted_by_bun(each.name) for each in packages):
        return f"{message}: {setting} replaces Bun's built-in list"
    return message


def _global_problem(found: GlobalInstall) -> Problem:
    manager = found.setup.manager
    return Problem(
        "warning",
        f"{manager.label} skips the install script of {found.name} in a global install",
        f"{found.unbuilt.describe(found.name)}; add `--allow-scripts={found.name}` to the command",
        found.place,
        related=(replace(found.setup.place, label=f"sets up {manager.label}"),),
        detail=found.name,
        facts=(version_fact(found.setup),),
    )


def _cannot_tell(subject: Subject) -> Iterator[Problem]:
    """Say that some may be missed. Only `--pm` asks for that: CI often checks before installing."""
    facts = subject.facts
    is_asked = facts.choices.is_from_command_line and facts.remember(declared_dependencies)
    if not is_asked or facts.remember(with_install_scripts).is_complete:
        return
    lockfile = facts.remember(lockfile_of)
    reason = f"{lockfile.name} does not say" if lockfile else "there is no lockfile to read"
    yield Problem(
        "note",
        f"lclint cannot tell which dependencies have install scripts that {subject.manager.label} "
        f"wants approved, beyond the well-known ones: {reason}, and nothing is installed",
        "install the dependencies, with scripts off if you like, and check again",
        _place(subject, ""),
        detail="(unknown)",
    )


def _place(subject: Subject, name: str) -> Place:
    """Return the line that asks for the dependency, or else the root's list of them."""
    for package in subject.facts.project.packages() if name else ():
        if field := package.field_of(name):
            return Place(package.document, (field, name))
    keys = (key for key in (*DEPENDENCY_FIELDS, "packageManager") if key in subject.package.fields)
    return Place(subject.package.document, (next(keys, "name"),))
