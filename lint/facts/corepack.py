"""Find the calls of Corepack in images whose Node.js no longer has it."""

from collections.abc import Iterator

from lclint.facts.pipelines import project_pipelines
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import CopyStep, OpaqueStep, Pipeline
from lclint.plan.machine.inputs import shell_script_of
from lclint.plan.pipeline.commands import steps_of
from lclint.plan.pipeline.managers import has_corepack, image_of
from lclint.project.package import split_spec
from lclint.project.place import Place
from lclint.shell.actions import Program

# A command with one of these words may install Corepack, or another Node.js.
_MAY_BRING_IT = frozenset({"corepack", "nodejs", "nodejs-current", "nvm", "n", "fnm", "mise"})


def calls_without_corepack(facts: Facts) -> Iterator[tuple[Place, str]]:
    """Yield each pipeline's first such call, with the image."""
    for pipeline in project_pipelines(facts):
        is_enabled = any(each.tool == "corepack" for each in pipeline.setups)
        versions = [each.version for each in pipeline.setups if each.tool == "node"]
        # A tag such as `lts` may stand for an older image, by a digest or in a cache.
        is_numbered = len(versions) == 1 and versions[0][:1].isdigit()
        is_lacking = is_enabled and is_numbered and not has_corepack(pipeline)
        if is_lacking and (place := _first_call(facts, pipeline)):
            yield place, image_of(pipeline).partition("@")[0]


def _first_call(facts: Facts, pipeline: Pipeline) -> Place | None:
    for stage in reversed(pipeline.lineage):
        for step, _, commands in steps_of(facts.planner, stage):
            if isinstance(step, OpaqueStep) or (isinstance(step, CopyStep) and step.stage):
                return None
            for command in commands:
                programs = [each for each in command.actions if isinstance(each, Program)]
                if programs and programs[0].name == "corepack":
                    is_optional = command.is_conditional or command.is_tolerated
                    return None if is_optional or stage is not pipeline else command.place()
                words = {split_spec(word.text)[0] for word in command.command.words}
                if words & _MAY_BRING_IT or any(map(shell_script_of, programs)):
                    return None
    return None
