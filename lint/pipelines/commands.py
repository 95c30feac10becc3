"""Read the commands alone of other CI services, Makefiles, scripts and git hooks."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from lclint import limits
from lclint.pipelines.model import UNKNOWN_WORD, Pipeline, RunStep, verbatim
from lclint.pipelines.sources import Format
from lclint.pipelines.values import Value, fill
from lclint.pipelines.windows_shells import as_posix
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import replace

_COMMAND_KEY = Regex(
    r"run|commands?|cmds?|bash|pwsh|powershell|ps|sh|entry|install|.*script|(?:before|after)[_:].*"
).fullmatch
_POWERSHELL_KEYS = ("pwsh", "powershell", "ps")
_FOLDER_KEYS = ("working_directory", "workingDirectory", "root", "dir")
_TEMPLATE = Regex(r"\$?\{\{[^\n{}]{0,200}\}\}|<< [\w.-]{1,200} >>")
_LINE_END = Regex(r"\r\n?")
_CONTINUED = r"(?:\\\r?\n|[^\r\n])+"
_RECIPE = Regex(rf"(?m)^\t[ \t@+-]*({_CONTINUED})")
_INDENTED = Regex(rf"(?m)^[ \t]+[@-]*({_CONTINUED})")
_PROCESS = Regex(r"(?m)^[\w-]+:[ \t]*([^\r\n]+)")
_QUOTED = Regex(r"""(?s)'''(.*?)'''|\"\"\"(.*?)\"\"\"|(?<!\\)"((?:[^"\\\n]|\\.)*+)"|'([^'\n]*)'""")
_MAKE_WORD = Regex(r"\r\n?|\$\$|\$[({](\w+)[)}]|\$\([^()\n]{0,200}\)")
_MAKE_VARIABLE = Regex(r"(?m)^(\w+)[ \t]*[:?]?=[ \t]*([\w ./@-]{1,50})\r?$")


def _read_shell_script(document: Document, directory: str | None) -> list[Pipeline]:
    text = document.text
    if text.startswith("#!") and not re.match(r"#![^\n]*\b(?:ba|da|z|k)?sh\b", text):
        return []
    command, locator = fill(text, verbatim(document, 0), _LINE_END, lambda _: "\n")
    stops = bool(re.search(r"(?m)^(?:set|#!\S+) +-\w*e", command))
    run = RunStep(Place(document), command, directory, stops_at_failure=stops, locator=locator)
    return _pipeline(document, iter([run]))


def _read_makefile(document: Document, directory: str) -> list[Pipeline]:
    variables = {name: value.strip() for name, value in _MAKE_VARIABLE.findall(document.text)}

    def word(match: re.Match[str]) -> str:
        if match[0] == "$$":
            return "$"
        return "\n" if match[0][0] == "\r" else variables.get(match[1], UNKNOWN_WORD)

    def runs() -> Iterator[RunStep]:
        for match in _RECIPE.finditer(document.text):
            command, locator = fill(match[1], verbatim(document, match.start(1)), _MAKE_WORD, word)
            yield RunStep(
                Place(document, inner=Span(*match.span(1))), command, directory, locator=locator
            )

    return _pipeline(document, runs())


def _read_lines(pattern: Regex, document: Document, directory: str) -> list[Pipeline]:
    return _pipeline(document, _matches(document, pattern, directory))


def _read_strings(document: Document, directory: str | None) -> list[Pipeline]:
    """Any string with a space in it may be a command, in a file whose format we do not read."""
    runs = _matches(document, _QUOTED, directory)
    return _pipeline(document, (run for run in runs if " " in run.command))


def _read_yaml(document: Document, directory: str | None) -> list[Pipeline]:
    found = _pipeline(document, _yaml_runs(Value.top(document), directory, is_command=False))
    # AppVeyor's machines run Windows unless the file names another image.
    is_appveyor = os.path.basename(document.path).lstrip(".").startswith("appveyor.")
    if is_appveyor and not re.search(r"(?i)\b(?:ubuntu|macos)", document.text):
        return [replace(each, systems=frozenset({"windows"})) for each in found]
    return found


def _pipeline(document: Document, runs: Iterator[RunStep]) -> list[Pipeline]:
    readable = (run for run in runs if len(run.command) <= limits.SCRIPT_CHARACTERS)
    steps = tuple(islice(readable, limits.PIPELINE_STEPS))
    return [Pipeline("commands", "", Place(document), steps)] if steps else []


def _matches(document: Document, pattern: Regex, directory: str | None) -> Iterator[RunStep]:
    for match in pattern.finditer(document.text):
        span = Span(*match.span(match.lastindex or 0))
        written = document.text[slice(*span)]
        command, locator = fill(written, verbatim(document, span.start), _LINE_END, lambda _: "\n")
        command, locator = fill(command, locator, _TEMPLATE, lambda _: UNKNOWN_WORD)
        yield RunStep(Place(document, inner=span), command, directory, locator=locator)


def _yaml_runs(value: Value, directory: str | None, *, is_command: bool) -> Iterator[RunStep]:
    if isinstance(value.data, list):
        for item in value.items():
            yield from _yaml_runs(item, directory, is_command=is_command)
    elif isinstance(value.data, dict):
        for key in _FOLDER_KEYS:
            directory = _folder(directory, value.get(key).text)
        if value.get("provider").text == "npm":
            yield RunStep(value.get("provider").place, "npm publish", directory, action="Travis CI")
        if value.get("task").text.startswith("Npm@"):
            yield _azure_task(value, directory)
            return
        for key, member in value.members().items():
            runs = _yaml_runs(member, directory, is_command=bool(_COMMAND_KEY(key)))
            yield from map(_from_powershell, runs) if key in _POWERSHELL_KEYS else runs
    elif is_command and isinstance(value.data, str):
        command, locator = fill(value.text, value.locator(), _TEMPLATE, lambda _: UNKNOWN_WORD)
        yield RunStep(value.place, command, directory, locator=locator)


def _from_powershell(run: RunStep) -> RunStep:
    if run.locator is None:
        return run
    command, locator = as_posix(run.command, run.locator)
    return replace(run, command=command, locator=locator, stops_at_failure=False)


def _azure_task(task: Value, directory: str | None) -> RunStep:
    inputs = task.get("inputs")
    words = inputs.get("customCommand").text or inputs.get("command").text or "install"
    command = _TEMPLATE.sub(lambda _: UNKNOWN_WORD, f"npm {words}")
    folder = _folder(directory, inputs.get("workingDir").text)
    return RunStep(task.get("task").place, command, folder, action="Azure Pipelines")


def _folder(directory: str | None, written: str) -> str | None:
    """Return a job's folder.

    CircleCI checks out into the job's own folder, which is usually `~/name`.
    """
    if not written or directory is None or re.fullmatch(r"~/[\w.-]+/?", written):
        return directory
    return resolve(directory, written) if re.fullmatch(r"[\w.][\w./@-]*", written) else None


READERS: dict[Format, Callable[[Document, str], list[Pipeline]]] = {
    "sh": _read_shell_script,
    "make": _read_makefile,
    "just": partial(_read_lines, _INDENTED),
    "procfile": partial(_read_lines, _PROCESS),
    "strings": _read_strings,
    "yaml": _read_yaml,
    "compose": lambda document, _: _read_yaml(document, None),  # its commands run in an image
}
