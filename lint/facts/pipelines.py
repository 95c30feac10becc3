"""Plan the plans of the pipelines that concern a project, and of commands run in a fresh clone."""

from collections.abc import Iterable, Iterator
from functools import partial
from os.path import dirname

from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import WITH_STATE, kind_of, pipelines_of
from lclint.plan.brought import direct_links, locked_dependencies
from lclint.plan.machine.binaries import Binaries
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.machine import Machine
from lclint.plan.machine.state import Launch, State, on_machine
from lclint.plan.pipeline.commands import commands_of
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.plan.pipeline.walker import PipelineWalker
from lclint.plan.planner import focus_for
from lclint.plan.schedule import Invocation, Runner, present
from lclint.plan.trace import Plan
from lclint.project.document import Document
from lclint.project.lockfiles.graph import dependencies_first
from lclint.project.package import Package
from lclint.project.paths import ancestors, is_within, resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request

_SHELL_SETTINGS = Regex(r"(?i)script[-_]?shell|shell[-_]?emulator|comspec").search


def paths_around(project: Project) -> list[str]:
    """Return the workflows and Dockerfiles of the project, its workspaces and the top."""
    top = project.checkout.top
    folders = [each for each in ancestors(project.directory) if is_within(top, each)]
    folders += (each.directory for each in project.members())
    folders += (dirname(each.directory) for each in project.members())  # as `packages/Dockerfile`
    return [path for path in pipelines_of(project).paths(*folders) if kind_of(path) in WITH_STATE]


def pipeline_walker(facts: Facts, focus: tuple[Package, ...] | None = None) -> PipelineWalker:
    """Return the walker for the files as they now stand, which remembers each plan."""
    return facts.remember_until_changed(new_walker, focus)


def new_walker(facts: Facts, focus: tuple[Package, ...] | None = None) -> PipelineWalker:
    names = partial(facts.remember, _production_names)
    return PipelineWalker(facts.planner, names, focus)


def pipeline_plans(facts: Facts, package: Package | None = None) -> list[PipelinePlan]:
    """Return the plans of the project's pipelines, for a question about it or about a package."""
    focus = focus_for(facts.snapshot, facts.project, package) if package else None
    walker = pipeline_walker(facts, focus)
    return [walker.walk(each) for each in project_pipelines(facts)]


def project_pipelines(facts: Facts) -> list[Pipeline]:
    """Return the pipelines that run anything in the project, as the files now stand."""
    pipelines = pipelines_of(facts.project)
    addresses = facts.remember(_addresses)
    read = {path: pipelines.read(path) for path in dict(addresses)}
    return [each for path, index in addresses for each in read[path][index : index + 1]]


def _addresses(facts: Facts) -> list[tuple[str, int]]:
    """Return each pipeline's file and its index there, which stay the same across edits."""
    project, top = facts.project, facts.project.checkout.top
    pipelines = pipelines_of(project)
    found = {
        each: (path, index)
        for path in paths_around(project)
        for index, each in enumerate(pipelines.read(path))
    }
    if project.directory != top:
        # A repository may hold hundreds of projects. One walk shows which of them a job enters.
        entered = facts.at(top).remember(_projects_entered)
        return [at for each, at in found.items() if project in entered.get(each, (project,))]
    return list(found.values())


def _projects_entered(facts: Facts) -> dict[Pipeline, set[Project]]:
    found = {}
    for plan in pipeline_plans(facts):
        invoked = (each.package for c in plan.commands for _, each in c.plan.invocations)
        packages = present(*(each.package for each in plan.commands), *invoked)
        found[plan.pipeline] = {facts.projects.of(each.directory) for each in packages}
    return found


def own_commands(facts: Facts, plan: PipelinePlan) -> list[CommandPlan]:
    """Return the plan's commands that are run in this project."""
    return [c for c in plan.commands if facts.projects.of(c.package.directory) is facts.project]


def sure_commands(facts: Facts) -> list[CommandPlan]:
    """Return the commands that surely meet the project's own manifests, each place once."""
    return facts.remember_until_changed(_sure_commands)


def _sure_commands(facts: Facts) -> list[CommandPlan]:
    found: dict[object, CommandPlan] = {}
    for plan in pipeline_plans(facts):
        for each in own_commands(facts, plan):
            if each.is_sure and not each.is_guarded:
                command = each.command
                found.setdefault(
                    (command.step.place, command.span, command.text, each.package), each
                )
    return list(found.values())


def installs_of(facts: Facts) -> Iterator[tuple[Pipeline, CommandPlan, Invocation]]:
    """Yield each install of the project by a pipeline."""
    for plan in pipeline_plans(facts):
        for command in own_commands(facts, plan):
            if command.is_install:
                yield plan.pipeline, command, command.invocation


def installs_without(facts: Facts, name: str) -> list[CommandPlan]:
    """Return the installs in images that would lack a file of this name in the project's root."""
    files, root = facts.project.files, facts.project.directory
    with files.trying([] if files.has(root, name) else [Document.blank(root, name)]):
        walker = new_walker(facts, ())
        stages = (each for each in project_pipelines(facts) if each.kind == "dockerfile")
        return [
            each
            for stage in stages
            for each in own_commands(facts, walker.walk(stage))
            if each.is_install and not each.has_file(resolve(root, name))
        ]


def installs_on_windows(facts: Facts) -> list[tuple[Place, Plan]]:
    """Return the installs that leave their scripts to cmd.exe, as far as the pipeline has a say."""
    found = [
        (command.place(), command.plan)
        for pipeline, command, invocation in installs_of(facts)
        if "windows" in pipeline.systems
        and not (invocation.scripts_off or _may_set_shell(pipeline))
        if command.is_required and not command.command.step.condition
    ]
    if facts.project.directory != facts.project.checkout.top:
        return found
    # Of another service's jobs we know the commands alone, so each is planned by itself.
    for pipeline in pipelines_of(facts.project).of(kinds=("commands",)):
        if "windows" in pipeline.systems and not _may_set_shell(pipeline):
            found += _plain_installs(facts, pipeline)
    return found


def _plain_installs(facts: Facts, pipeline: Pipeline) -> Iterator[tuple[Place, Plan]]:
    for command in commands_of(facts.planner, pipeline):
        for request in command.requests if command.directory == facts.project.directory else ():
            if request.verb in ("install", "ci") and not request.is_global:
                yield command.place(), facts.planner.plan(request, facts.project.root)


def _may_set_shell(pipeline: Pipeline) -> bool:
    texts = (text for run in pipeline.runs for text in (run.command, *run.environment))
    return any(map(_SHELL_SETTINGS, texts))


def plan_in_clone(
    facts: Facts,
    request: Request,
    package: Package | None,
    runner: Runner,
    focus: list[Package] | None = None,
    failing: Iterable[str] = (),
) -> tuple[Plan, Fault | None]:
    """Return the same as `Planner.plan`, except that a missing tool or file fails the plan.

    An install starts with nothing installed, and any other command after a full install.
    """
    root = facts.project.directory
    is_first = request.verb in ("install", "ci") and request.built_in != "prune"
    state = facts.project.files.memo.ask(
        State.of_clone, facts.project.checkout, "" if is_first else root
    )
    folder = package.directory if package else root
    binaries = Binaries(facts.planner, partial(facts.remember, _production_names))
    machine = Machine(state, Launch(folder, on_machine(folder)), binaries)
    plan = facts.planner.plan(
        request, package, runner, focus=focus, failing=failing, watcher=machine
    )
    return machine.finish(plan), machine.fault


def _production_names(facts: Facts, project: Project) -> frozenset[str] | None:
    graph = facts.at(project.directory).lockfile
    if graph is None:
        return None
    for package in project.packages():
        direct = locked_dependencies(graph, project, package)
        needed = package.mapping("dependencies")
        if any(name not in direct and not project.named(name) for name in needed):
            return None  # the lockfile is out of date, or holds a kind of entry that is not read
    links = direct_links(graph, project, project.packages(), production=True)
    return frozenset(each.name for each in dependencies_first(locked for _, _, locked in links))
