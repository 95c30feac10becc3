"""Find the files that a program cannot work without."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from lclint.data import programs_of_kind, table
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.imports import source_folders
from lclint.project.paths import resolve
from lclint.regex import Regex
from lclint.shell.actions import Program
from lclint.shell.options import ParsedOptions, names, read_options
from lclint.shell.syntax import Word
from lclint.structs import Struct, replace

_PLAIN_PATH = lru_cache(maxsize=4096)(Regex(r"(?![/-])[\w@.+/ -]+").fullmatch)
_MODULE_ENDINGS = ("", ".js", ".json", ".node", ".mjs", ".cjs", ".ts", ".mts", ".cts", ".tsx")
_IS_CODE = Regex(r"\.(?:[cm]?[jt]sx?|sh|py)$").search
_TAKES_NO_FILE = Regex(r"-[a-z]*[cepms]|--(eval|print|test|run|version|help|cwd|dir)|-[vh]")


class Need(Struct, frozen=True):
    """A file that a program needs. Any one of the paths will do, from the program's folder."""

    paths: tuple[str, ...]
    is_named: bool = True  # by the command, and not by the tool's own defaults
    exists: bool = False  # in the working copy


def needs_of(program: Program, directory: str, files: Files) -> list[Need]:
    """Return the files that a program needs. `directory` is its folder in the repository."""
    return [
        replace(need, exists=any(_exists(files, directory, each) for each in need.paths))
        for need in (() if program.is_wrapper else _needs(program, directory, files))
        if all(map(_PLAIN_PATH, need.paths))
    ]


def _exists(files: Files, directory: str, path: str) -> bool:
    """Ask a folder's listing where that can tell, since a tool may have many names for one file."""
    folder, _, name = path.rpartition("/")
    if name.strip(".") and path[0] != "/":
        return files.has(resolve(directory, folder), name)
    return files.exists(resolve(directory, path))


@lru_cache(maxsize=4096)
def program_file(program: Program) -> str | None:
    """Return the project's own file that the program is, or that it is given to run."""
    if "/" in program.name and not program.name.startswith("@"):
        return None if program.is_fetched else program.name
    if program.name not in table("programs")["interpreters"]:
        return None
    options = _options(program, table("programs")["interpreters"][program.name], leading=True)
    if not options.positionals or any(map(_TAKES_NO_FILE.fullmatch, options.values)):
        return None
    path = options.positionals[0].text
    # After an option that lclint does not know, the word may be that option's value.
    is_after_option = (
        bool(options.values) and program.arguments[program.arguments.index(path) - 1][:1] == "-"
    )
    if path in ("watch", "inspect") or (is_after_option and not _IS_CODE(path)):
        return None
    return path


def _needs(program: Program, directory: str, files: Files) -> Iterator[Need]:
    operands = [each for each in program.arguments if not each.startswith("-")]
    if path := program_file(program):
        # A shell looks for a bare name on the PATH too, and cmd.exe adds an ending.
        if "/" in path or "." in path or program.name not in ("sh", "bash", "zsh"):
            own = ("", ".cmd", ".bat", ".exe") if path == program.name else _MODULE_ENDINGS
            stems = dict.fromkeys((path, re.sub(r"\.[cm]?js$", "", path)))
            is_typed = program.name in ("tsx", "ts-node", "esno", "jiti")
            yield Need(tuple(s + end for s in (stems if is_typed else [path]) for end in own))
    elif program.name in ("cd", "pushd"):
        yield from (Need((each,)) for each in operands[-1:])
    elif program.name == "chmod" and "-f" not in program.arguments:
        yield from (Need((each,)) for each in operands[1:])
    elif program.name == "cp" and len(operands) == len(program.arguments) - _switches(program):
        yield from (Need((each,)) for each in operands[:-1])
    elif known := _known_inputs(program):
        yield from _tool_inputs(program, known, directory, files)


def _known_inputs(program: Program) -> dict[str, Any] | None:
    """Return the table's row for the program with its first word, or else for it alone."""
    rows: dict[str, dict[str, Any]] = table("programs")["inputs"]
    return rows.get(" ".join((program.name, *program.arguments[:1]))) or rows.get(program.name)


def _switches(program: Program) -> int:
    return sum(bool(re.fullmatch(r"-[rRafpv]+", each)) for each in program.arguments)


def _tool_inputs(
    program: Program, known: dict[str, Any], directory: str, files: Files
) -> Iterator[Need]:
    valued = known.get("options", ())
    options = _options(program, " ".join(valued))
    if options.is_on("-v", "--version", "--init", "--help", "--cwd", "--base"):
        return
    if any(name[:2] in valued and name not in valued for name in options.values):  # as `-Cdir`
        return
    given = options.last(*valued)
    if given.startswith("-") or given == "true":
        given = ""
    if not given and (options.is_on("--config") or (known.get("bare") and options.positionals)):
        return
    settings = [each for each in known.get("settings", ()) if _exists(files, directory, each)]
    if not (given or settings) and "field" in known and (package := files.package(directory)):
        named = package.document.get(*known["field"])
        given = named if isinstance(named, str) else ""
    if given:
        yield Need((given, *(given + end for end in _MODULE_ENDINGS[1:])))
    else:  # most tools look in the folders above too
        usual = [up + name for up in ("", "../", "../../") for name in known["files"]]
        is_usual = any(_exists(files, directory, each) for each in known["files"])
        yield Need(tuple(usual if is_usual else usual + settings), False)
    if known.get("bare"):
        is_folder = not given or files.is_folder(resolve(directory, given))
        config = os.path.join(given, "tsconfig.json") if is_folder else given
        if is_folder and given:
            yield Need((config.replace(os.sep, "/"),))
        if sources := source_folders(files, directory, config):
            yield Need(sources, False)


@lru_cache(maxsize=4096)
def _options(program: Program, valued: str, *, leading: bool = False) -> ParsedOptions:
    words = [Word(each, Span(0, 0)) for each in program.arguments]
    return read_options(words, names(valued), leading=leading)


@lru_cache(maxsize=4096)
def shell_script_of(program: Program) -> str | None:
    """Return the project's own file that the program runs, if that may be a shell script."""
    path = None if program.is_wrapper else program_file(program)
    is_for_shell = program.name in (path, "source", ".") or program.name in programs_of_kind(
        "shells"
    )
    return path if is_for_shell else None
