from collections.abc import Iterator

from lclint.data import table
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.build_policy import allowance_of
from lclint.facts.dependencies.locked import declared_dependencies
from lclint.fixes.approvals import preferred_setting
from lclint.plan.runners.manager import Manager
from lclint.project.place import Place
from lclint.shell.actions import Request

_NEEDS = {"dependencies": {"addon": "2.1.0"}}


@rule(
    "LC502",
    "unrestricted-install-scripts",
    is_default=False,
    what="Finds a project in which every dependency's install script runs.",
    why="A dependency that is taken over then runs its code on each machine that installs it.",
    managers="npm before 12, Yarn before 4.14, pnpm before 10, and later ones if a setting asks.",
    exceptions="The rule is quiet if the project may be on a version that asks for approvals.",
    bad=[Example({}, "npm@11", _NEEDS)],
    good=[Example({}, "npm@12", _NEEDS)],
)
def check(subject: Subject) -> Iterator[Problem]:
    facts, manager, project = subject.facts, subject.manager, subject.facts.project
    if not (subject.reports_project_files and facts.remember(declared_dependencies)):
        return
    for each in facts.installer.plausible:
        install = facts.planner.invocation(Request("install"), each, project.root)
        if facts.installer.is_assumed or allowance_of(each, install) != "all":
            return
    place, steps = Place(subject.package.document, ("packageManager",)), []
    for file, key in table("programs")["allowing-all-scripts"].get(manager.name, {}).items():
        document = project.document(file)
        if document and project.setting(file, key):
            place, steps = Place(document, (key,)), [f"remove `{key}`"]
    if not steps or manager.pick(manager.UNAPPROVED) == "run":
        steps.append(_switch(manager))
    message = f"{manager.label} runs the install script of every dependency"
    if setting := preferred_setting(project, manager):
        steps.append(f"approve the needed ones in {setting}; the project's own hooks still run")
    yield Problem("warning", message, ", and ".join(steps), place)


def _switch(manager: Manager) -> str:
    """Return the setting that holds scripts back. For pnpm, a list of approvals is enough."""
    if manager.is_berry:
        return "set `enableScripts: false` in .yarnrc.yml"
    if manager.name == "pnpm":
        return "keep no `neverBuiltDependencies`"
    if manager.pick(manager.APPROVALS):
        return "set `strict-allow-scripts=true` in .npmrc, which fails an install with a new script"
    is_npm = manager.name == "npm"
    line = "`ignore-scripts=true` in .npmrc" if is_npm else "`ignore-scripts true` in .yarnrc"
    return f"set {line}, which also stops your own hooks, such as `prepack` and `prepublishOnly`"
