"""patch-package succeeds without its patches, so an image that lacks them builds unpatched."""

import os
import re
from collections.abc import Iterator

from lclint.facts.pipelines import pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.pipelines import model
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.faults import Fault, hook_of
from lclint.plan.pipeline.plans import CommandPlan
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.shell.actions import Program, Request

PATCHES = "patches"


def patches_for_production(files: Files, package: Package) -> list[str]:
    """Return the paths of the patches for the package's `dependencies`."""
    needed = package.mapping("dependencies")
    return [
        path
        for path in files.glob(package.directory, f"{PATCHES}/*.patch")
        if re.sub(r"\+\d.*", "", os.path.basename(path)).replace("+", "/") in needed
    ]


def unpatched_installs(
    facts: Facts, package: Package
) -> Iterator[tuple[Pipeline, CommandPlan, Fault]]:
    """Yield each Dockerfile's first install without the patches, unless they may come later."""
    first: dict[str, tuple[Pipeline, CommandPlan, Fault]] = {}
    patches = patches_for_production(facts.project.files, package)
    for plan in pipeline_plans(facts, package) if patches else ():
        stage = plan.pipeline
        for step in plan.steps if stage.kind == "dockerfile" else ():
            if isinstance(step.step, model.RunStep) and _runs_patch_package(facts, step.step):
                first.pop(stage.document.path, None)
            for command in step.commands:
                runs = [each for each in command.plan.runs if each.program.name == "patch-package"]
                if not runs:
                    continue
                run, folder = runs[0], resolve(package.directory, PATCHES)
                is_conditional = run.is_conditional or command.command.is_conditional
                is_plain = run.directory == package.directory and not run.program.arguments
                if command.has_file(patches[0]):
                    first.pop(stage.document.path, None)
                elif command.launch.is_sure and not is_conditional and hook_of(run) and is_plain:
                    fault = Fault("file", PATCHES, run, folder)
                    first.setdefault(stage.document.path, (stage, command, fault))
    yield from first.values()


def _runs_patch_package(facts: Facts, step: model.RunStep) -> bool:
    actions = facts.planner.analyse(step.command).all_actions()
    return any(
        (each.name if isinstance(each, Program) else each.script) == "patch-package"
        for each in actions
        if isinstance(each, Program | Request)
    )
