"""Prepare a pipeline's steps for printing. No secret leaves this module."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby, takewhile

from lclint.explanation.release import one_line
from lclint.explanation.skipped import skipped_hooks
from lclint.facts.dependencies.build_policy import state_allowances
from lclint.facts.project_facts import Facts
from lclint.pipelines import model
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.values import is_secret_name
from lclint.plan.machine.state import InstallScope, State
from lclint.plan.pipeline.commands import place_in_step
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan, StepPlan
from lclint.plan.schedule import Skip
from lclint.plan.trace import Plan
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.regex import Regex
from lclint.shell.syntax import Command
from lclint.structs import Struct, replace

Mask = Callable[[str], str]

# A subcommand, or a script's file. Any other argument may be a secret that has no name.
_IS_HARMLESS = Regex(r"[a-z][a-z:-]{0,19}|[\w./-]{1,80}\.(?:[cm]?[jt]s|sh|py)").fullmatch
_IS_BARE_FLAG = Regex(r"-[a-zA-Z]|--[a-z-]{1,30}").fullmatch
_PRINTING = ("echo", "printf")
_SHORTEST_SECRET = 6


class ShownStep(Struct, frozen=True):
    """A command that fires hooks, a run of other commands, or a step that is no command."""

    place: Place
    text: str
    condition: str
    state: State  # before it
    installed: InstallScope
    command: CommandPlan | None = None
    skipped: tuple[Skip, ...] = ()


def entries_of(plan: PipelinePlan, facts: Facts) -> list[ShownStep]:
    """Return a job's steps as they may be shown.

    It masks the commands in `plan` itself, which must therefore be the caller's own.
    """
    entries: list[ShownStep] = []
    for each in plan.steps:
        step = each.step
        mask = partial(masked_for, step.environment if isinstance(step, model.RunStep) else {})
        condition = (
            "" if isinstance(step, model.CopyStep | Start) else one_line(mask(step.condition))
        )
        entry = ShownStep(step.place, "", condition, each.state, each.installed)
        if isinstance(step, model.RunStep):
            entries += _of_run(step, each, entry, facts, mask)
        else:
            entries.append(replace(entry, text=mask(_described(step))))
    return entries


def _described(step: model.CopyStep | model.OpaqueStep | model.BuildImage) -> str:
    if isinstance(step, model.OpaqueStep):
        return f"{step.name} (lclint cannot see what it does)"
    if isinstance(step, model.BuildImage):
        return "build an image" + f" of the stage {step.target}" * bool(step.target)
    origin = f"--from={step.stage} " * bool(step.stage)
    return f"COPY {origin}{' '.join(step.sources or ['...'])} {step.destination or '...'}"


def _of_run(
    step: model.RunStep, plan: StepPlan, entry: ShownStep, facts: Facts, mask: Mask
) -> Iterator[ShownStep]:
    shown = [c for c in plan.commands if c.plan.invocations or c.lack or c.plan.failure]
    in_entry_script = [each for each in shown if each.command.step.place is not step.place]
    planned = {each.command.span: each for each in shown if each not in in_entry_script}
    analysis = facts.planner.analyse(step.command)
    commands = [each for each in analysis.script.commands if each.words]
    lead = "CMD " if isinstance(step, Start) else f"{step.action}: " * bool(step.action)
    if not commands:
        yield replace(entry, text="(no command)" if analysis.is_parsed else "(cannot be parsed)")
    for is_planned, stretch in groupby(commands, lambda each: each.span in planned):
        group = list(stretch)
        if is_planned:
            yield from (_of_command(planned[each.span], entry, lead, mask) for each in group)
        else:
            text = "; ".join(dict.fromkeys(mask(abridged(each)) for each in group))
            yield replace(entry, place=place_in_step(step, group[0].span), text=lead + text)
    yield from (_of_command(each, entry, "", mask) for each in in_entry_script)


def _of_command(command: CommandPlan, entry: ShownStep, lead: str, mask: Mask) -> ShownStep:
    if lack := command.lack:
        # Other commands may share the plan, on machines that have the program.
        steps = command.plan.steps[: command.plan.steps.index(lack.step) + 1] if lack.step else []
        failed = Plan("fails", [*steps], steps, failure=lack.describe())
        command = replace(command, plan=replace(failed, invocations=command.plan.invocations[:1]))
    plan = command.plan
    state_allowances(plan, command.state)
    plan.failure, plan.notes = mask(plan.failure), list(map(mask, plan.notes))
    for step in plan.steps:
        step.command = mask(step.command)  # it ends with the arguments that were passed on
    return replace(
        entry,
        place=command.place(),
        text=lead + one_line(mask(command.command.text)),
        state=command.state,
        installed=command.state.installed(command.launch.directory),
        command=command,
        skipped=tuple(skipped_hooks(plan)),
    )


def abridged(command: Command) -> str:
    """Shorten a command, as in `apt-get install -y ...`."""
    words = [word.text for word in command.words]
    is_named = words[1:] and words[0] not in _PRINTING and _IS_HARMLESS(words[1])
    end = 2 if is_named else 1
    shown = [*words[:end], *takewhile(_IS_BARE_FLAG, words[end:])]
    return one_line(" ".join(shown)) + " ..." * (len(words) > len(shown))


def masked_for(environment: model.Environment, text: str) -> str:
    for name, value in environment.items():
        if value and len(value) >= _SHORTEST_SECRET and value in text and is_secret_name(name):
            text = text.replace(value, "*" * len(value))
    return masked(text)
