from collections.abc import Iterator

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.build_policy import BuildPolicy
from lclint.rules.shared.unapproved import entry_problems, unapproved_problems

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
    work without their script, such as esbuild, and all of a project whose pipelines always install
    with `--ignore-scripts`.

    To see what will stop working before you upgrade, run `lclint --pm npm@12` or
    `lclint --pm pnpm@11`. There is no fix, because only a person can decide to trust a script.
    """,
    managers="""
    npm 12, pnpm 10, Yarn 4.14 and Bun skip the script. pnpm 11 and later fail the install, and so
    does npm with `strict-allow-scripts`. Bun trusts a built-in list of packages, but only until the
    project has a `trustedDependencies` list of its own.
    """,
    exceptions="""
    The rule is quiet where the manager's version is not known, where a setting switches all scripts
    off, and for a package that is installed only on some systems. pnpm-lock.yaml and yarn.lock do
    not say which packages have scripts, so with those the rule needs node_modules.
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
    if skips:
        yield from unapproved_problems(subject, policies)
