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
        message = f"{action} starts {lack.program} here, but {lack.refusal or absent}"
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
    name, reference = lack.program, image_of(pipeline)
    image, manager = base_image(reference), subject.planner.runner(name)
    own = subject.manager.name
    other = f", or call {own} in the script" if lack.step and name in ("pnpm", "yarn", "bun") and name != own else ""
    if name in ("bash", "git"):
        install = "apk add --no-cache" if "bash" in image.lacks else "apt-get update && apt-get install -y"
        command = f"{install} {name}"
    elif action := not reference and table("actions")["setting-up"].get(name):
        version = "" if name == own and subject.planner.is_known_version(manager) else f" with a `{action[1]}`"
        return f"add `- uses: {action[0]}`{version} before this step{other}"
    elif reference and image.tool != "node":
        return f"start from an image that has {name}, such as `{'oven/bun' if name == 'bun' else 'node:24'}`{other}"
    elif name == "corepack" or not isinstance(manager, Manager):
        command = "npm install --global corepack"
    else:
        command = set_up_command(pipeline, manager)
    line = {"dockerfile": "RUN ", "github": "- run: "}.get(pipeline.kind, "- ") + command
    return f"add `{line}` before this step{other}"
