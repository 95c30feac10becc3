"""Find what a script does, through all its calls."""

from bisect import bisect_right

from lclint.data import programs_of_kind
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.fixes import joining
from lclint.plan.comparison import holds_in_order, work_of
from lclint.plan.effects import BUILD_NAMES, TEST_NAMES, effect_of
from lclint.plan.planner import Planner
from lclint.plan.trace import Plan, Run, Step
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.shell.tools import Effect
from lclint.structs import Struct


class Operation(Struct, frozen=True):
    effect: Effect
    name: str  # `tsc`, `git push`
    step: Step
    span: Span  # in the step's command
    is_conditional: bool
    run: Run | None  # None for a manager's own command

    @property
    def is_tolerated(self) -> bool:
        return self.run is not None and self.run.is_tolerated

    @property
    def is_test(self) -> bool:
        """True for work of a script that is named as a test, or for a check outside a build."""
        kinds = (_kind_of(step.script) for step in self.step.chain())
        outermost = next((each for each in kinds if each in (*BUILD_NAMES, *TEST_NAMES)), "")
        return outermost in TEST_NAMES if outermost else self.effect is Effect.CHECK

    def origin(self) -> Span:
        """Return the command, in the script that was asked about, that leads here."""
        chain = self.step.chain()
        return chain[1].call.request.span if chain[1:] and chain[1].call else self.span

    def trail(self) -> tuple[Place, ...]:
        return trail_to(self.step, self.span, f"runs `{self.name}`")

    def route(self) -> str:
        """Return text such as `runs compile -> tsc`, or nothing if the script holds the command."""
        scripts = [step.script for step in self.step.chain()[1:]]
        return f"runs {' -> '.join([*scripts, self.name])}" if scripts else ""


def trail_to(step: Step, span: Span, label: str) -> tuple[Place, ...]:
    """Return each call on the way to a command, and then the command itself."""
    return (*calls_leading_to(step), place_in(step, span, label))


def operations(subject: Subject, script: str) -> list[Operation]:
    return subject.remember(_operations_of_script, script) if script in subject.scripts else []


def first_operation(subject: Subject, script: str, *effects: Effect) -> Operation | None:
    return next((each for each in operations(subject, script) if each.effect in effects), None)


def runs_with(subject: Subject, script: str, effect: Effect) -> list[Run]:
    return [each.run for each in operations(subject, script) if each.run and each.effect is effect]


def operations_in(plan: Plan, planner: Planner) -> list[Operation]:
    found = [_operation(run, planner) for run in plan.runs]
    for call in plan.calls:
        request, caller = call.request, call.caller
        if caller and request.verb in ("publish", "version") and not request.dry_run:
            name, span = call.as_written(), request.span
            is_conditional = call.is_conditional or caller.is_conditional
            found.append(Operation(Effect.SIDE_EFFECT, name, caller, span, is_conditional, None))
    return found


def operations_by_part(subject: Subject, script: str) -> dict[Span, list[Operation]]:
    """Return the `&&` parts of a script that can be moved apart, each with what it does."""
    parts = joining.split(subject.scripts[script])
    found: dict[Span, list[Operation]] = {part: [] for part in parts}
    for operation in operations(subject, script):
        index = bisect_right(parts, operation.origin().start, key=lambda part: part.start) - 1
        found[parts[index]].append(operation)
    return found


def parts_that_only(subject: Subject, script: str, *effects: Effect) -> list[Span]:
    """Return the parts that have some of the effects, and besides those only test a condition."""
    by_part = operations_by_part(subject, script).items()
    found = {part: {each.effect for each in own} - {Effect.NOTHING} for part, own in by_part}
    allowed = {*effects, Effect.CONDITION}
    return [part for part, own in found.items() if own <= allowed and not own.isdisjoint(effects)]


def does_only(subject: Subject, script: str, *effects: Effect) -> bool:
    harmless = (*effects, Effect.NOTHING, Effect.CONDITION)
    return all(operation.effect in harmless for operation in operations(subject, script))


def does_work_of(subject: Subject, script: str, other: str) -> bool:
    """True if `script` runs all the programs of `other`, in their order."""
    if not (script in subject.scripts and (work := work_of(subject.reach(other)))):
        return False
    return holds_in_order(work, work_of(subject.reach(script)))


def _kind_of(script: str) -> str:
    """Return the kind of a name: `build` for `build:css` and `prebuild` too."""
    return script.partition(":")[0].removeprefix("pre").removeprefix("post")


def _operations_of_script(subject: Subject, script: str) -> list[Operation]:
    return operations_in(subject.reach(script), subject.planner)


def _operation(run: Run, planner: Planner) -> Operation:
    program = run.program
    effect, name = effect_of(planner, run), program.name
    is_subcommand = name in programs_of_kind("named-with-operand") or effect is Effect.SIDE_EFFECT
    if is_subcommand and program.arguments and not program.arguments[0].startswith("-"):
        name = f"{name} {program.arguments[0]}"
    return Operation(effect, name, run.step, program.span, run.is_conditional, run)
