"""Define all that decides whether one file of a package is packed, and match its patterns."""

import posixpath
from functools import lru_cache
from typing import Any

from lclint.project import globs
from lclint.project.files import Files
from lclint.project.package import Package, strings
from lclint.project.paths import ancestors, is_within, join, parent, relative, resolve
from lclint.project.project import Project
from lclint.structs import Struct, replace

IGNORE_FILES = (".npmignore", ".gitignore")


class Layout(Struct, frozen=True):
    directory: str
    manifest: dict[str, Any]
    path: str  # of the file, from the package's folder
    # The lines of the ignore files from the workspace root down to the file, by their paths.
    ignore_files: dict[str, list[str]]
    files: Files

    @property
    def listed(self) -> list[str] | None:
        files = self.manifest.get("files")
        return strings(files) if isinstance(files, list) else None

    @property
    def prefixes(self) -> list[str]:
        """Return each folder on the way to the file, and then the file."""
        names = self.path.split("/")
        return ["/".join(names[: depth + 1]) for depth in range(len(names))]

    def lines_in(self, folder: str, names: tuple[str, ...] = IGNORE_FILES) -> list[str]:
        """Return the lines of the first of `names` that the folder has. The package's own is ""."""
        found = (self.ignore_files.get(posixpath.join(folder, name)) for name in names)
        return next((lines for lines in found if lines is not None), [])

    def lines_above(self) -> list[str]:
        """Return the ignore lines of the folders above a workspace, the root's first."""
        folders = (posixpath.dirname(each) for each in self.ignore_files if each.startswith("../"))
        return [line for folder in dict.fromkeys(folders) for line in self.lines_in(folder)]

    def listing(self, files: list[str] | None) -> "Layout":
        """Return the layout with `files` as the field's value."""
        return replace(self, manifest=self.manifest | {"files": files})

    def alone(self) -> "Layout":
        """Return the layout for a packer that does not look above the package's folder."""
        own = {k: v for k, v in self.ignore_files.items() if not k.startswith("../")}
        return replace(self, ignore_files=own)

    def entry_points(self, *fields: str) -> list[str]:
        values = (self.manifest.get(field) for field in fields)
        listed = (list(each.values()) if isinstance(each, dict) else each for each in values)
        return [posixpath.normpath(path) for each in listed for path in strings(each)]

    def with_bin_folder(self) -> "Layout":
        """Return the layout in which `bin` names the file, if that is in `directories.bin`.

        `directories.bin` stands for all its files, where there is no `bin`.
        """
        folders = self.manifest.get("directories")
        named = strings(folders.get("bin")) if isinstance(folders, dict) else []
        is_inside = bool(named) and posixpath.normpath(named[0]) in self.prefixes[:-1]
        return replace(self, manifest={"bin": self.path} | self.manifest) if is_inside else self


def read_layout(project: Project, package: Package, path: str) -> Layout:
    top = project.directory if project.is_linked(package.directory) else package.directory
    start = parent(resolve(package.directory, path))
    folders = [each for each in ancestors(start) if is_within(top, each)]
    files, names = project.files, (".yarnignore", *IGNORE_FILES)
    paths = (join(f, name) for f in reversed(folders) for name in names if files.has(f, name))
    ignore_files = {relative(package.directory, each): _lines(files.text(each)) for each in paths}
    return Layout(package.directory, package.data, path, ignore_files, files)


def _lines(text: str) -> list[str]:
    lines = (line.strip() for line in text.splitlines())
    return [line for line in lines if line and line[0] != "#"]


@lru_cache(maxsize=4096)
def matches(pattern: str, path: str, *, partial: bool = False, any_depth: bool = False) -> bool:
    """True if the pattern matches. With `partial`, `path` may be a folder on the way to a match.

    With `any_depth`, a pattern without a slash is held against the last name alone.
    """
    names = path.lower().split("/")
    last = [each for each in names if each][-1:]
    return any(
        _walks(parts, last if any_depth and len(parts) == 1 else names, partial=partial)
        for parts in alternatives(pattern.lower())
    )


@lru_cache(maxsize=4096)
def alternatives(pattern: str) -> list[list[str]]:
    """Return the pattern with its braces expanded, each split at its slashes."""
    expanded = globs.brace_expansions(pattern) or [pattern]
    return [each.replace("//", "/").split("/") for each in expanded]


def _walks(parts: list[str], names: list[str], *, partial: bool) -> bool:
    places = {0}  # how much of the pattern may be used up
    for index, name in enumerate(names):
        if len(parts) in places and index == len(names) - 1 and not name:
            return True  # a folder's trailing slash
        for place in range(min(places, default=0), len(parts) - 1):
            if place in places and parts[place] == "**":
                places.add(place + 1)
        reached = set()
        for place in places - {len(parts)}:
            if parts[place] == "**":
                reached |= {place, place + 1}
            elif parts[place] == name or (name and globs.matcher(parts[place], dot=True)(name)):
                reached.add(place + 1)
        places = reached
    return len(parts) in places or (partial and bool(places))
