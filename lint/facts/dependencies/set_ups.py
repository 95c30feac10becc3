"""Find the installs for which a pipeline, and not the project, picks the manager's version."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.locked import as_declared, lockfile_of, with_install_scripts
from lclint.facts.dependencies.scripts import fail_for
from lclint.facts.evidence import Fact, Strength, shown
from lclint.facts.pipelines import installs_of
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.plan.brought import brought_by, installed_workspaces
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.pipeline.managers import ManagerSetup, managers_on
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.script_table import has_script, with_machines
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
        if is_asked_for and command.runner.name == name:
            for setup in managers_on(facts.planner, pipeline):
                if setup.manager.name == name and is_in_force(setup, command.place()):
                    yield SetUpInstall(setup, pipeline, command, invocation)


def is_in_force(setup: ManagerSetup, command: Place) -> bool:
    """False for a command that still has the npm of its Node.js, since the set-up comes later."""
    return setup.manager.name != "npm" or not setup.place.is_not_before(command)


def version_fact(setup: ManagerSetup) -> Fact:
    """Return the grounds for taking a pipeline to get this version. The newest one may change."""
    return Fact(Strength.LIKELY, (), setup.assumption) if setup.is_latest else shown()


def surely_builds(install: CommandPlan) -> bool:
    """True if it comes to the dependencies' scripts, under the repository's own approvals."""
    invocation = _on_its_machine(install)
    is_free = invocation.scripts_off or install.command.is_tolerated
    return install.is_sure and not (is_free or may_change_approvals(install.state, invocation))


def with_scripts_on_machine(facts: Facts, install: CommandPlan, manager: Manager) -> list[Locked]:
    """Return the packages with install scripts that the install is known to bring.

    Where the project has no lockfile, those are the ones that its manifests name.
    """
    invocation = _on_its_machine(install)
    if facts.remember(lockfile_of) is None:
        workspaces = installed_workspaces(invocation, manager)
        declared = as_declared(facts.project, workspaces, production=invocation.request.production)
        return [with_machines(each) for each in declared if has_script(each) == "shown"]
    known = facts.remember(with_install_scripts).packages
    graph = facts.lockfile if known else None
    if graph is None or not install.has_file(join(facts.project.directory, graph.source)):
        return []
    brought = set(map(str, brought_by(invocation, manager, graph)))
    return [each for each in known if str(each) in brought]


def fail_if_unapproved(facts: Facts, command: CommandPlan) -> None:
    """End the command's plan if it is an install that fails on a dependency's script."""
    manager = command.runner if command.is_install else None
    if not isinstance(manager, Manager) or manager.name != facts.installer.manager.name:
        return
    policy = BuildPolicy(facts.project, manager)
    if policy.unlisted == "fail" and surely_builds(command):
        likely = facts.remember(with_install_scripts).likely  # a guess does not end a plan
        for each in with_scripts_on_machine(facts, command, manager):
            if not (each in likely or each.is_for_some_machines):
                fail_for(command.plan, manager, each, policy.verdict(each))


def _on_its_machine(install: CommandPlan) -> Invocation:
    return replace(install.invocation, has_file=install.has_file)
