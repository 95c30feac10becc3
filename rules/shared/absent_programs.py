"""Report the commands of pipelines that cannot start a program, each with the line to add."""

from collections.abc import Iterator

from lclint.data import table
from lclint.engine.problem import Problem
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.facts.evidence import Fact, Strength
from lclint.facts.pipelines import own_commands, pipeline_plans
from lclint.pipelines.images import base_image
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.programs import Lack
from lclint.plan.pipeline.managers import image_of, set_up_command
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.project.detection import MANAGER_NAMES
from lclint.project.secrets import masked
from lclint.rules.shared.machine_faults import context_facts


def absent_program_problems(subject: Subject) -> Iterator[Problem]:
    """Yield one problem for each place, which several jobs may share."""
    facts = subject.facts
    commands = (each for plan in pipeline_plans(facts) for each in own_commands(facts, plan))
    first = {each.place(): (each, each.lack) for each in commands if each.lack}
    return (_problem(subject, *each) for each in first.values())


def _problem(subject: Subject, command: CommandPlan, lack: Lack) -> Problem:
    pipeline, step = command.command.pipeline, lack.step
    image = masked(image_of(pipeline).partition("@")[0])
    absent = f"{image or 'the runner'} does not come with it"
    message = lack.refusal or f"`{lack.program}` is not found: {absent}"
    if step:
        owner = "" if step.package is subject.package else f" of {step.package.name}"
        message = f"`{step.script}`{owner} needs `{lack.program}`, but {absent}"
    elif action := command.command.step.action:
        starts = f"{action} starts {lack.program} here, but {lack.refusal or absent}"
        message = starts if lack.program in MANAGER_NAMES else f"{action} fails: {message}"
    assumed = (Fact(Strength.LIKELY, (), lack.assumption),) if lack.assumption else ()
    return Problem(
        "error" if command.ends_step else "warning",
        message,
        lack.remedy or _advice(subject, pipeline, lack),
        command.place(),
        related=(*calls_leading_to(step), place_in(step, lack.span, "not found")) if step else (),
        detail=lack.program,
        facts=(*assumed, *(context_facts(subject, pipeline) if step or lack.refusal else ())),
    )


def _advice(subject: Subject, pipeline: Pipeline, lack: Lack) -> str:
    advice, own = _addition(subject, pipeline, lack.program), subject.manager.name
    is_other = lack.step and lack.program in MANAGER_NAMES and lack.program != own
    return f"{advice}, or call {own} in the script" if is_other else advice


def _addition(subject: Subject, pipeline: Pipeline, name: str) -> str:
    """Return what puts a program on the pipeline's machine."""
    image = base_image(reference := image_of(pipeline))
    manager = subject.planner.runner(name) if name in MANAGER_NAMES else None
    if name in ("bash", "git"):
        apt = "apt-get update && apt-get install -y"
        command = f"{'apk add --no-cache' if 'bash' in image.lacks else apt} {name}"
    elif pipeline.kind == "github" and (action := table("actions")["setting-up"].get(name)):
        is_pinned = manager and subject.planner.is_known_version(manager)
        version = "" if is_pinned else f" with a `{action[1]}`"
        return f"add `- uses: {action[0]}`{version} before this step"
    elif reference and image.tool != "node":
        return f"install {name} first, or start from `{'oven/bun' if name == 'bun' else 'node:24'}`"
    elif isinstance(manager, Manager):
        command = set_up_command(pipeline, manager)
    else:
        command = f"npm install --global {name}"
    start = {"dockerfile": "RUN", "github": "- run:"}.get(pipeline.kind, "-")
    return f"add `{start} {command}` before this step"
