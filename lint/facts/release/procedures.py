"""Find the ways to make a release: CI jobs, files of commands, and scripts run by hand."""

import re
import shlex
from collections.abc import Iterator
from functools import lru_cache

from lclint.data import programs_of_kind
from lclint.facts.release.tool_commands import DELEGATING_TOOLS, delegated_publish
from lclint.pipelines import model
from lclint.pipelines.model import OpaqueStep, Pipeline, PipelineKind
from lclint.pipelines.repository import pipelines_of
from lclint.plan.call_graph import call_graph
from lclint.plan.effects import only_prints, writes_of
from lclint.plan.flow import Shell
from lclint.plan.machine.inputs import shell_script_of
from lclint.plan.pipeline.commands import (
    Focus,
    PipelineCommand,
    StepCommands,
    commands_of,
    reach_of,
    read_steps,
    steps_of,
)
from lclint.plan.planner import Planner
from lclint.plan.trace import Call, ManagerWork, Plan, Run
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.place import Place
from lclint.project.release_tools import release_tools
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action
from lclint.shell.syntax import Assignments
from lclint.shell.tools import Effect, Writes
from lclint.shell.words import has_word
from lclint.structs import Struct, field

_MOST_SHELL_SCRIPTS = 20  # for one step
_VERSION_HOOKS = ("preversion", "version", "postversion")
_RELEASE_WORDS = frozenset({"release", "releases", "shipit"})


class Unread(Struct, frozen=True):
    """Work that lclint cannot follow."""

    may_publish: bool = False
    paths: tuple[str, ...] | None = None  # the only ones that it writes, as in an `OpaqueStep`


class ProcedureEvent(Struct, frozen=True, eq=False):
    what: Run | Call | ManagerWork | Unread
    step: int  # the index in the procedure's pipeline
    command: PipelineCommand | None = None  # it may stand in a shell script that the step runs


class Procedure(Struct, frozen=True):
    planner: Planner
    pipeline: Pipeline
    script: str = ""  # set if this is a script that a person runs

    @property
    def is_job(self) -> bool:
        """True if it is all that happens between a fresh checkout and the upload."""
        return self.pipeline.has_state

    @property
    def source(self) -> str:
        if self.script:
            return f"the `{self.script}` script"
        return relative(self.planner.project.checkout.top, self.pipeline.document.path)

    def events(self, focus: Focus, *, with_chores: bool = True) -> list[ProcedureEvent]:
        """Return all that it can come to run, in order. A chore is a command such as `echo`."""
        return self.planner.project.files.memo.ask(Procedure._events, self, focus, with_chores)

    def unseen_release(self, focus: Focus) -> ProcedureEvent | None:
        """Return the first work that looks like a release, but that lclint cannot read."""
        # In a script that is named for a release, any program may be the one that publishes.
        events = self.events(focus, with_chores=is_release_script(self.script))
        return next((each for each in events if _may_publish_unseen(self, each)), None)

    def _events(self, focus: Focus, with_chores: bool) -> list[ProcedureEvent]:
        found: list[ProcedureEvent] = []
        for index, step in enumerate(steps_of(self.planner, self.pipeline)):
            found += _StepSearch(self.planner, index, focus, with_chores).events(step)
        return found


class _StepSearch(Struct):
    """A pass over one step of a procedure, and over the shell scripts that it leads to."""

    planner: Planner
    index: int
    focus: Focus
    with_chores: bool
    _seen: set[str] = field(default_factory=set)

    def events(self, read: StepCommands) -> Iterator[ProcedureEvent]:
        step, index = read.step, self.index
        if isinstance(step, OpaqueStep) and "files" in step.changes:
            may_publish = names_release(step.name.replace("/", " "))
            yield ProcedureEvent(Unread(may_publish, step.paths), index)
        elif isinstance(step, model.RunStep) and not self.planner.analyse(step.command).is_parsed:
            yield ProcedureEvent(Unread(has_word(step.command, {"publish"})), index)
        for command in read.commands:
            if not (self.with_chores or command.calls_scripts or _may_lead_on(command.actions)):
                continue
            plan = reach_of(self.planner, command, self.focus)
            if not self._is_followed(plan):
                yield ProcedureEvent(Unread(has_word(command.text, {"publish"})), index, command)
            for each in plan.events:
                inner = self._inner_steps(each) if isinstance(each, Run) else None
                if inner is None:
                    yield ProcedureEvent(each, index, command)
                for inner_step in inner or ():
                    yield from self.events(inner_step)

    def _is_followed(self, plan: Plan) -> bool:
        # A step that calls a script which is not there never comes to publish.
        for call, _ in plan.missing:
            if call.request.runner == "npm" and not call.request.if_present:
                return False
        return not (plan.cut_off or plan.has_unparsed_script)

    def _inner_steps(self, run: Run) -> list[StepCommands] | None:
        """Return the steps of a shell script, or of a tool that hands its publish on."""
        if run.directory is None or len(self._seen) >= _MOST_SHELL_SCRIPTS:
            return None
        project = self.planner.project
        if name := shell_script_of(run.program):
            script = pipelines_of(project).shell_script(resolve(run.directory, name))
        else:
            script = delegated_publish(project, run)
        if script is None or script.document.path in self._seen:
            return None
        self._seen.add(script.document.path)
        if not self.with_chores and project.files.lasting.ask(_is_all_chores, self.planner, script):
            return []
        variables = tuple(run.environment.items())
        return project.files.memo.ask(_started_in, self.planner, script, run.directory, variables)


def _is_all_chores(planner: Planner, script: Pipeline) -> bool:
    """True if the script needs no reading in each of the folders that it is run in."""
    is_parsed = all(planner.analyse(each.command).is_parsed for each in script.runs)
    commands = commands_of(planner, script)
    return is_parsed and not any(c.calls_scripts or _may_lead_on(c.actions) for c in commands)


@lru_cache(maxsize=4096)
def _may_lead_on(actions: tuple[Action, ...]) -> bool:
    """True if one of a command's programs has commands of its own, or has a part in a release."""
    return any(
        shell_script_of(each)
        or each.name in DELEGATING_TOOLS
        or _is_release_program(each)
        or names_registry((each.name, *each.arguments))
        for each in actions
        if isinstance(each, Program)
    )


@lru_cache(maxsize=4096)
def names_registry(words: tuple[str, ...]) -> bool:
    names = (re.split(r"[@:]", word.rpartition("/")[2])[0] for word in words)
    return not programs_of_kind("local-registries").isdisjoint(names)


def _started_in(
    planner: Planner, script: Pipeline, directory: str, variables: Assignments
) -> list[StepCommands]:
    return read_steps(planner, script, Shell(directory, dict(variables)))


def pipeline_procedures(planner: Planner, kinds: tuple[PipelineKind, ...]) -> list[Procedure]:
    pipelines = pipelines_of(planner.project).of(planner.project.directory, kinds=kinds)
    return [Procedure(planner, each) for each in pipelines]


def script_procedures(planner: Planner, package: Package) -> list[Procedure]:
    """Return a procedure for each of the package's scripts that may lead to a release."""
    found = []
    for name in scripts_towards_release(planner, package):
        command = f"{planner.manager.name} run {shlex.quote(name)}"
        if name in _VERSION_HOOKS:  # it runs after the others, which may build
            command = "npm version patch"
        place = Place(package.document, ("scripts", name))
        pipeline = Pipeline(
            "commands", name, place, (model.RunStep(place, command, package.directory),)
        )
        found.append(Procedure(planner, pipeline, name))
    return found


def scripts_towards_release(planner: Planner, package: Package) -> list[str]:
    leading = call_graph(planner, package).leading_to(releasing_scripts(planner, package))
    return [each for each in package.scripts if each in leading]


def releasing_scripts(planner: Planner, package: Package) -> list[str]:
    """Return the scripts whose own name or commands may make a release."""
    ask = planner.project.files.lasting.ask
    return [
        name for name, text in package.scripts.items() if ask(_may_release, planner, name, text)
    ]


def _may_release(planner: Planner, name: str, text: str) -> bool:
    if is_release_script(name):
        return True
    for action in planner.analyse(text).all_actions():
        if isinstance(action, Request) and "publish" in (action.verb, *action.arguments):
            return True
        if isinstance(action, Program):
            fired = planner.tools.fires(action)
            is_release = (fired and "publish" in fired.verbs) or _is_release_program(action)
            if is_release or shell_script_of(action):
                return True
    return False


def _may_publish_unseen(procedure: Procedure, event: ProcedureEvent) -> bool:
    """True if the event looks like a release, but is the work of a program that we cannot read."""
    run, planner = event.what, procedure.planner
    if not isinstance(run, Run):
        return isinstance(run, Unread) and run.may_publish
    program = run.program
    is_known = program.name in release_tools() or program.name in programs_of_kind("other-uploads")
    is_known |= (program.name, *program.arguments[:1]) == ("deno", "publish")
    if is_known or program.is_wrapper or only_prints(program):
        return False
    if _is_release_program(program):
        return True
    if not (run.step.is_target and is_release_script(run.step.script or procedure.script)):
        return False
    is_unknown = planner.tools.effect(program) is Effect.UNKNOWN
    return _is_launcher(program) or (is_unknown and writes_of(planner, run) is Writes.UNKNOWN)


def _is_launcher(program: Program) -> bool:
    name = program.name
    return (
        name in programs_of_kind("launchers")
        or name.endswith("-release")
        or "/" in name
        or "$" in name
    )


def _is_release_program(program: Program) -> bool:
    # `--release` more often asks for a kind of build, and `target/release/` holds one.
    words = (word for word in (program.name, *program.arguments) if word != "--release")
    return _is_launcher(program) and any(names_release(w.rpartition("/")[2]) for w in words)


@lru_cache(maxsize=4096)
def is_release_script(name: str) -> bool:
    return names_release(name) and {"build", "test"}.isdisjoint(_name_parts(name))


@lru_cache(maxsize=4096)
def names_release(name: str) -> bool:
    """True if one of the words in a name speaks of publishing."""
    return any(part in _RELEASE_WORDS or part.startswith("publish") for part in _name_parts(name))


def _name_parts(name: str) -> list[str]:
    return re.findall(r"[a-z]+", name.lower())
