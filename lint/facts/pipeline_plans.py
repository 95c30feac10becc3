"""The plans of a project's pipelines, and of commands that are run in a fresh clone."""

from collections.abc import Iterable
from functools import partial

from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_runners import runner_of
from lclint.facts.project_facts import Facts
from lclint.facts.written_commands import skimmer_of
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
from lclint.plan.schedule import Runner
from lclint.plan.step_walker import Means
from lclint.plan.trace import Plan
from lclint.project.document import Document
from lclint.project.files import relative, resolve
from lclint.project.lockfiles.graph import chains
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request


def new_walker(
    facts: Facts, focus: list[Package] | None = None, *, skims: bool = False, is_brief: bool = False
) -> PipelineWalker:
    """For the files as they stand now. With `focus`, "all workspaces" means just those.

    With `skims`, a job's installs and builds across workspaces are not followed.
    """
    binaries = Binaries(facts.planner, partial(_production_names_of, facts))
    skimmer = skimmer_of(facts) if skims else None
    means = Means(facts.planner, binaries, repository_files(facts), focus, skimmer, is_brief)
    return PipelineWalker(means, partial(runner_of, facts))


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
