"""The files of its own package that a script always runs, and the folders that it enters."""

import os
from collections.abc import Iterator
from typing import NamedTuple

from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.plan.trace import Run
from lclint.project.files import is_within, relative, resolve
from lclint.project.place import Place
from lclint.rules.shared.operations import operations
from lclint.shell.options import names

_INTERPRETERS = names("node sh bash tsx ts-node zx python python3")
_FLAGS_WITH_CODE = names("-e --eval -p --print -c -m -r --require --import")


class Input(NamedTuple):
    paths: list[str]  # from the package's folder; several where the command leaves the ending out
    is_folder: bool
    places: tuple[Place, ...]  # each call on the way, then the command
    is_tolerated: bool


def inputs_of(subject: Subject, script: str) -> Iterator[Input]:
    directory = subject.package.directory
    for operation in operations(subject, script):
        run = operation.run
        if run is None or run.directory is None or operation.is_conditional:
            continue
        if run.program.name in ("cd", "pushd") and run.program.arguments:
            if folder := _inside(directory, run.directory, run.program.arguments[-1]):
                yield Input([folder], True, operation.trail(), operation.is_tolerated)
        elif paths := _files_run_by(run, run.directory, directory):
            yield Input(paths, False, operation.trail(), operation.is_tolerated)
    for call in subject.reach(script).calls:
        request, caller = call.request, call.caller
        if not (caller and request.directory and caller.package.directory == directory):
            continue
        is_sure = not (call.is_conditional or caller.is_conditional or "cd " in caller.command)
        if is_sure and (folder := _inside(directory, directory, request.directory)):
            places = (*calls_leading_to(caller), place_in(caller, request.span, f"enters {folder}"))
            yield Input([folder], True, places, call.is_tolerated or caller.is_tolerated)


def _files_run_by(run: Run, start: str, directory: str) -> list[str]:
    program = run.program
    written = program.name if program.name.startswith("./") else ""
    if program.name in _INTERPRETERS and _FLAGS_WITH_CODE.isdisjoint(program.arguments):
        written = next((each for each in program.arguments if not each.startswith("-")), "")
    path = _inside(directory, start, written)
    if not path:
        return []
    endings = ("", ".js", ".cjs", "/index.js") if not os.path.splitext(path)[1] else ("",)
    existing = [each for each in endings if os.path.isfile(resolve(directory, path + each))]
    return [path + ending for ending in existing[:1] or endings]


def _inside(directory: str, start: str, written: str) -> str:
    """The path from `directory`, where it is one of the package's own."""
    path = resolve(start, written)
    is_own = written and "$" not in written and path != directory and is_within(directory, path)
    return relative(directory, path) if is_own and "node_modules" not in written else ""
