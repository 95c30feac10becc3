from collections.abc import Callable, Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.approval_keys import flaw_in, takes_version
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.gaps import some_of
from lclint.facts.dependencies.known import is_trusted_by_bun, needs_its_script, when_unbuilt
from lclint.facts.dependencies.locked import (
    OTHERS_MAY_HAVE_SCRIPTS,
    declared_dependencies,
    has_many_lockfiles,
    locked_as,
    lockfile_of,
    with_install_scripts,
)
from lclint.facts.dependencies.set_ups import (
    locked_on_machine,
    set_up_installs,
    surely_builds,
    version_fact,
)
from lclint.facts.evidence import Fact, Strength
from lclint.facts.pipelines import installs_of
from lclint.fixes.approvals import preferred_setting
from lclint.fixes.image_copies import images_without
from lclint.project.approvals import MANIFEST, Approval, ApprovalList, lists_of_root
from lclint.project.lockfiles.graph import Locked
from lclint.project.package import DEPENDENCY_FIELDS
from lclint.project.place import Place
from lclint.rules.shared.approval_advice import advice_on
from lclint.structs import replace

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
    `allowBuilds`, and a version range, which no manager accepts.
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
    also goes by the one that a workflow or Dockerfile sets up, as with `corepack enable`.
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
    if not subject.reports_project_files or subject.facts.installer.is_assumed:
        return
    project, managers = subject.facts.project, subject.facts.installer.plausible
    in_pipeline = list(_in_a_pipeline(subject))
    yield from in_pipeline
    if not all(manager.pick(manager.APPROVALS) for manager in managers):
        return
    if any(manager.scripts_setting(project, "install") for manager in managers):
        return
    policies = [BuildPolicy(project, manager) for manager in managers]
    if any(policy.allows_all for policy in policies):
        return
    is_switched_off = managers[-1].is_berry and project.setting(".yarnrc.yml", "enableScripts") == 0
    skips = all(policy.unlisted != "run" for policy in policies) and not is_switched_off
    if not (skips or policies[-1].lists):
        return

    yield from entry_problems(subject, policies)
    if skips and not in_pipeline:
        yield from unapproved_problems(subject, policies)


def entry_problems(subject: Subject, policies: list[BuildPolicy]) -> Iterator[Problem]:
    """Report the entries that are read and decide nothing."""
    policy = policies[-1]
    label = policy.manager.label
    if (never := policy.conflicting_list()) and all(each.conflicting_list() for each in policies):
        yield Problem(
            "error",
            f"{policy.refusal}, and fails the install",
            f"remove {never.setting}: what is not approved is not built",
            Place(never.document, never.setting.path),
            detail=".".join(never.setting.path),
            facts=(_fact(subject, lambda each: bool(each.conflicting_list())),),
        )
    for listed, entry, flaw in policy.flaws():
        if all(flaw_in(entry, each.manager) for each in policies):
            fails = all(each.refusal for each in policies) and flaw.fails_install
            yield Problem(
                "error" if fails else "warning",
                f"{label} {'refuses' if fails else 'ignores'} the entry `{entry.spec}`: "
                f"it {flaw.reason}",
                f"write `{entry.name}`, which stands for all its versions",
                Place(listed.document, entry.path),
                detail=entry.spec,
                facts=(_fact(subject, lambda each: bool(each.flaws())),),
            )
    for listed in policy.lists:
        for entry in listed.undecided:
            yield from _placeholder(subject, policies, listed, entry)


def _placeholder(
    subject: Subject, policies: list[BuildPolicy], listed: ApprovalList, entry: Approval
) -> Iterator[Problem]:
    policy = policies[-1]
    locked = None if has_many_lockfiles(subject.facts) else locked_as(subject.facts, [entry.name])
    still_open = [each for each in locked or () if policy.verdict(each).is_undecided]
    is_left_over = policy.unlisted == "run" or (locked is not None and not still_open)
    fails = all(each.unlisted == "fail" for each in policies) and not is_left_over
    effect = "fails the install" if fails else "skips its scripts"
    is_sure = fails and any(not each.is_for_some_machines for each in still_open)
    yield Problem(
        "error" if is_sure else "note" if is_left_over else "warning",
        f"{listed.setting} says neither true nor false of {entry.spec}"
        + ("" if is_left_over else f", so {policy.manager.label} {effect}"),
        "remove the entry" if is_left_over else "set it to true to run its scripts, or to false",
        Place(listed.document, entry.path),
        detail=entry.spec,
        facts=(_fact(subject, lambda each: each.unlisted == "fail"),) * fails,
    )


def unapproved_problems(subject: Subject, policies: list[BuildPolicy]) -> Iterator[Problem]:
    known = subject.facts.remember(with_install_scripts)
    fails = all(each.unlisted == "fail" for each in policies)
    outcomes = ("fail",) if fails else ("fail", "skipped", "unknown")
    if found := _undecided(subject, policies, known.packages):
        fact = _fact(subject, lambda each: each.unlisted in outcomes)
        # Of versions that differ, the mildest one gives what is sure to happen.
        policy = next(each for each in reversed(policies) if fails or each.unlisted != "fail")
        if fact.assumption and policy is not policies[-1]:
            assumption = f"the project uses {policy.manager.label} or later"
            fact = replace(
                fact, assumption=assumption, remedy="pin the version in `packageManager`"
            )
        yield from _problems(subject, policy, found, fact, fails=fails)
    elif not known.is_complete:
        yield from _cannot_tell(subject)


def _in_a_pipeline(subject: Subject) -> Iterator[Problem]:
    """Where the project pins no version, an image or a job may set up a stricter one."""
    facts, project = subject.facts, subject.facts.project
    if len(facts.installer.possible) < 2:
        return
    usual = {BuildPolicy(project, each).unlisted for each in facts.installer.plausible}
    for install in () if usual == {"fail"} else set_up_installs(facts):
        policy = BuildPolicy(project, install.setup.manager)
        fails = policy.unlisted == "fail"
        is_stricter = fails or (policy.unlisted == "skipped" and "run" in usual)
        if not (is_stricter and surely_builds(install.command)) or policy.refusal:
            continue
        found = _undecided(subject, [policy], facts.remember(with_install_scripts).packages)
        if not fails:  # a job that lints or publishes does not miss a script
            is_image = install.pipeline.kind == "dockerfile"
            found = [
                each for each in found if is_image and needs_its_script(each.name, each.version)
            ]
        on_machine = locked_on_machine(facts, install.command, policy.manager) if found else ()
        brought = set(map(str, on_machine))
        if found := [each for each in found if str(each) in brought]:
            for problem in _problems(
                subject, policy, found, version_fact(install.setup), fails=fails
            ):
                yield replace(problem, related=install.related)
            return


def _undecided(subject: Subject, policies: list[BuildPolicy], known: list[Locked]) -> list[Locked]:
    """Return one version of each package that waits for a decision, a shown one if there is any."""
    likely = subject.facts.remember(with_install_scripts).likely
    by_name = {
        each.name: each
        for each in sorted(known, key=lambda each: each not in likely)
        if not each.is_for_some_machines and all(own.verdict(each).is_undecided for own in policies)
    }
    fails = all(each.unlisted == "fail" for each in policies)
    for name in _reported_at_entry(subject, policies[-1], known, fails=fails):
        by_name.pop(name, None)
    return list(by_name.values())


def _problems(
    subject: Subject, policy: BuildPolicy, found: list[Locked], fact: Fact, *, fails: bool
) -> Iterator[Problem]:
    """Report the project's own dependencies that matter one by one, and all others together."""
    direct = subject.facts.remember(declared_dependencies)
    alone = [each for each in found if each.name in direct and (fails or _may_need_script(each))]
    if alone and not fails and _does_without_scripts(subject):
        alone = []
    for each in sorted(alone, key=str):
        yield _problem(subject, policy, [each], fact, fails=fails, detail=each.name)
    if rest := [each for each in found if each not in alone]:
        yield _problem(subject, policy, rest, fact, fails=fails, detail="")


def _may_need_script(locked: Locked) -> bool:
    unbuilt = None if locked.source else when_unbuilt(locked.name, locked.version)
    return unbuilt is None or (unbuilt.outcome == "fails" and not unbuilt.unless)


def _does_without_scripts(subject: Subject) -> bool:
    """True if pipelines install the project, and each of them switches the scripts off."""
    switches = [job.scripts_off for _, _, job in installs_of(subject.facts)]
    return bool(switches) and all(switches)


def _reported_at_entry(
    subject: Subject, policy: BuildPolicy, known: list[Locked], *, fails: bool
) -> Iterator[str]:
    """Yield the names whose cause is an entry, which this rule, LC210 or LC211 reports."""
    yield from (entry.name for each in policy.lists for entry in each.undecided)
    for listed in lists_of_root(subject.facts.project):
        yield from (entry.name for entry in policy.lost_entries(listed))
    for entry in () if fails else policy.entries():
        versions = (each.version for each in known if each.name == entry.name)
        if entry.allows and not any(takes_version(entry, each) for each in versions):
            yield entry.name


def _problem(
    subject: Subject,
    policy: BuildPolicy,
    found: list[Locked],
    fact: Fact,
    *,
    fails: bool,
    detail: str,
) -> Problem:
    manager, known = policy.manager, subject.facts.remember(with_install_scripts)
    setting = preferred_setting(subject.facts.project, manager)
    its = "its install script" if len(found) == 1 else "their install scripts"
    names = some_of([str(each) for each in found], most=8)
    is_are = "is" if len(found) == 1 else "are"
    message = f"{names} {is_are} not approved, so {manager.label} skips {its}"
    if fails:
        message = (
            f"{manager.label} fails the install until {names} {is_are} approved "
            f"to run {its}, or denied"
        )
    elif manager.name == "bun" and policy.lists and all(is_trusted_by_bun(e.name) for e in found):
        message += f": {setting} replaces Bun's built-in list"
    advice = advice_on(subject.facts, policy, found)
    if fails and setting and setting.file != MANIFEST:
        lines = subject.facts.remember(images_without, setting.file)
        advice += f"; copy {setting.file} before the install at {some_of(lines)}" if lines else ""
    guessed = {str(each) for each in found if each in known.likely}
    facts = [fact]
    if len(guessed) == len(found):
        have = "has a script" if len(guessed) == 1 else "have scripts"
        assumption = f"{some_of(guessed)} {have}, as neighbouring versions do"
        facts.append(Fact(Strength.LIKELY, (), assumption))
    elif guessed:
        advice += f"; {some_of(guessed)} may have no script, unlike neighbouring versions"
    return Problem(
        "error" if fails else "warning" if detail else "note",
        message,
        advice if known.is_complete else f"{advice}; {OTHERS_MAY_HAVE_SCRIPTS}",
        _place(subject, detail),
        detail=detail,
        facts=tuple(facts),
    )


def _cannot_tell(subject: Subject) -> Iterator[Problem]:
    """Say that the answer is not whole, but only for `--pm`: a check in CI often runs before the
    install.
    """
    facts = subject.facts
    if not facts.choices.is_from_command_line or not facts.remember(declared_dependencies):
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
        for field in DEPENDENCY_FIELDS:
            if name in package.mapping(field):
                return Place(package.document, (field, name))
    keys = (each for each in (*DEPENDENCY_FIELDS, "packageManager") if each in subject.fields)
    return Place(subject.package.document, (next(keys, "name"),))


def _fact(subject: Subject, holds: Callable[[BuildPolicy], bool]) -> Fact:
    project = subject.facts.project
    return subject.facts.installer.fact_that(lambda each: holds(BuildPolicy(project, each)))
