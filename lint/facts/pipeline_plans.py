"""The plans of a project's pipelines, and of commands that are run in a fresh clone."""

import os
import re
from collections.abc import Callable, Iterable
from functools import partial

from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Kind, Pipeline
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
from lclint.plan.schedule import Runner
from lclint.plan.trace import Plan
from lclint.project.document import Document
from lclint.project.files import ancestors, is_within, relative, resolve
from lclint.project.lockfiles.graph import chains
from lclint.project.node_versions import bundled_npm
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request

WITH_STATE: tuple[Kind, ...] = ("github", "gitlab", "dockerfile")
_CALLING_WORDS = ("npm", "npx", "yarn", "bun", "lerna", "changeset", "--run", "uses")


def pipelines_with_state(
    facts: Facts, holding: Iterable[str] = (), kinds: Iterable[Kind] = WITH_STATE
) -> list[Pipeline]:
    """Those of the repository's top, of the project, and of its workspaces."""
    pipelines = pipelines_of(facts.project)
    folders = facts.remember(_folders_with_pipelines)
    words, wanted = tuple(holding) or _CALLING_WORDS, tuple(kinds)
    is_about_project = facts.remember(_is_about_project)
    return [
        pipeline
        for kind in wanted
        for pipeline in pipelines.of(*folders, holding=words, kinds=(kind,))
        if kind == "dockerfile" or is_about_project(pipeline)
    ]


def _is_about_project(facts: Facts) -> Callable[[Pipeline], bool]:
    """A job reaches a project below the top only where it, or a script there, names its folder."""
    directory, top = facts.project.directory, pipelines_of(facts.project).top
    name, outer = os.path.basename(directory), facts.project.files.package(top)
    if directory == top or (outer and any(name in text for text in outer.scripts.values())):
        return lambda _: True
    return lambda job: any(
        name in run.command or name in (run.directory or "")[len(top) :] for run in job.runs
    )


def _folders_with_pipelines(facts: Facts) -> list[str]:
    project, top = facts.project, pipelines_of(facts.project).top
    members = (each.directory for each in project.walked_packages())
    with_images = [d for d in members if "ocker" in "/".join(project.files.listed(d) or ())]
    return [*(each for each in ancestors(project.directory) if is_within(top, each)), *with_images]


def new_walker(facts: Facts, focus: list[Package] | None = None) -> PipelineWalker:
    """For the files as they stand now. With `focus`, "all workspaces" means just those."""
    return PipelineWalker(
        facts.planner,
        repository_files(facts),
        partial(_production_names_of, facts),
        partial(npm_of, facts),
        focus,
    )


def plan_pipeline(facts: Facts, pipeline: Pipeline) -> PipelinePlan:
    """Worked out once for each state of the manifests."""
    version, walkers = len(facts.project.files.changed), facts.remember(_walkers)
    if version not in walkers:
        walkers.clear()
        walkers[version] = new_walker(facts)
    return walkers[version].walk(pipeline)


def _walkers(_: Facts) -> dict[int, PipelineWalker]:
    return {}


def pipeline_commands(facts: Facts, holding: Iterable[str] = ()) -> list[CommandPlan]:
    """The commands that pipelines run in this project, each place and package once."""
    found: dict[object, CommandPlan] = {}
    for pipeline in pipelines_with_state(facts, holding):
        for command in plan_pipeline(facts, pipeline).commands:
            if facts.projects.of(command.package.directory) is facts.project:
                place = command.place()
                key = place.document.path, place.path, place.inner, command.text
                found.setdefault((*key, command.package.directory), command)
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
        starts += [(package.name, direct[name]) for name in names if name in direct]
    return frozenset(each.name for each in chains(starts))


def npm_of(facts: Facts, pipeline: Pipeline) -> Runner | None:
    """Corepack gives the other managers the project's version, but npm comes with Node.js."""
    if facts.choices.installer and facts.choices.installer.manager.name == "npm":
        return None
    versions = [each.version for each in pipeline.setups if each.tool == "npm"][-1:]
    versions = versions or [bundled_npm(s.version) for s in pipeline.setups if s.tool == "node"]
    if not versions or not all(re.search(r"\d", each) for each in versions):
        return None
    releases = (find_release("npm", each).manager for each in versions)
    return max(releases, key=lambda each: each.version)
