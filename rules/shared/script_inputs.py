"""The files of its own package that a script always runs, and the folders that it enters."""

import os
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.plan.machine.inputs import needs_of, program_file
from lclint.project.checkout import MODULES
from lclint.project.files import Files
from lclint.project.paths import is_within, relative, resolve
from lclint.project.place import Place
from lclint.rules.shared.operations import operations


class Input(NamedTuple):
    paths: list[str]  # from the package's folder; several where the command leaves the ending out
    is_folder: bool
    places: tuple[Place, ...]  # each call on the way, then the command
    is_tolerated: bool


def inputs_of(subject: Subject, script: str) -> Iterator[Input]:
    directory, files = subject.package.directory, subject.facts.project.files
    for operation in operations(subject, script):
        run = operation.run
        if run is None or run.directory is None or operation.is_conditional:
            continue
        is_folder = run.program.name in ("cd", "pushd")
        for need in (
            needs_of(run.program, run.directory, files)
            if is_folder or program_file(run.program)
            else ()
        ):
            paths = [
                path for each in need.paths if (path := _inside(directory, run.directory, each))
            ]
            if not is_folder:
                paths = _as_resolved(files, directory, paths)
            if paths:
                yield Input(paths, is_folder, operation.trail(), operation.is_tolerated)
    for call in subject.reach(script).calls:
        request, caller = call.request, call.caller
        if not (caller and request.directory and caller.package.directory == directory):
            continue
        is_sure = not (call.is_conditional or caller.is_conditional or call.directory != directory)
        if is_sure and (folder := _inside(directory, directory, request.directory)):
            places = (*calls_leading_to(caller), place_in(caller, request.span, f"enters {folder}"))
            yield Input([folder], True, places, call.is_tolerated or caller.is_tolerated)


def _as_resolved(files: Files, directory: str, paths: list[str]) -> list[str]:
    """Return the one path that is there, or else all that a build may yet make."""
    if not paths or os.path.splitext(paths[0])[1]:
        candidates = paths[:1]
    else:
        candidates = [*paths, f"{paths[0]}/index.js"]
    there = (each for each in (*candidates, *paths) if files.is_file(resolve(directory, each)))
    return list(islice(there, 1)) or candidates


def _inside(directory: str, start: str, written: str) -> str:
    """The path from `directory`, where it is one of the package's own."""
    path = resolve(start, written)
    is_own = written and "$" not in written and path != directory and is_within(directory, path)
    return relative(directory, path) if is_own and MODULES not in written.split("/") else ""
