"""Find the installs for which a pipeline, and not the project, picks the manager's version."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.locked import with_install_scripts
from lclint.facts.evidence import Fact, Strength, shown
from lclint.facts.pipelines import installs_of
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.pipeline.managers import ManagerSetup, managers_on
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation
from lclint.project.lockfiles.graph import Locked, chains
from lclint.project.package import DEPENDENCY_FIELDS
from lclint.project.paths import relative, resolve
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
    def surely_builds(self) -> bool:
        """True if it comes to the dependencies' scripts, under the repository's own approvals."""
        command = self.command
        is_free = self.invocation.scripts_off or command.command.is_tolerated
        is_changed = may_change_approvals(command.state, self.invocation)
        return command.is_sure and not (is_free or is_changed)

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


def brought_by(facts: Facts, install: SetUpInstall) -> list[Locked]:
    """Return the packages that the install puts on its machine."""
    project, invocation, graph = facts.project, install.invocation, facts.lockfile
    if graph is None or not install.command.has_file(resolve(project.directory, graph.source)):
        return []
    request, listing = invocation.request, install.setup.manager.WORKSPACE_FILE
    workspaces = invocation.members() if request.selection else project.packages()
    if listing and not install.command.has_file(resolve(project.directory, listing)):
        workspaces = [project.root] if project.root else []
    fields = [e for e in DEPENDENCY_FIELDS if e != "devDependencies" or not request.production]
    starts = []
    for package in (each for each in workspaces if install.command.has_file(each.document.path)):
        direct = graph.direct.get(relative(project.directory, package.directory), {})
        wanted = package.dependencies(tuple(fields))
        starts += [(package.name, locked) for name, locked in direct.items() if name in wanted]
    return list(chains(starts))


def lacking_approval(facts: Facts, pipeline: Pipeline, command: CommandPlan) -> str:
    """Return why an install fails on a dependency that nobody has approved, or nothing."""
    if not command.is_install or command.plan.outcome != "ok":
        return ""
    manager, invocation = command.plan.invocations[0]
    if not isinstance(manager, Manager) or manager.name != facts.installer.manager.name:
        return ""
    install = SetUpInstall(ManagerSetup(manager, command.place()), pipeline, command, invocation)
    policy = BuildPolicy(facts.project, manager)
    if policy.unlisted != "fail" or not install.surely_builds:
        return ""
    brought = {str(each) for each in brought_by(facts, install)}
    for each in facts.remember(with_install_scripts).packages:
        verdict = policy.verdict(each)
        if verdict.fails_install and str(each) in brought and not each.is_for_some_machines:
            return f"{each}: {verdict.reason}"
    return ""
