"""What a program does where it is run: the table of tools, and what the files there add."""

from typing import TYPE_CHECKING

from lclint.plan.trace import Run
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.source import read_text
from lclint.project.tsconfig import emits_nothing
from lclint.shell.options import names
from lclint.shell.tools import Effect

if TYPE_CHECKING:
    from lclint.plan.planner import Planner

_COMPILERS = names("tsc tsgo vue-tsc")
_HARMLESS_FLAGS = names("-p --project --pretty --skipLibCheck --incremental")
_OWN_NAME = ("npm_lifecycle_event", "npm_lifecycle_script")
# Each picks its work by the name of the script that starts it.
_DISPATCHERS = names("run-script-os scripty per-env by-node-env")
_SOURCE_ENDINGS = (".js", ".cjs", ".mjs", ".ts", ".cts", ".mts", ".sh")
_MOST_BYTES = 256 * 1024


def effect_of(planner: "Planner", run: Run) -> Effect:
    program = run.program
    if program.name in _COMPILERS and run.directory:
        words = [each for each in program.arguments if each not in _HARMLESS_FLAGS]
        # Given source files, the compiler reads no tsconfig.json.
        is_project = words and not {"-p", "--project"}.isdisjoint(program.arguments)
        if len(words) == bool(is_project) and emits_nothing(
            planner.project.files, run.directory, words[0] if words else "."
        ):
            return Effect.CHECK
    return planner.tools.effect(program)


def reads_its_name(planner: "Planner", package: Package, script: str) -> bool:
    """Such a script means something else under another name."""
    texts = [package.scripts.get(script, "")]
    for run in planner.direct_calls(package, script).runs if texts[0] else ():
        program = run.program
        if program.name in _DISPATCHERS:
            return True
        sources = [w for w in (program.name, *program.arguments) if w.endswith(_SOURCE_ENDINGS)]
        if run.directory:
            texts += [read_text(resolve(run.directory, each), _MOST_BYTES) for each in sources]
    return any(variable in text for text in texts for variable in _OWN_NAME)
