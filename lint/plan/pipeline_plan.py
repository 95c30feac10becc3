"""The plan of a pipeline: for each step, the state that it runs in and the hooks that it fires."""

from lclint.pipelines import model
from lclint.plan.machine.faults import Fault
from lclint.plan.machine.site import Site
from lclint.plan.machine.state import Scope, State
from lclint.plan.trace import Plan
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.structs import Struct


class CommandPlan(Struct, frozen=True):
    """One command of a step that calls a manager, or a tool that fires hooks."""

    step: model.Run
    span: Span  # in the step's text; so are the spans of the calls in `plan` that have no caller
    package: Package  # in whose folder it runs
    site: Site
    state: State  # just before it
    plan: Plan
    fault: Fault | None  # why it fails, where the reason is a missing tool or file
    is_conditional: bool  # within the step
    is_tolerated: bool  # the pipeline goes on after its failure
    is_sure: bool  # its folder is known, and its manifest is as the repository has it
    is_runner_set_up: bool  # the pipeline says which release it has; `packageManager` binds no npm

    @property
    def text(self) -> str:
        """It may hold a secret."""
        return self.step.command[self.span.start : self.span.end]

    @property
    def fails(self) -> bool:
        """Whether it is certain to end the pipeline, once its step starts."""
        is_certain = self.is_sure and not (self.is_conditional or self.is_tolerated)
        return is_certain and self.plan.outcome != "ok"

    def place(self, span: Span | None = None, label: str = "") -> Place:
        return place_in_step(self.step, span or self.span, label)


class StepPlan(Struct, frozen=True):
    step: model.Step
    state: State  # before it
    after: State
    commands: tuple[CommandPlan, ...] = ()

    @property
    def installed(self) -> Scope:
        """In the step's folder, before it."""
        step = self.step
        directory = step.directory if isinstance(step, model.Run) else None
        return self.state.installed(directory and directory.replace("\\", "/"))


class PipelinePlan(Struct, frozen=True):
    """It goes on past a failure, as if that had been mended."""

    pipeline: model.Pipeline
    steps: tuple[StepPlan, ...]
    state: State  # at its end; for an image, before the container starts

    @property
    def commands(self) -> list[CommandPlan]:
        return [command for step in self.steps for command in step.commands]

    @property
    def failure(self) -> CommandPlan | None:
        return next((each for each in self.commands if each.fails), None)


def place_in_step(step: model.Run, span: Span, label: str = "") -> Place:
    """Of a command that is written over several lines, its first word."""
    first = step.command[span.start : span.end].partition(" ")[0]
    whole = step.written_at(span)
    return step.place_of(span if whole else Span(span.start, span.start + len(first)), label)
