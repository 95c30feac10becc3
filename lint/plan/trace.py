"""Define a plan: the scripts that start, the programs they run, and how it ends."""

from typing import Literal, NamedTuple

from lclint.pipelines.model import Environment
from lclint.plan.schedule import Invocation, Milestone, Runner, ScriptsOff, Skip
from lclint.project.package import Package
from lclint.project.secrets import masked
from lclint.shell.actions import Program, Request
from lclint.shell.syntax import Redirect
from lclint.structs import Struct, field

Outcome = Literal["ok", "fails", "loops"]
# Which of the dependencies' install scripts an install runs.
Allowance = Literal["all", "approved", "none", "unknown"]
_FETCHING = {
    "approved": "fetch and link the dependencies, and run the install scripts that are approved",
    "none": "fetch and link the dependencies",
    "unknown": "fetch and link the dependencies, whose install scripts may run",
}
HAS_FAILED = "the command has failed"


class Step(Struct, eq=False):
    package: Package
    script: str
    command: str  # with any forwarded arguments
    reason: str
    runner: Runner
    call: "Call | None"  # None for the script that a walk starts from
    is_target: bool  # asked for by name, and not fired as a hook
    is_conditional: bool  # whether it runs hangs on something that lclint cannot know
    depth: int
    wave: tuple[int, int] | None = None  # steps of different packages that share it may overlap
    scripts_off: ScriptsOff | None = None
    is_ordinary: bool = True  # a reader needs no reason for it
    # These two follow from `call`.
    parent: "Step | None" = None
    is_tolerated: bool = False  # a call on the way to it catches its failure

    def __post_init__(self) -> None:
        self.parent = parent = self.call.caller if self.call else None
        self.is_tolerated = bool(
            parent and self.call and (self.call.is_tolerated or parent.is_tolerated)
        )

    @property
    def outermost(self) -> "Step":
        return self.chain()[0]

    def chain(self) -> list["Step"]:
        """Return the steps from the outermost step down to this one."""
        steps = [self]
        while parent := steps[-1].parent:
            steps.append(parent)
        return steps[::-1]


class Call(Struct, eq=False):
    """A request to a runner, by a script or, with no `caller`, by the user."""

    request: Request
    runner: Runner
    caller: Step | None
    is_conditional: bool = False  # within the caller
    is_tolerated: bool = False  # its failure does not fail the caller
    directory: str | None = None  # where it is made; None if that is computed
    environment: Environment = field(default_factory=dict)
    invocation: Invocation | None = None  # set by the walk, unless it cannot follow the call

    def as_written(self, text: str = "") -> str:
        """Return the call up to its command's name. `text` is the command line if no script is."""
        request, text = self.request, self.caller.command if self.caller else text
        if request.tool:
            return request.tool.name
        start = request.written.line.start if request.written else request.span.start
        if request.name_span is None:
            return "".join(text[start : request.span.end].split()[:1])
        return masked(" ".join(text[start : request.name_span.end].replace("\\\n", " ").split()))


class Run(Struct, frozen=True):
    """A program that a step starts."""

    program: Program
    step: Step
    directory: str | None  # None where it is computed
    is_conditional: bool
    is_tolerated: bool  # a failure does not fail the step: `x || true`
    redirects: tuple[Redirect, ...]
    environment: Environment


class Missing(NamedTuple):
    """A call to a script that the package does not have."""

    call: Call
    package: Package


class Unmatched(NamedTuple):
    """A filter that names no workspace, or a script or glob that the call goes on without."""

    call: Call
    pattern: str
    package: Package | None  # that lacks the script; None for a filter
    fails: bool  # and does not just do nothing


class Cycle(Struct, frozen=True):
    steps: list[Step]  # the last one is the first, started again
    is_certain: bool


class ManagerWork(Struct, frozen=True):
    """The manager's own work, between steps."""

    milestone: Milestone
    depth: int
    call: Call
    package: Package | None  # None for work on the whole project
    allowance: Allowance = "all"  # an explanation settles it, with `state_allowances`

    @property
    def text(self) -> str:
        return _FETCHING.get(self.allowance, self.milestone.text)


class Plan(Struct):
    outcome: Outcome = "ok"
    timeline: list[Step | ManagerWork] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    events: list[Run | Call | ManagerWork] = field(default_factory=list)  # in their order
    runs: list[Run] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    targets: list[tuple[Call, Package]] = field(default_factory=list)  # of calls not followed
    invocations: list[tuple[Runner, Invocation]] = field(default_factory=list)
    skipped: list[Skip] = field(default_factory=list)
    missing: list[Missing] = field(default_factory=list)
    unmatched: list[Unmatched] = field(default_factory=list)
    rejected: list[Call] = field(default_factory=list)  # by a release that is known to be in use
    cycles: list[Cycle] = field(default_factory=list)
    failure: str = ""
    cut_off: str = ""  # why the plan is incomplete
    has_unparsed_script: bool = False
    notes: list[str] = field(default_factory=list)  # whole sentences on what is uncertain

    @property
    def loop(self) -> tuple[str, ...]:
        """Return the scripts of the cycle in which the plan ends, if it does."""
        return tuple(e.script for e in self.cycles[-1].steps) if self.outcome == "loops" else ()

    def add_call(self, call: Call) -> None:
        self.calls.append(call)
        self.events.append(call)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def fail_at(self, milestone: Milestone | None, failure: str) -> None:
        """End the plan at the manager's own work, or else after all its steps."""
        places = (
            index
            for index, each in enumerate(self.timeline)
            if isinstance(each, ManagerWork) and each.milestone == milestone and not each.depth
        )
        self.timeline = self.timeline[: next(places, len(self.timeline)) + 1]
        kept = [each for each in self.timeline if isinstance(each, Step)]
        lost = (step for step in self.steps[len(kept) :] if not step.depth)
        self.skipped += [Skip(step.package, step.script, HAS_FAILED) for step in lost]
        self.steps, self.outcome, self.failure = kept, "fails", failure

    def starts(self, package: Package, script: str) -> bool:
        return any(
            step.script == script and step.package.directory == package.directory
            for step in self.steps
        )
