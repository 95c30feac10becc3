"""Find the installs for which a pipeline, and not the project, picks the manager's version."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.scripts import DependencyView
from lclint.facts.evidence import Fact, Strength, shown
from lclint.facts.pipelines import installs_of
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.plan.brought import brought_by
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.pipeline.managers import ManagerSetup, managers_on
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation
from lclint.project.lockfiles.graph import Locked
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.structs import replace


class SetUpInstall(NamedTuple):
    setup: ManagerSetup
    pipeline: Pipeline
    command: CommandPlan
    invocation: Invocation

    @property
    def file(self) -> str:
        return os.path.basename(self.setup.place.document.path)

    @property
    def related(self) -> tuple[Place, ...]:
        return (replace(self.setup.place, label=f"sets up {self.setup.manager.label}"),)


def set_up_installs(facts: Facts) -> Iterator[SetUpInstall]:
    """Yield the installs whose pipeline asks for the project's manager by name or by Corepack."""
    name = facts.installer.manager.name
    for pipeline, command, invocation in installs_of(facts):
        is_asked_for = name != "npm" or any(each.tool == name for each in pipeline.setups)
        if is_asked_for and command.plan.invocations[0][0].name == name:
            for setup in managers_on(facts.planner, pipeline):
                if setup.manager.name == name:
                    yield SetUpInstall(setup, pipeline, command, invocation)


def version_fact(setup: ManagerSetup) -> Fact:
    """Return the grounds for taking a pipeline to get this version. The newest one may change."""
    if not setup.is_latest:
        return shown()
    manager, file = setup.manager, os.path.basename(setup.place.document.path)
    assumption = f"the newest {manager.name}, which {file} installs, is {manager.label}"
    return Fact(Strength.LIKELY, (), assumption)


def surely_builds(install: CommandPlan) -> bool:
    """True if it comes to the dependencies' scripts, under the repository's own approvals."""
    invocation = _on_its_machine(install)
    is_free = invocation.scripts_off or install.command.is_tolerated
    return install.is_sure and not (is_free or may_change_approvals(install.state, invocation))


def locked_on_machine(facts: Facts, install: CommandPlan, manager: Manager) -> list[Locked]:
    """Return the packages that the install brings. Without the lockfile, none is known."""
    graph = facts.lockfile
    if graph is None or not install.has_file(join(facts.project.directory, graph.source)):
        return []
    return brought_by(_on_its_machine(install), manager, graph)


def fail_if_unapproved(facts: Facts, command: CommandPlan) -> None:
    """End the command's plan if it is an install that fails on a dependency's script."""
    manager = command.plan.invocations[0][0] if command.is_install else None
    if not isinstance(manager, Manager) or manager.name != facts.installer.manager.name:
        return
    is_strict = BuildPolicy(facts.project, manager).unlisted == "fail"
    if is_strict and surely_builds(command) and locked_on_machine(facts, command, manager):
        DependencyView(_on_its_machine(command), manager).fail(command.plan)


def _on_its_machine(install: CommandPlan) -> Invocation:
    return replace(install.plan.invocations[0][1], has_file=install.has_file)
