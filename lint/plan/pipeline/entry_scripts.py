"""Find the commands that an image's entry script runs, and the one that it hands over to."""

import re

from lclint.pipelines.commands import READERS
from lclint.pipelines.docker.stage import Start
from lclint.pipelines.model import Pipeline
from lclint.plan.machine.inputs import program_file
from lclint.plan.machine.state import State
from lclint.plan.pipeline.commands import PipelineCommand, read_steps
from lclint.plan.planner import Planner
from lclint.shell.actions import Program
from lclint.shell.parser import parse
from lclint.shell.syntax import Command
from lclint.structs import asdict, replace

# After one of these, the arguments are other ones, or meet another package.json.
_REDIRECTING = frozenset({"cd", "pushd", "shift", "source", ".", "eval"})


def behind_entry_script(
    planner: Planner, pipeline: Pipeline, step: Start, state: State
) -> tuple[PipelineCommand, ...]:
    """Return an entry script's commands, and those of `CMD` if it ends in `exec "$@"`."""
    analysis = planner.analyse(step.command)
    if len(analysis.script.commands) != 1 or step.directory is None:
        return ()
    command = analysis.script.commands[0]
    programs = (each for each in analysis.actions(command) if isinstance(each, Program))
    program = next((each for each in programs if not each.is_wrapper), None)
    name = program and (program_file(program) or program.name)
    word = next((w for w in command.words if name and f"/{w.text}".endswith(f"/{name}")), None)
    if word is None:
        return ()
    origin = state.origin_of_program(word.text, step.directory)
    source = planner.project.files.text(origin) if origin else ""
    if origin is None or "package.json" in source:
        return ()
    steps = []
    if is_shell_file(origin, source) and planner.analyse(source).requests:
        document = planner.project.files.document_at(origin)
        runs = (run for each in READERS["sh"](document, step.directory) for run in each.runs)
        steps = [Start(**asdict(run) | {"environment": step.environment}) for run in runs]
    if _hands_over(source):
        # Blanks keep the offsets, by which a finding is placed.
        steps.append(replace(step, command=" " * word.span.end + step.command[word.span.end :]))
    read = read_steps(planner, replace(pipeline, steps=tuple(steps)))
    return tuple(replace(each, pipeline=pipeline) for part in read for each in part.commands)


def is_shell_file(path: str, text: str) -> bool:
    return path.endswith(".sh") or bool(re.match(r"#!.*\b(?:ba|da)?sh\b", text))


def _hands_over(source: str) -> bool:
    script = parse(source)
    last = script.links[-1].node if script.links else None
    if not isinstance(last, Command):
        return False
    lines = [[word.text for word in each.words] for each in script.commands if each.words]
    if any(line[0] in _REDIRECTING or line[:2] == ["set", "--"] for line in lines):
        return False
    ways_out = [line for line in lines if line[0] == "exec"] or lines[-1:]
    return last is script.commands[-1] and all(line[-1] in ("$@", "${@}") for line in ways_out)
