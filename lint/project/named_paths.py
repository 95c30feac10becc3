"""Turn a path that a user gives into the one that a walk of the disk would find.

Windows and macOS open `Packages/ui` as `packages/ui`, and macOS also ignores how an accent is
encoded. lclint compares paths as text, so each takes the disk's spelling where it enters.
"""

import os
from collections.abc import Iterable, Iterator
from fnmatch import fnmatch
from unicodedata import normalize

from lclint.project.files import Files
from lclint.project.paths import ancestors, join
from lclint.project.workspaces import NEVER_ENTERED


def named_path(path: str, cwd: str = "") -> str:
    """Return the path as an absolute one, spelled as on the disk as far as it exists."""
    return _spelled(Files(), os.path.abspath(os.path.join(cwd, path)))


def named_paths(paths: Iterable[str], cwd: str = "") -> list[str]:
    """Do `named_path` for each path, and expand wildcards, which Windows's shells leave alone.

    A path that exists is never a pattern, and a pattern that matches nothing stays as it is.
    """
    files = Files()
    absolute = (os.path.abspath(os.path.join(cwd, path)) for path in paths)
    return [_spelled(files, each) for path in absolute for each in _expanded(files, path) or [path]]


def _spelled(files: Files, path: str) -> str:
    spelled, *below = reversed(list(ancestors(path)))
    if spelled[1:2] == ":":  # editors write a drive's letter in lower case
        spelled = spelled.upper()
    for each in below:
        spelled = join(spelled, _name_on_disk(files, spelled, os.path.basename(each)))
    return spelled


def _name_on_disk(files: Files, folder: str, name: str) -> str:
    path = join(folder, name)
    # A disk that tells cases apart spares the listing of each folder above the project.
    is_exact = name.isascii() and not files.exists(join(folder, name.swapcase()))
    if is_exact or not files.exists(path) or name in files.children(folder):
        return name
    if found := files.lasting.ask(_names_by_folded, files, folder).get(_folded(name)):
        return found
    # What is left is a short name of Windows, such as `PROGRA~1`.
    return name if files.is_link(path) else os.path.basename(files.real_path(path)) or name


def _names_by_folded(files: Files, folder: str) -> dict[str, str]:
    return {_folded(name): name for name in files.children(folder)}


def _folded(name: str) -> str:
    return normalize("NFD", normalize("NFD", name).casefold())


def _expanded(files: Files, path: str) -> list[str]:
    start = next(filter(files.exists, ancestors(path)), path)
    pattern = path[len(start) :].lstrip(os.sep)
    if not any(wildcard in pattern for wildcard in "*?["):
        return []
    return sorted(set(_matches(files, start, pattern.split(os.sep))))


def _matches(files: Files, path: str, parts: list[str]) -> Iterator[str]:
    """Match as a shell does, but keep wildcards out of the folders that no search enters."""
    if not parts:
        yield path
        return
    part, *rest = parts
    if files.exists(join(path, part)):
        yield from _matches(files, join(path, part), rest)
        return
    if part == "**":
        yield from _matches(files, path, rest)
    for name, kind in files.children(path).items():
        if name in NEVER_ENTERED or (name.startswith(".") and not part.startswith(".")):
            continue
        if part != "**" and fnmatch(name, part):
            yield from _matches(files, join(path, name), rest)
        elif part == "**" and kind == "folder" and rest:
            yield from _matches(files, join(path, name), parts)
