"""What a program does where it is run: the table of tools, and what the files there add."""

from lclint import limits
from lclint.plan.planner import Planner
from lclint.plan.trace import Run
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.source import read_text
from lclint.project.tsconfig import emits_nothing
from lclint.shell.actions import Program
from lclint.shell.options import names
from lclint.shell.tools import Effect

_COMPILERS = names("tsc tsgo vue-tsc")
_HARMLESS_FLAGS = names("-p --project --pretty --skipLibCheck --incremental")
_OWN_NAME = ("npm_lifecycle_event", "npm_lifecycle_script")
# Each picks its work by the name of the script that starts it.
_DISPATCHERS = names("run-script-os scripty per-env by-node-env")
_SOURCE_ENDINGS = (".js", ".cjs", ".mjs", ".ts", ".cts", ".mts", ".sh")


def effect_of(planner: Planner, run: Run) -> Effect:
    project = _typescript_project(run.program)
    if project and run.directory and emits_nothing(planner.project.files, run.directory, project):
        return Effect.CHECK
    return planner.tools.effect(run.program)


def _typescript_project(program: Program) -> str:
    """The project whose settings alone decide what the compiler writes, or nothing."""
    if program.name not in _COMPILERS:
        return ""
    words = [each for each in program.arguments if each not in _HARMLESS_FLAGS]
    if not words:
        return "."
    # Given source files, the compiler reads no tsconfig.json.
    names_project = len(words) == 1 and not {"-p", "--project"}.isdisjoint(program.arguments)
    return words[0] if names_project else ""


def reads_its_name(planner: Planner, package: Package, script: str) -> bool:
    """Such a script means something else under another name."""
    texts = [package.scripts.get(script, "")]
    for run in planner.direct_calls(package, script).runs if texts[0] else ():
        program = run.program
        if program.name in _DISPATCHERS:
            return True
        sources = [w for w in (program.name, *program.arguments) if w.endswith(_SOURCE_ENDINGS)]
        if run.directory:
            texts += [
                read_text(resolve(run.directory, each), limits.HINT_BYTES) for each in sources
            ]
    return any(variable in text for text in texts for variable in _OWN_NAME)
