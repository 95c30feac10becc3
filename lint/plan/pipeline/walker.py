"""Carry the state of a pipeline's machine from each of its commands to the next."""

import os
import re
from collections.abc import Iterable
from typing import NamedTuple

from lclint.data import programs_of_kind
from lclint.memo import Memo
from lclint.pipelines import model
from lclint.pipelines.commands import READERS
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import OpaqueStep, Pipeline
from lclint.pipelines.setups import base_image
from lclint.plan.flow import Shell
from lclint.plan.machine.binaries import Binaries, ProductionNames
from lclint.plan.machine.copying import after_copy, layers_of
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.installing import Installing
from lclint.plan.machine.machine import Machine
from lclint.plan.machine.state import EVERYTHING, Launch, State, on_machine
from lclint.plan.machine.traces import EDITED_MANIFESTS, after_opaque
from lclint.plan.machine.tree import ANYWHERE, FarFetched, InstalledFolder, Unknown, joined
from lclint.plan.pipeline.commands import PipelineCommand, read_steps, stands_before, steps_of
from lclint.plan.pipeline.conditions import Branches, is_settled
from lclint.plan.pipeline.lacks import LackFinder
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan, Reaches, StepPlan
from lclint.plan.planner import Planner
from lclint.plan.trace import Call, Plan
from lclint.plan.walker import Walker
from lclint.project.checkout import MODULES
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import MANIFEST_NAMES, Package, split_spec
from lclint.project.paths import relative, resolve
from lclint.shell.actions import Program
from lclint.shell.parser import parse
from lclint.shell.syntax import Command
from lclint.shell.words import words_of
from lclint.structs import asdict, replace

# After one of these, the arguments are other ones, or meet another package.json.
_REDIRECTING = frozenset({"cd", "pushd", "shift", "source", ".", "eval"})
_LOADERS = programs_of_kind("typescript-compilers", "bundlers", "test-runners")


class _Result(NamedTuple):
    plan: Plan
    fault: Fault | None
    state: State
    surely_reaches: Reaches


_Results = dict[object, _Result]


class PipelineWalker:
    """A planner of pipelines for the files as they stand. `focus` narrows "all workspaces"."""

    def __init__(
        self,
        planner: Planner,
        production_names: ProductionNames,
        focus: tuple[Package, ...] | None = None,
    ) -> None:
        self._planner = planner
        self._checkout, self._files = planner.project.checkout, planner.project.files
        self._production_names = production_names
        self._focus = None if focus is None else list(focus)
        self._clone = State.of_clone(self._checkout)
        self._memo = Memo()
        # Most jobs begin alike, and a repository's projects share their jobs.
        self._calls: _Results = self._files.memo.setdefault((_Result, focus), {})
        # A command that calls no script does the same whatever the focus and the scripts are.
        self._programs: _Results = self._files.layout.setdefault((_Result,), {})

    def walk(self, pipeline: Pipeline) -> PipelinePlan:
        return self._memo.ask(PipelineWalker._walk, self, pipeline)

    def _walk(self, pipeline: Pipeline) -> PipelinePlan:
        state = start = self._first_state(pipeline)
        steps, branches = [], Branches()
        for step, directory, commands in steps_of(self._planner, pipeline):
            before, after, plans = state, state, list[CommandPlan]()
            if isinstance(step, Start):
                started = behind_entry_script(self._planner, pipeline, step, state)
                after, plans = self._run(pipeline, step, started or commands, state)
            elif isinstance(step, model.RunStep) and is_settled(step.condition):
                before = branches.state_under(step.condition, state)
                after, plans = self._run(pipeline, step, commands, before, is_taken=True)
                either_way = self._run(pipeline, step, commands, state)[0]
                branches.add(step.condition, state, after, either_way)
                state = either_way
            elif isinstance(step, model.RunStep):
                after, plans = self._run(pipeline, step, commands, state)
                state = after
            elif isinstance(step, model.CopyStep) and isinstance(pipeline, Stage):
                source = self._source(pipeline, step)
                ask = self._files.layout.ask
                state = after = ask(after_copy, state, step, pipeline, source, self._checkout)
            elif isinstance(step, OpaqueStep):
                state = after = after_opaque(state, step, pipeline)
            steps.append(StepPlan(step, directory, before, after, tuple(plans)))
        plan = PipelinePlan(pipeline, tuple(steps), state, start)
        return LackFinder(self._planner, pipeline, self.walk, self._package_at).marked(plan)

    def _first_state(self, pipeline: Pipeline) -> State:
        if pipeline.parent:
            return self.walk(pipeline.parent).state
        is_image = pipeline.kind == "dockerfile"
        state = State(copied=()) if is_image else self._clone
        if not pipeline.has_state:
            return state.after_unreadable("whatever ran before")
        if pipeline.kind == "github" and not pipeline.image:
            tools = programs_of_kind("on-runners") | programs_of_kind("on-runners-natively")
            return replace(state, tools=tools)
        if base_image(pipeline.image).is_bare:
            return state
        if not is_image:
            return state.with_unknown_tools("the image")
        if not pipeline.image or "onbuild" in words_of(pipeline.image):
            return state.after_unreadable("the base image")
        held = Unknown(ANYWHERE, far_fetched=FarFetched.IN_BASE_IMAGE)
        if "$" in pipeline.image:
            packages = Unknown(ANYWHERE, installs=True, only_installs=True)
            return state.adding(held, packages).with_unknown_tools("the base image", EVERYTHING)
        installed = Unknown(ANYWHERE, MODULES, installs=True)
        return state.adding(held, installed).with_unknown_tools("the base image")

    def _source(self, stage: Stage, copy: model.CopyStep) -> State | None:
        source = stage.copies_from.get(copy.stage)
        return self.walk(source).state if source else None

    def _run(
        self,
        pipeline: Pipeline,
        step: model.RunStep,
        commands: Iterable[PipelineCommand],
        state: State,
        *,
        is_taken: bool = False,
    ) -> tuple[State, list[CommandPlan]]:
        """Plan a step. With `is_taken`, the state after it holds only where its condition does."""
        mounted = [
            layer
            for mount in step.mounts
            if isinstance(pipeline, Stage)
            for layer in layers_of(mount, pipeline, self._source(pipeline, mount), self._checkout)
        ]
        unmounted, state, plans = state.tree, state.adding(*mounted), []
        with_mounts = state.tree
        if not self._planner.analyse(step.command).is_parsed:
            state = state.adding(EDITED_MANIFESTS).after_unreadable("an unreadable command")
        for command in commands:
            before = state
            if command.calls_scripts:
                state, plan = self._call(command, state)
                plans += [plan] if plan else []
            elif not isinstance(step, Start):
                state, plan = self._program(command, state)
                plans += [plan] if plan else []
            if command.is_conditional or (step.condition and not is_taken):
                state = _if_it_runs(before, state)
        if mounted:
            state = replace(state, tree=state.tree.undoing(unmounted, with_mounts))
        return state, plans

    def _program(self, command: PipelineCommand, state: State) -> tuple[State, CommandPlan | None]:
        """Only a tool that loads a workspace's imports keeps its plan."""
        directory = command.directory and on_machine(command.directory)
        nowhere = Package.blank(self._planner.project.directory), directory, False
        package, folder, is_sure = self._package_at(state, directory) or nowhere
        launch = Launch(
            package.directory, folder or "/", command.is_conditional or bool(command.step.condition)
        )
        here = directory and resolve(package.directory, relative(launch.directory, directory))
        plan, _, after, _ = self._result(command, package, launch, here, state)
        loads = not _LOADERS.isdisjoint([run.program.name for run in plan.runs])
        if is_sure and loads and self._planner.project.siblings_needed_by(package):
            return after, CommandPlan(command, package, launch, state, plan, None, is_sure)
        return after, None

    def _call(self, command: PipelineCommand, state: State) -> tuple[State, CommandPlan | None]:
        directory = command.directory and on_machine(command.directory)
        named = next((each.directory for each in command.requests[:1] if directory), "")
        # The folder is looked up on the machine, whose layout may not be the repository's.
        target = directory and (None if "$" in named else joined(directory, named))
        found = self._package_at(state, target)
        if found is None:
            return self._after_unplanned(command, target, state), None
        package, folder, is_sure = found
        pipeline = command.pipeline
        is_sure &= pipeline.has_state and not pipeline.is_only_called
        is_checked = is_sure and not (isinstance(command.step, Start) or _fetches_manager(command))
        is_image = pipeline.kind == "dockerfile"
        launch = Launch(package.directory, folder, command.is_conditional, is_image, is_checked)
        plan, fault, after, reaches = self._result(
            command, package, launch, package.directory, state, named
        )
        return after, CommandPlan(command, package, launch, state, plan, fault, is_sure, reaches)

    def _result(
        self,
        command: PipelineCommand,
        package: Package,
        launch: Launch,
        directory: str | None,
        state: State,
        entered: str = "",
    ) -> _Result:
        """Plan a command on the machine. `entered` is a folder of its flags that is resolved."""
        planner, results = self._planner.at(package.directory), self._programs
        if command.calls_scripts:
            planner, results = planner_on(planner, self.as_of(command)), self._calls
        text, variables = command.step.command, tuple(command.environment.items())
        key = state, planner, text, command.position, launch, directory, variables
        if known := results.get(key):
            return known
        machine = Machine(state, launch, Binaries(planner, self._production_names), command.place)
        walker = Walker(planner, focus=self._focus, watcher=machine)
        shell = Shell(directory, command.environment)
        plan = machine.finish(walker.walk_command(package, text, command.position, shell, entered))
        result = _Result(plan, machine.fault, machine.state, machine.surely_reaches)
        if not machine.installing.has_left_a_place:
            results[key] = result
        return result

    def as_of(self, command: PipelineCommand) -> Pipeline:
        """Return the command's pipeline, without an npm that only a later command installs."""
        setups = command.pipeline.setups
        kept = [e for e in setups if e.tool != "npm" or stands_before(e.place, command)]
        if len(kept) == len(setups):
            return command.pipeline
        return self._memo.ask(_with_setups, command.pipeline, tuple(kept))

    def _after_unplanned(
        self, command: PipelineCommand, directory: str | None, state: State
    ) -> State:
        """Return the state after a call in a folder whose manifest is not the repository's."""
        if not command.requests:
            return state.after_unreadable("a command in an unknown folder")
        installing = Installing(Launch("", directory or ANYWHERE))
        for request in command.requests:
            state = installing.after_other(state, Call(request, self._planner.manager, None, True))
        return state

    def _package_at(self, state: State, directory: str | None) -> tuple[Package, str, bool] | None:
        """Return the package that a manager finds, its folder on the machine, and if it is sure."""
        found = state.manifest_seen_from(directory) if directory else None
        if found is None:
            return None
        folder, manifest = found
        source, name = os.path.split(manifest.origin or "")
        package = self._files.package(source) if name in MANIFEST_NAMES else None
        is_readable = package and not package.document.problem
        return (package, folder, manifest.is_sure) if package and is_readable else None


def _with_setups(pipeline: Pipeline, setups: tuple[model.Setup, ...]) -> Pipeline:
    return replace(pipeline, setups=setups)


def _fetches_manager(command: PipelineCommand) -> bool:
    """True for a command such as `npx npm@11 publish`, which brings a version of its own."""
    specs = (split_spec(word.text) for word in command.command.words)
    return any(name in MANAGER_NAMES and version for name, version in specs)


def _if_it_runs(before: State, after: State) -> State:
    """Return the state after a conditional command: what was installed before may still be."""
    added = after.tree.layers[len(before.tree.layers) :]
    installs = [each for each in added if isinstance(each, InstalledFolder)]
    open_ones = (each for each in installs if not _is_so_either_way(before, each))
    return after.adding(*(Unknown(each.target, installs=True) for each in open_ones))


def _is_so_either_way(before: State, install: InstalledFolder) -> bool:
    found, new = before.tree.find(install.target), install.modules
    if found is None:  # the devDependencies are lacking, whether it runs or not
        return new.scope == "production" and not new.unbuilt_because
    return found.is_sure and found.modules == new._replace(
        place=found.modules.place if found.modules else None
    )


def behind_entry_script(
    planner: Planner, pipeline: Pipeline, step: Start, state: State
) -> tuple[PipelineCommand, ...]:
    """Return an entry script's commands, and those of `CMD` if it ends in `exec "$@"`."""
    analysis = planner.analyse(step.command)
    if len(analysis.script.commands) != 1 or step.directory is None:
        return ()
    command = analysis.script.commands[0]
    programs = (each for each in analysis.actions(command) if isinstance(each, Program))
    program = next((each for each in programs if not each.is_wrapper), None)
    name = program and (program_file(program) or program.name)
    word = next((w for w in command.words if name and f"/{w.text}".endswith(f"/{name}")), None)
    if word is None:
        return ()
    origin = state.origin_of_program(word.text, step.directory)
    source = planner.project.files.text(origin) if origin else ""
    if origin is None or "package.json" in source:
        return ()
    steps = []
    if is_shell_file(origin, source) and planner.analyse(source).requests:
        document = planner.project.files.document_at(origin)
        runs = (run for each in READERS["sh"](document, step.directory) for run in each.runs)
        steps = [Start(**asdict(run) | {"environment": step.environment}) for run in runs]
    if _hands_over(source):
        # Blanks keep the offsets, by which a finding is placed.
        steps.append(replace(step, command=" " * word.span.end + step.command[word.span.end :]))
    read = read_steps(planner, replace(pipeline, steps=tuple(steps)))
    return tuple(replace(each, pipeline=pipeline) for part in read for each in part.commands)


def is_shell_file(path: str, text: str) -> bool:
    return path.endswith(".sh") or bool(re.match(r"#!.*\b(?:ba|da)?sh\b", text))


def _hands_over(source: str) -> bool:
    script = parse(source)
    last = script.links[-1].node if script.links else None
    if not isinstance(last, Command):
        return False
    lines = [[word.text for word in each.words] for each in script.commands if each.words]
    if any(line[0] in _REDIRECTING or line[:2] == ["set", "--"] for line in lines):
        return False
    ways_out = [line for line in lines if line[0] == "exec"] or lines[-1:]
    return last is script.commands[-1] and all(line[-1] in ("$@", "${@}") for line in ways_out)
