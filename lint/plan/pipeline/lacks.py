"""Find the first command of a pipeline that cannot start a program."""

import posixpath
from collections.abc import Callable, Iterator
from functools import lru_cache

from lclint.data import names_in, table
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import CopyStep, Pipeline, RunStep
from lclint.plan.effects import effect_of
from lclint.plan.machine.binaries import dependency_behind
from lclint.plan.machine.copying import may_bring_programs
from lclint.plan.machine.faults import hook_of
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.programs import GLOBAL_TOOLS, Lack, Programs
from lclint.plan.machine.state import Launch, State
from lclint.plan.machine.traces import words_in
from lclint.plan.pipeline.commands import PipelineCommand, read_steps, steps_of
from lclint.plan.pipeline.managers import lacking_at_start
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan, StepPlan
from lclint.plan.pipeline.refusals import refusal_of, unkeyed_cache
from lclint.plan.planner import Planner
from lclint.plan.trace import Call, ManagerWork, Plan, Run, Step
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.lockfiles.loading import readable_graph
from lclint.project.package import Package, split_spec
from lclint.shell.actions import Program, Request
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, failure_ends
from lclint.shell.tools import Effect
from lclint.shell.words import words_of
from lclint.structs import replace

Walk = Callable[[Pipeline], PipelinePlan]
FindPackage = Callable[[State, str | None], tuple[Package, str, bool] | None]
_AS_WRITTEN = "the container starts with this command"
_WITHOUT_GIT_HOOKS = "git hooks are not needed here, so add `|| true` to that command"


class LackFinder:
    """A pass over a pipeline's finished plan, which holds each command against the machine."""

    def __init__(self, planner: Planner, pipeline: Pipeline, walk: Walk, find: FindPackage) -> None:
        self._planner, self._pipeline, self._walk, self._find = planner, pipeline, walk, find
        self._noted: set[Program | Request] = set()
        parent = pipeline.parent
        self._programs = Programs(walk(parent).lacking if parent else lacking_at_start(pipeline))

    def marked(self, plan: PipelinePlan) -> PipelinePlan:
        """Return the plan with its first lack, after which nothing counts as lacking."""
        steps, built = list(plan.steps), None
        for index, (_, _, commands) in enumerate(steps_of(self._planner, self._pipeline)):
            step = steps[index]
            if built is None and isinstance(step.step, Start):  # it runs for no later stage
                built = frozenset(self._programs.lacking)
            if asking := self._set_up(index, step.state):
                steps.insert(index, asking)
                break
            if failing := self._first_failing(step, commands):
                others = (
                    each for each in step.commands if each.command.span != failing.command.span
                )
                ordered = sorted((*others, failing), key=lambda each: each.command.position)
                steps[index] = replace(step, commands=tuple(ordered))
                break
        lacking = frozenset(self._programs.lacking) if built is None else built
        return replace(plan, steps=tuple(steps), lacking=lacking)

    def _set_up(self, position: int, state: State) -> StepPlan | None:
        """Apply the set-up actions before a step. Return a step for one that fails."""
        # Of a matrix's versions, one stands for all.
        here = (each for each in self._pipeline.setups if each.position == position)
        for setup in dict.fromkeys(replace(each, version="") for each in here):
            # setup-node brings Corepack, which does nothing until it is enabled.
            self._programs.bring([setup.tool])
            if setup.asks:
                text, place = setup.asks
                top = self._planner.project.checkout.top
                run = RunStep(place, text, top, action="actions/setup-node")
                (read,) = read_steps(self._planner, replace(self._pipeline, steps=(run,)))
                step = StepPlan(run, top, state, state)
                if failing := self._first_failing(step, read.commands):
                    return replace(step, commands=(failing,))
                plan = self._without_plan(read.commands[0], step)
                if lack := unkeyed_cache(plan, setup.hashes, top):
                    return replace(step, commands=(replace(plan, lack=lack),))
        return None

    def _first_failing(
        self, step: StepPlan, commands: tuple[PipelineCommand, ...]
    ) -> CommandPlan | None:
        self._programs.catch_up(step.state)
        if isinstance(step.step, CopyStep) and isinstance(self._pipeline, Stage):
            source = self._pipeline.copies_from.get(step.step.stage)
            if source and may_bring_programs(step.step):
                self._programs.lacking &= self._walk(source).lacking
        own = (each for each in step.commands if each.command.step.place == step.step.place)
        planned = {each.command.position: each for each in own}
        for command in commands:
            if not (self._programs.lacking or command.position in planned):
                continue
            plan = planned.get(command.position) or self._without_plan(command, step)
            # Every command is followed to its end, for what it brings.
            lacks = list(self._lacks(plan))
            if lacks and not (command.is_conditional or command.is_tolerated or plan.is_guarded):
                self._programs.lacking.clear()
                is_start = isinstance(command.step, Start)
                lack = lacks[0]._replace(assumption=_AS_WRITTEN) if is_start else lacks[0]
                return replace(plan, lack=lack)
        self._programs.catch_up(step.after)
        return None

    def _without_plan(self, command: PipelineCommand, step: StepPlan) -> CommandPlan:
        # Only a plan keeps its own state. That after the step has all that earlier commands did.
        state = step.after if command.position else step.state
        nowhere = Package.blank(self._planner.project.directory), "/", False
        package, folder, is_sure = self._find(state, command.directory) or nowhere
        launch = Launch(package.directory, folder)
        return CommandPlan(command, package, launch, state, Plan(), None, is_sure)

    def _lacks(self, plan: CommandPlan) -> Iterator[Lack]:
        command, programs = plan.command, self._programs
        path = command.environment.get("PATH", "")
        # An action may start its own command with the runner's Node.js, also in a container.
        is_written = command.step.locator or not (command.step.action and self._pipeline.image)
        name = self._needed(_first_word(command.command), command.directory, plan.state)
        if name in programs.lacking or command.calls_scripts:
            programs.catch_up(plan.state)
        if name in words_of(command.step.condition):  # as in `if: env.MANAGER == 'bun'`
            name = ""
        if is_written and not command.step.mounts and programs.lacks(name, plan.state, path):
            yield Lack(name)
        elif is_written and self._is_only_local(plan, name, path):
            refusal = f"`{name}` is not found: node_modules/.bin is not on a step's PATH"
            yield Lack(name, refusal=refusal, remedy=f"write `npx {name}`")
        elif lack := refusal_of(self._planner, plan, name, programs):
            yield lack
        for action in command.actions:
            self._note(action, is_in_script=False)
        for event in plan.plan.events:
            if programs.lacking and not isinstance(event, ManagerWork):
                yield from self._in_script(plan, event)

    def _is_only_local(self, plan: CommandPlan, name: str, path: str | None) -> bool:
        """True for a dependency's binary that a step starts by its bare name."""
        if name not in names_in("provisions", "local-tools") or plan.command.step.mounts:
            return False
        self._programs.catch_up(plan.state)
        dependency = dependency_behind(Program(name, (), Span(0, 0)), plan.package, self._planner)
        if not (plan.is_sure and dependency) or name in plan.state.named | plan.state.tools:
            return False
        return self._programs.lacks(name, plan.state, path, GLOBAL_TOOLS)

    def _note(self, action: object, *, is_in_script: bool) -> None:
        if isinstance(action, Program):
            self._programs.start(action, self._planner.tools, is_in_script=is_in_script)
        elif isinstance(action, Request) and (action.is_global or action.built_in == "global"):
            names = {split_spec(each)[0].split("/")[0] for each in action.arguments}
            is_plain = names and names <= {*MANAGER_NAMES, "corepack"}
            self._programs.bring(names if is_plain else {*names, GLOBAL_TOOLS})

    def _in_script(self, plan: CommandPlan, event: Run | Call) -> Iterator[Lack]:
        step = event.step if isinstance(event, Run) else event.caller
        action = event.program if isinstance(event, Run) else event.request
        if step is None or not (step.script and plan.surely_reaches):
            return
        directory = event.directory and plan.launch.on_machine(event.directory)
        name = self._needed(_word_at(step.command, action.span), directory, plan.state)
        if isinstance(event, Run):
            name = _needed_by_subcommand(event) or name
        is_lacking = self._programs.lacks(name, plan.state, event.environment.get("PATH", ""))
        is_optional = event.is_conditional or event.is_tolerated or step.is_conditional
        is_lacking &= not (is_optional or step.is_tolerated)
        is_reached = is_lacking and plan.surely_reaches(step, action.span.start)
        if is_reached and _ends_scripts(step, action.span) and not self._is_lent(name, step):
            is_idle = isinstance(event, Run) and effect_of(self._planner, event) is Effect.GIT_HOOKS
            yield Lack(name, step, action.span, remedy=_WITHOUT_GIT_HOOKS if is_idle else "")
        path = program_file(event.program) if isinstance(event, Run) and hook_of(event) else None
        if origin := path and plan.state.origin_of_program(path, directory):
            # A hook runs on contributors' machines too, so it installs no more than it names.
            self._programs.bring(words_in(self._planner.project.files.text(origin)))
        elif action not in self._noted:
            self._noted.add(action)  # most workspaces run the same few programs
            self._note(action, is_in_script=True)

    def _needed(self, word: str, directory: str | None, state: State) -> str:
        """Return the program of a command's first word, or the one that its file's `#!` names."""
        if "/" in word and (origin := state.origin_of_program(word, directory)):
            first = self._planner.project.files.text(origin).partition("\n")[0]
            names = map(posixpath.basename, first[2:].split() if first.startswith("#!") else ())
            return next((each for each in names if each != "env"), "")
        word = "bash" if word == "/bin/bash" else word
        return str(table("provisions")["needs"].get(word, word))

    def _is_lent(self, name: str, step: Step) -> bool:
        """True if a script may get the program from its manager, or from a dependency."""
        runners = {each.runner.name for each in step.chain()}
        lent = (table("provisions")["lends"].get(each, "").split() for each in runners)
        if name in runners or any(name in each for each in lent):
            return True
        planner = self._planner.at(step.package.directory)
        graph = readable_graph(planner.project, planner.manager.name)
        names = {each for package in planner.project.packages() for each in package.dependencies()}
        names.update(each.name for each in (graph.packages if graph else ()))
        return name in names or (
            name in ("pnpm", "yarn") and not names.isdisjoint(("corepack", "@pnpm/exe"))
        )


@lru_cache(maxsize=4096)
def _word_at(text: str, span: Span) -> str:
    return next((_first_word(each) for each in parse(text).commands if each.span == span), "")


def _first_word(command: Command) -> str:
    """Return the first word that does not just hand over to the next, as `exec` does."""
    passed = {"--", *names_in("provisions", "hand-over")}
    return next((w.text for w in command.words if w.text.rpartition("/")[2] not in passed), "")


def _needed_by_subcommand(run: Run) -> str:
    command = " ".join((run.program.name, *run.program.arguments[:1]))
    row = table("provisions")["subcommands"].get(command)
    is_on = row and run.environment.keys().isdisjoint(row["unless"].split())
    return str(row["needs"]) if is_on else ""


def _ends_scripts(step: Step, span: Span) -> bool:
    """True if a command's failure ends its script, and each script that has called that one."""
    for each in reversed(step.chain()):
        if not failure_ends(parse(each.command), span, stops=False):
            return False
        span = each.call.request.span if each.call else span
    return True
