"""The plans of a project's pipelines, and of commands that are run in a fresh clone."""

import re
from collections.abc import Iterable
from functools import partial

from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_suspects import suspect_pipelines
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.binaries import PRODUCTION_FIELDS, Binaries
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.machine import Machine
from lclint.plan.machine.repository_files import RepositoryFiles
from lclint.plan.machine.site import Site
from lclint.plan.machine.state import State, on_machine
from lclint.plan.pipeline_plan import CommandPlan, PipelinePlan
from lclint.plan.pipeline_walker import PipelineWalker
from lclint.plan.releases import find_release
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.plan.skimming import Skimmer
from lclint.plan.step_walker import Means
from lclint.plan.trace import Plan
from lclint.project.document import Document
from lclint.project.files import relative, resolve
from lclint.project.lockfiles.graph import chains
from lclint.project.node_versions import bundled_npm
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.shell.words import may_start


def new_walker(
    facts: Facts, focus: list[Package] | None = None, *, skims: bool = False, is_brief: bool = False
) -> PipelineWalker:
    """For the files as they stand now. With `focus`, "all workspaces" means just those.

    With `skims`, a job's installs and builds across workspaces are not followed.
    """
    binaries = Binaries(facts.planner, partial(_production_names_of, facts))
    skimmer = Skimmer() if skims else None
    means = Means(facts.planner, binaries, repository_files(facts), focus, skimmer, is_brief)
    return PipelineWalker(means, partial(_runner_of, facts))


def plan_pipeline(
    facts: Facts, pipeline: Pipeline, *, focus: Package | None = None, skims: bool = False
) -> PipelinePlan:
    """Worked out once for each state of the files."""
    skims = skims and pipeline.kind != "dockerfile"
    walkers = facts.remember_until_changed(_newest_walker, skims, focus is None)
    if focus not in walkers:
        walkers.clear()
        walkers[focus] = new_walker(facts, [focus] if focus else None, skims=skims, is_brief=True)
    return walkers[focus].walk(pipeline)


def _newest_walker(_: Facts, *_kind: bool) -> dict[object, PipelineWalker]:
    return {}


def pipeline_commands(facts: Facts, holding: Iterable[str] = ()) -> list[CommandPlan]:
    """The commands that suspect pipelines run in this project, each place and package once.

    A job's installs and builds across workspaces are not followed.
    """
    pipelines = tuple(suspect_pipelines(facts, holding))
    return facts.remember_until_changed(_commands, pipelines)


def _commands(facts: Facts, pipelines: tuple[Pipeline, ...]) -> list[CommandPlan]:
    found: dict[object, CommandPlan] = {}
    walked: set[object] = set()
    for pipeline in pipelines:
        # The variants of a matrix mostly differ in steps that call no manager.
        calling = tuple(
            (run.place, run.command, run.directory)
            for run in pipeline.runs
            if may_start(run.command, facts.planner.tools.calling_words)
        )
        if not calling or calling in walked:
            continue
        walked.add(calling)
        for command in plan_pipeline(facts, pipeline, skims=True).commands:
            if facts.projects.of(command.package.directory) is facts.project:
                key = command.step.place, command.span, command.text, command.package
                found.setdefault(key, command)
    return list(found.values())


def installs_without(facts: Facts, name: str) -> list[CommandPlan]:
    """The installs in images that would lack a file of that name in the project's root."""
    files, root = facts.project.files, facts.project.directory
    new = [] if files.has(root, name) else [Document.blank(root, name)]
    found = []
    with files.trying(new):
        walker = new_walker(facts, [])
        for stage in pipelines_with_state(facts, kinds=("dockerfile",)):
            for step in walker.walk(stage).steps:
                for command in step.commands:
                    verbs = {job.request.verb for _, job in command.plan.jobs[:1]}
                    is_here = facts.projects.of(command.package.directory) is facts.project
                    path = command.site.on_machine(resolve(root, name))
                    if is_here and verbs & {"install", "ci"} and not command.state.tree.find(path):
                        found.append(command)
    return found


def plan_in_clone(
    facts: Facts,
    request: Request,
    package: Package | None,
    runner: Runner,
    focus: list[Package] | None = None,
    failing: Iterable[str] = (),
) -> tuple[Plan, Fault | None]:
    """As `Planner.plan`, but a missing tool or file fails it.

    An install starts with nothing installed, and any other command after a full install.
    """
    files, root = repository_files(facts), facts.project.directory
    is_first = request.verb in ("install", "ci") and request.built_in != "prune"
    state = State.checkout(files, installed_in="" if is_first else root)
    folder = package.directory if package else root
    binaries = Binaries(facts.planner, partial(_production_names_of, facts))
    machine = Machine(state, Site(folder, on_machine(folder)), binaries, files)
    plan = facts.planner.plan(
        request, package, runner, focus=focus, failing=failing, watcher=machine
    )
    return machine.finish(plan), machine.fault


def repository_files(facts: Facts) -> RepositoryFiles:
    return facts.remember(_repository_files)


def _repository_files(facts: Facts) -> RepositoryFiles:
    return RepositoryFiles(facts.project.files, pipelines_of(facts.project).top)


def _production_names_of(facts: Facts, project: Project) -> frozenset[str] | None:
    return facts.remember(_production_names, project)


def _production_names(facts: Facts, project: Project) -> frozenset[str] | None:
    graph = facts.at(project.directory).lockfile
    if graph is None:
        return None
    starts = []
    for package in project.packages():
        direct = graph.direct.get(relative(project.directory, package.directory), {})
        names = package.dependencies(PRODUCTION_FIELDS)
        needed = package.mapping("dependencies")
        if any(name not in direct and not project.named(name) for name in needed):
            return None  # the lockfile is out of date, or holds a kind of entry that is not read
        starts += [(package.name, direct[name]) for name in names if name in direct]
    return frozenset(each.name for each in chains(starts))


def _runner_of(facts: Facts, pipeline: Pipeline) -> Runner | None:
    """Corepack gives the other managers the pinned version, but npm comes with Node.js."""
    name, root = facts.installer.manager.name, facts.project.root
    is_pinned = facts.choices.installer or (root and "packageManager" in root.fields)
    own = None if is_pinned or name == "npm" else release_set_up(pipeline, name)
    return own or npm_of(facts, pipeline)


def npm_of(facts: Facts, pipeline: Pipeline) -> Manager | None:
    """The pipeline's own npm, unless the user has chosen one."""
    chosen = facts.choices.installer
    return None if chosen and chosen.manager.name == "npm" else release_set_up(pipeline, "npm")


def release_set_up(pipeline: Pipeline, name: str) -> Manager | None:
    """The release of that manager which the pipeline itself asks for."""
    versions = [each.version for each in pipeline.setups if each.tool == name][-1:]
    if name == "npm" and versions in ([""], ["latest"]):
        return find_release(name).manager
    if name == "npm" and not versions:
        versions = [bundled_npm(each.version) for each in pipeline.setups if each.tool == "node"]
    if not versions or not all(re.match(r"[~^]?\d", each) for each in versions):
        return None
    return max((find_release(name, each).manager for each in versions), key=lambda m: m.version)
