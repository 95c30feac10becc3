"""Give each command of a pipeline with its folder and its variables, in one pass."""

from functools import lru_cache
from typing import NamedTuple

from lclint.data import names_in
from lclint.pipelines import model
from lclint.pipelines.model import Environment, Pipeline
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.planner import Planner
from lclint.plan.trace import Plan
from lclint.plan.walker import Walker
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Inner
from lclint.shell.syntax import Assignments, Command
from lclint.shell.tools import Effect
from lclint.structs import Struct

# These variables, in lower case, are the ones that can change a plan which has no machine.
_MANAGER_VARIABLES = ("npm_config_", "pnpm_config_", "yarn_", "node_env")


class PipelineCommand(Struct, frozen=True, eq=False):
    """One command in the shell text of a step."""

    pipeline: Pipeline
    step: model.RunStep
    position: int  # among the commands of the step's text
    command: Command
    actions: tuple[Action, ...]  # those of the scripts inside it included
    directory: str | None  # on the pipeline's machine; None if it is computed
    environment: Environment
    is_conditional: bool  # within the step
    is_tolerated: bool  # the pipeline goes on after its failure
    calls_scripts: bool

    @property
    def span(self) -> Span:
        return self.command.span

    @property
    def text(self) -> str:
        """Return the command as it is written, which may hold a secret."""
        return self.step.command[slice(*self.span)]

    @property
    def requests(self) -> list[Request]:
        return [each for each in self.actions if isinstance(each, Request)]

    def place(self, span: Span | None = None, label: str = "") -> Place:
        return place_in_step(self.step, span or self.span, label)


class Focus(Struct, frozen=True, cache_hash=True):
    """What a question is about, where a command runs in "all workspaces". None stands for all."""

    packages: tuple[Package, ...] | None = None
    scripts: frozenset[tuple[str, str]] | None = None  # each by its folder and its name


ALL_WORKSPACES = Focus()


class StepCommands(NamedTuple):
    step: model.PipelineStep
    directory: str | None  # in which the step starts
    commands: tuple[PipelineCommand, ...]


def steps_of(planner: Planner, pipeline: Pipeline) -> list[StepCommands]:
    lasting = planner.project.files.lasting
    # Projects that read commands alike share the reading of the first.
    first = lasting.setdefault((Planner, planner.tools, planner.yarn_is_berry), planner)
    return lasting.ask(read_steps, first, pipeline)


def commands_of(planner: Planner, pipeline: Pipeline) -> list[PipelineCommand]:
    return [command for step in steps_of(planner, pipeline) for command in step.commands]


def read_steps(
    planner: Planner, pipeline: Pipeline, caller: Shell | None = None
) -> list[StepCommands]:
    """Follow each step's shell. For a shell script, `caller` is the shell that starts it."""
    found, shell = [], Shell(None)
    for step in pipeline.steps:
        if not isinstance(step, model.RunStep):
            found.append(StepCommands(step, None, ()))
            continue
        start = caller or (shell if step.continues_shell else step)
        shell = Shell(start.directory, start.environment, is_tolerated=step.may_fail)
        found.append(StepCommands(step, shell.directory, _commands(planner, pipeline, step, shell)))
    return found


def _commands(
    planner: Planner, pipeline: Pipeline, step: model.RunStep, shell: Shell
) -> tuple[PipelineCommand, ...]:
    analysis = planner.analyse(step.command)
    positions = {command: index for index, command in enumerate(analysis.script.commands)}
    found: dict[Command, PipelineCommand] = {}

    def note(action: Action, command: Command, at: Shell) -> Status:
        if command not in found:
            actions = analysis.actions_within(command)
            found[command] = PipelineCommand(
                pipeline,
                step,
                positions[command],
                command,
                actions,
                None if _is_sent_elsewhere(actions, at.environment) else at.directory,
                at.environment,
                at.is_conditional,
                at.is_tolerated,
                any(isinstance(each, Inner) or planner.starts_scripts(each) for each in actions),
            )
        # No command counts as failed, so that the pass reaches all the others.
        if not isinstance(action, Program):
            return None if at.is_tolerated else True
        is_test = planner.tools.effect(action) is Effect.CONDITION
        return None if is_test or (at.is_tolerated and action.name != "cd") else True

    Flow(analysis, note, every_branch=True).run(shell)
    if not analysis.is_parsed:
        shell.directory = None
    return tuple(found.values())


def _is_sent_elsewhere(actions: tuple[Action, ...], environment: Environment) -> bool:
    """True if a variable such as `npm_config_workspace` picks the packages for a manager."""
    if not any(isinstance(each, Request) for each in actions):
        return False
    given = (name for name, value in environment.items() if value not in ("", "false"))
    settings = (name.lower().partition("_config_") for name in given)
    moving = names_in("pipelines", "managers", "moving-settings")
    return any(tool in ("npm", "pnpm") and key in moving for tool, _, key in settings)


def reach_of(
    planner: Planner,
    command: PipelineCommand,
    focus: Focus = ALL_WORKSPACES,
    *,
    follows_calls: bool = True,
) -> Plan:
    """Return all that the command can come to run, on any branch and whatever the machine holds."""
    # Only the machine knows which folder of the repository a folder of an image stands for.
    directory = None if command.pipeline.kind == "dockerfile" else command.directory
    variables = tuple(
        each
        for each in command.environment.items()
        if each[0].lower().startswith(_MANAGER_VARIABLES)
    )
    planner = planner_of(planner, command, directory)
    text, ask = command.step.command, planner.project.files.memo.ask
    return ask(_reach, planner, text, command.position, directory, variables, focus, follows_calls)


def planner_of(planner: Planner, command: PipelineCommand, directory: str | None) -> Planner:
    """Return the planner for the project in `directory`, with the pipeline's own managers."""
    nearest = planner.projects.nearest(directory) if directory else None
    return planner_on(planner.at(nearest[0].directory) if nearest else planner, command.pipeline)


def _reach(
    planner: Planner,
    text: str,
    position: int,
    directory: str | None,
    variables: Assignments,
    focus: Focus,
    follows_calls: bool,
) -> Plan:
    folder = directory or planner.project.directory
    package = (directory and planner.project.files.package(folder)) or Package.blank(folder)
    walker = Walker(
        planner,
        every_branch=True,
        follows_calls=follows_calls,
        focus=None if focus.packages is None else list(focus.packages),
        only_scripts=focus.scripts,
    )
    return walker.walk_command(package, text, position, Shell(directory, dict(variables)))


@lru_cache(maxsize=1024)
def stands_before(place: Place, command: PipelineCommand) -> bool:
    """True unless the place is in the command's own file, at it or further down."""
    is_elsewhere = place.document.path != command.step.place.document.path
    return is_elsewhere or not place.is_not_before(command.place())


def place_in_step(step: model.RunStep, span: Span, label: str = "") -> Place:
    """Return the place of a command, or of its first word if it is written over several lines."""
    first = step.command[span.start : span.end].partition(" ")[0]
    whole = step.written_at(span)
    return step.place_of(span if whole else Span(span.start, span.start + len(first)), label)
