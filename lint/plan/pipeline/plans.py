"""Define a pipeline's plan: the state that each step runs in, and the hooks that it fires."""

from collections.abc import Callable

from lclint.pipelines import model
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.programs import Lack
from lclint.plan.machine.state import InstallScope, Launch, State, on_machine
from lclint.plan.pipeline.commands import PipelineCommand
from lclint.plan.schedule import Invocation, Runner
from lclint.plan.trace import Plan, Step
from lclint.project.detection import MANAGER_NAMES
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.parser import parse
from lclint.shell.syntax import failure_ends
from lclint.structs import Struct

Reaches = Callable[[Step, int], bool]  # whether a script surely comes to an offset
# A condition that may well test whether the command can work, or that switches the step off.
_GUARD = Regex(r"steps\.|needs\.[\w-]+\.outputs|hashFiles|inputs\.|exists|\bfalse\b").search
_LOCKFILE_TEST = Regex(
    r"\S+ -[ef] ?(?:\./)?(?:yarn\.lock|package-lock\.json|pnpm-lock\.yaml|bun\.lockb?)(?: ]]?)?"
).fullmatch
_BESIDE_LOCKFILE_TESTS = (*MANAGER_NAMES, "corepack", "echo", "exit")


class CommandPlan(Struct, frozen=True, eq=False):
    """The plan of a command that calls a manager, or a tool that fires hooks, or cannot start."""

    command: PipelineCommand
    package: Package  # in whose folder it runs
    launch: Launch
    state: State  # just before it
    plan: Plan  # its calls that have no caller have their spans in the step's text
    fault: Fault | None  # why it fails, if the reason is a missing tool or file
    is_sure: bool  # its folder is known, and its manifest is as the repository has it
    surely_reaches: Reaches | None = None
    lack: Lack | None = None  # why a program cannot start; the plan goes on as if it could

    @property
    def runner(self) -> Runner:
        """Return the runner that the command starts. Only a call to one has this."""
        return self.plan.invocations[0][0]

    @property
    def invocation(self) -> Invocation:
        return self.plan.invocations[0][1]

    @property
    def is_guarded(self) -> bool:
        """True if its step's condition may keep it from running where it would not work."""
        return bool(_GUARD(self.command.step.condition))

    @property
    def is_required(self) -> bool:
        """True if it surely starts once its step does, and its failure ends the pipeline."""
        return self.is_sure and not (self.command.is_conditional or self.command.is_tolerated)

    @property
    def is_picked_by_lockfile(self) -> bool:
        """True if it is in a branch, and its step tests for nothing but lockfiles."""
        script = parse(self.command.step.command)
        lines = [[word.text for word in each.words] for each in script.commands if each.words]
        tests = [line for line in lines if line[0] in ("[", "[[", "test")]
        others = [line for line in lines if line not in tests]
        is_plain = all(line[0] in _BESIDE_LOCKFILE_TESTS for line in others)
        return bool(tests) and is_plain and all(_LOCKFILE_TEST(" ".join(line)) for line in tests)

    @property
    def ends_step(self) -> bool:
        """True unless the shell goes on to another line after its failure, as under `set +e`."""
        step = self.command.step
        return failure_ends(parse(step.command), self.command.span, stops=step.stops_at_failure)

    @property
    def fails(self) -> bool:
        """True if it is certain to end the pipeline."""
        if self.lack and not self.lack.assumption:
            return self.ends_step
        is_excused = self.is_guarded and self.fault is None
        return self.plan.outcome != "ok" and self.ends_step and self.is_required and not is_excused

    @property
    def is_install(self) -> bool:
        """True if the command installs the project's dependencies."""
        requests = (invocation.request for _, invocation in self.plan.invocations[:1])
        return any(each.verb in ("install", "ci") and not each.is_global for each in requests)

    def has_file(self, path: str) -> bool:
        """True if the machine may have one of the repository's files when the command starts."""
        return self.state.tree.find(self.launch.on_machine(path)) is not None

    def place(self, span: Span | None = None, label: str = "") -> Place:
        return self.command.place(span, label)


class StepPlan(Struct, frozen=True):
    step: model.PipelineStep
    directory: str | None  # in which it starts
    state: State  # before it
    after: State
    commands: tuple[CommandPlan, ...] = ()

    @property
    def installed(self) -> InstallScope:
        """Return what is installed in the step's folder before it."""
        return self.state.installed(self.directory and on_machine(self.directory))


class PipelinePlan(Struct, frozen=True):
    """The plans of all steps. They go on past a failure, as if that had been mended."""

    pipeline: Pipeline
    steps: tuple[StepPlan, ...]
    state: State  # at its end; for an image, before the container starts
    start: State
    lacking: frozenset[str] = frozenset()  # the programs that it surely lacks at its end

    @property
    def commands(self) -> list[CommandPlan]:
        return [command for step in self.steps for command in step.commands]
