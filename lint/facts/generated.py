"""The entry points of a package that a fresh checkout does not have."""

import os
from itertools import takewhile

from lclint import limits
from lclint.facts.project_facts import Facts
from lclint.project.entry_points import entry_points
from lclint.project.files import ancestors, join, parent, relative, repository_root, resolve
from lclint.project.gitignore import GitIgnores
from lclint.project.package import Package
from lclint.project.source import ReadError, read_bytes

_MOST_ENTRY_POINTS = 20
_INDEX_VERSIONS = (b"DIRC\0\0\0\2", b"DIRC\0\0\0\3")  # those that spell each path out


def generated_entry_point(facts: Facts, package: Package) -> tuple[str, str] | None:
    """The first that git ignores and does not track, with its field."""
    ignores = facts.remember(_ignores_in, parent(package.directory), facts.project.directory)
    if facts.project.files.has(package.directory, ".gitignore"):
        ignores = ignores.adding(package.directory, join(package.directory, ".gitignore"))
    if not ignores.lists:
        return None
    for field, path in entry_points(package)[:_MOST_ENTRY_POINTS]:
        file = resolve(package.directory, path)
        if _is_ignored(ignores, package, file) and not _may_be_tracked(facts, file):
            return field, path
    return None


def _is_ignored(ignores: GitIgnores, package: Package, file: str) -> bool:
    inside = takewhile(lambda path: path != package.directory, ancestors(file))
    is_file = "." in os.path.basename(file)
    return any(ignores.ignores(path, is_folder=path != file or not is_file) for path in inside)


def _ignores_in(facts: Facts, folder: str, root: str) -> GitIgnores:
    if len(folder) < len(root):
        return GitIgnores.above(root)
    above = facts.remember(_ignores_in, parent(folder), root) if folder != parent(folder) else None
    return (above or GitIgnores()).adding(folder, join(folder, ".gitignore"))


def _may_be_tracked(facts: Facts, file: str) -> bool:
    """An ignored file can be added all the same. `main` may leave out `.js` or `/index.js`."""
    stem = file.partition("*")[0].rstrip(os.sep)
    if not any(facts.project.files.exists(stem + ending) for ending in ("", ".js")):
        return "*" in file and os.path.isdir(parent(stem)) and not file.startswith(stem + os.sep)
    top, index = facts.remember(_index)
    return not index.startswith(_INDEX_VERSIONS) or os.fsencode(relative(top, stem)) in index


def _index(facts: Facts) -> tuple[str, bytes]:
    top = repository_root(facts.project.directory) or facts.project.directory
    try:
        return top, read_bytes(join(top, ".git/index"), limits.LOCKFILE_BYTES)
    except ReadError:
        return top, b""
