"""patch-package succeeds without its patches, so an image that lacks them builds unpatched."""

import glob
import os
import re
from collections.abc import Iterator

from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_plans import plan_pipeline
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.faults import Fault, hook_of
from lclint.plan.pipeline_plan import CommandPlan
from lclint.project.files import resolve
from lclint.project.package import Package

PATCHES = "patches"


def patches_for_production(package: Package) -> list[str]:
    """The paths of those that are for the package's `dependencies`."""
    needed = package.mapping("dependencies")
    return [
        resolve(package.directory, path)
        for path in sorted(glob.glob(f"{PATCHES}/*.patch", root_dir=package.directory))
        if re.sub(r"\+\d.*", "", os.path.basename(path)).replace("+", "/") in needed
    ]


def unpatched_installs(
    facts: Facts, package: Package
) -> Iterator[tuple[Pipeline, CommandPlan, Fault]]:
    """In each Dockerfile, the first, unless a later command may apply the patches."""
    first: dict[str, tuple[Pipeline, CommandPlan, Fault]] = {}
    patches = patches_for_production(package)
    for stage in pipelines_with_state(facts, kinds=("dockerfile",)) if patches else ():
        for step in plan_pipeline(facts, stage).steps:
            if "patch-package" in getattr(step.step, "command", ""):
                first.pop(stage.document.path, None)
            for command in step.commands:
                runs = [each for each in command.plan.runs if each.program.name == "patch-package"]
                if not runs:
                    continue
                run, folder = runs[0], resolve(package.directory, PATCHES)
                is_absent = not command.state.tree.find(command.site.on_machine(patches[0]))
                is_certain = command.site.is_sure and not (
                    run.is_conditional or command.is_conditional
                )
                if not is_absent:
                    first.pop(stage.document.path, None)
                elif (
                    is_certain
                    and hook_of(run)
                    and run.directory == package.directory
                    and not run.program.arguments
                ):
                    fault = Fault("file", PATCHES, run, folder)
                    first.setdefault(stage.document.path, (stage, command, fault))
    yield from first.values()
