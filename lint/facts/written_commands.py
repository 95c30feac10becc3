"""A job's calls to managers, each planned by itself in the folder that the job names.

That costs a fraction of a walk that follows the machine's state, and is enough to tell which jobs
deserve such a walk.
"""

from lclint.facts.pipeline_runners import runner_of
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import pipelines_of
from lclint.plan.flow import Flow, Shell
from lclint.plan.schedule import Runner
from lclint.plan.skimming import Skimmer
from lclint.plan.trace import Plan
from lclint.project.entry import Span
from lclint.project.files import ancestors
from lclint.project.package import Package
from lclint.shell.analysis import Action, Inner
from lclint.shell.syntax import Command
from lclint.shell.words import may_start
from lclint.structs import Struct


class WrittenCommand(Struct, frozen=True):
    text: str
    package: Package
    plan: Plan


def written_commands(facts: Facts, pipeline: Pipeline) -> list[WrittenCommand] | None:
    """None for an image in which only a walk can tell which manifest a command finds."""
    return facts.remember_until_changed(_written_commands, pipeline)


def skimmer_of(facts: Facts) -> Skimmer:
    return facts.remember_until_changed(_skimmer)


def _skimmer(_: Facts) -> Skimmer:
    return Skimmer()


def _written_commands(facts: Facts, pipeline: Pipeline) -> list[WrittenCommand] | None:
    runs, project, words = pipeline.runs, facts.project, facts.planner.tools.calling_words
    if not any(may_start(run.command, words) for run in runs):
        return []
    is_image = pipeline.kind == "dockerfile"
    is_alone = not project.workspaces and project.directory == pipelines_of(project).top
    if is_image and not (is_alone and pipeline.context == project.directory):
        return None
    shares_shell = any(run.continues_shell for run in runs)
    runner, directory = runner_of(facts, pipeline), None
    found: list[WrittenCommand] = []
    for run in runs:
        if not (shares_shell or may_start(run.command, words)):
            continue
        if not run.continues_shell:
            directory = pipeline.context if is_image else run.directory
        start = directory
        commands, directory = facts.remember_until_changed(_in_step, run.command, start, runner)
        if is_image and directory != start:
            return None
        found += commands
    return found


def _in_step(
    facts: Facts, text: str, directory: str | None, runner: Runner | None
) -> tuple[list[WrittenCommand], str | None]:
    """Also the folder that the step ends in."""
    folders: dict[Span, str | None] = {}

    def note_folder(action: Action, command: Command, at: Shell) -> None:
        if isinstance(action, Inner) or facts.planner.may_call_scripts(text[slice(*command.span)]):
            folders.setdefault(command.span, at.directory)

    shell = Shell(directory)
    Flow(facts.planner.analyse(text), note_folder, every_branch=True).run(shell)
    found = []
    for (start, end), folder in folders.items():
        own = text[start:end]
        if folder and (package := _nearest(facts, folder)):
            planner = facts.planner.at(package.directory)
            plan = skimmer_of(facts).plan(planner, " " * start + own, package, runner)
            found.append(WrittenCommand(own, package, plan))
    return found, shell.directory


def _nearest(facts: Facts, folder: str) -> Package | None:
    return next(filter(None, map(facts.project.files.package, ancestors(folder))), None)
