"""From the paths on the command line to the packages to check."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from lclint.errors import LclintError
from lclint.project.document import Document
from lclint.project.files import (
    Files,
    ancestors,
    is_within,
    join,
    parent,
    relative,
    repository_root,
)
from lclint.project.gitignore import GitIgnores
from lclint.project.package import MANIFEST_NAMES
from lclint.project.project import Project, Projects
from lclint.project.workspaces import NEVER_ENTERED
from lclint.regex import Regex

_FIXTURE_FOLDER = Regex(
    r"(?i)(?:.*[-_.])?(?:fixtures?|templates?|boilerplates?|scaffolds?)(?:[-_.].*)?"
    r"|_*(?:tests?|specs?|e2e|mocks?|testfixtures|test[-_]?(?:data|cases|projects?))_*"
).fullmatch
_DECLARING = ("pnpm-workspace.yaml", "lerna.json", "rush.json")


class Target(NamedTuple):
    project: Project
    directory: str


class Discovery:
    """Finds manifests. `excluded_by(path, is_folder)` names the file that excludes it, if any."""

    def __init__(
        self, projects: Projects, cwd: str, excluded_by: Callable[[str, bool], str] | None = None
    ) -> None:
        # Both hold sentences for the user.
        self.unreadable: list[str] = []
        self.passed_over: list[str] = []
        self._projects = projects
        self._files = projects.files
        self._cwd = cwd
        self._excluded_by = excluded_by or (lambda path, is_folder: "")

    def existing(self, paths: list[str], *, force_exclude: bool = False) -> list[str]:
        """A named path is kept even where a walk would pass it over, unless `force_exclude`."""
        kept = []
        for path in paths:
            if not (os.path.isdir(path) or self._files.has(*os.path.split(path))):
                raise LclintError(f"{relative(self._cwd, path)}: no such file or folder")
            if not (force_exclude and self._passes_over(path, self._why_not_reached(path))):
                kept.append(path)
        return kept

    def find(self, paths: list[str]) -> list[Target]:
        """A folder stands for the manifests below it, and so does a settings file in it."""
        found: dict[str, Target] = {}
        walked: set[str] = set()
        for path in paths:
            directory, name = _folder_and_name(path)
            if name in MANIFEST_NAMES:
                found[directory] = Target(self._projects.of(directory), directory)
            elif directory not in walked:
                walked.add(directory)
                found.update((target.directory, target) for target in self._walk(directory))
        return [found[directory] for directory in sorted(found)]

    def _walk(self, start: str) -> Iterator[Target]:
        # `fixture` is the innermost fixture folder that the walk has entered.
        pending = [(start, GitIgnores.above(start), "")]
        while pending:
            directory, ignores, fixture = pending.pop()
            names, folders = self._list(directory)
            if "pyvenv.cfg" in names:
                continue
            if ".gitignore" in names:
                ignores = ignores.adding(directory, join(directory, ".gitignore"))
            for name in MANIFEST_NAMES:
                if name in names:
                    self._files.remember_listing(directory, names)
                    cause = self._why_not_checked(directory, name, ignores, fixture)
                    if not (cause and self._passes_over(join(directory, name), cause)):
                        yield Target(self._projects.of(directory), directory)
                    break
            for name in folders:
                path = join(directory, name)
                if ignores.ignores(path, is_folder=True):
                    continue
                if file := self._excluded_by(path, True):
                    self._passes_over(path, f"is excluded by {file}")
                else:
                    pending.append((path, ignores, path if _FIXTURE_FOLDER(name) else fixture))

    def _list(self, directory: str) -> tuple[tuple[str, ...], list[str]]:
        """All names in a folder, and those to enter. Symlinks are not followed."""
        names, folders = [], []
        try:
            with os.scandir(directory) as scan:
                for child in scan:
                    names.append(child.name)
                    if child.is_dir(follow_symlinks=False) and child.name not in NEVER_ENTERED:
                        folders.append(child.name)
        except OSError as error:
            self.unreadable.append(f"{relative(self._cwd, directory)}: {error.strerror}")
            return (), []
        return tuple(names), folders

    def _passes_over(self, path: str, cause: str) -> bool:
        if cause:
            self.passed_over.append(f"{relative(self._cwd, path)} {cause}")
        return bool(cause)

    def _why_not_checked(self, directory: str, name: str, ignores: GitIgnores, fixture: str) -> str:
        path = join(directory, name)
        if ignores.ignores(path, is_folder=False):
            return "is excluded, since git ignores it"
        if fixture and is_within(fixture, self._projects.of(directory).directory):
            return "is excluded, since it is in a folder of fixtures or templates"
        if name == "package.yaml" and not _is_javascript(self._projects.of(directory), directory):
            return "is no JavaScript manifest"
        file = self._excluded_by(path, not name)
        return file and f"is excluded by {file}"

    def _why_not_reached(self, path: str) -> str:
        directory, name = _folder_and_name(path)
        top = self._cwd if is_within(self._cwd, path) else repository_root(directory) or directory
        below_top = [folder for folder in ancestors(directory) if len(folder) > len(top)]
        for folder in below_top:
            if os.path.basename(folder) in NEVER_ENTERED:
                return f"is excluded, like all of {os.path.basename(folder)}"
            if file := self._excluded_by(folder, True):
                return f"is excluded by {file}"
        fixture = next((f for f in below_top if _FIXTURE_FOLDER(os.path.basename(f))), "")
        ignores = GitIgnores.above(directory).adding(directory, join(directory, ".gitignore"))
        return self._why_not_checked(directory, name, ignores, fixture)


def unreadable_roots(files: Files, directories: Iterable[str]) -> list[Document]:
    """The files at or above the folders that may declare workspaces, but cannot be read."""
    found, own = [], set(directories)
    above: set[str] = set()
    for directory in own:
        while not files.has(directory, ".git") and (directory := parent(directory)) not in above:
            above.add(directory)
    for folder in sorted(above | own):
        package = files.package(folder) if folder in above else None
        documents = (
            package and package.document,
            *map(partial(files.document, folder), _DECLARING),
        )
        found += [each for each in documents if each and each.problem]
    return found


def enclosing_package(files: Files, directory: str) -> str | None:
    """The folder of the nearest manifest above `directory`, within its repository."""
    top = repository_root(directory) or ""
    above = (folder for folder in ancestors(directory) if len(top) <= len(folder) < len(directory))
    return next((folder for folder in above if files.package(folder)), None)


def _folder_and_name(path: str) -> tuple[str, str]:
    return (path, "") if os.path.isdir(path) else os.path.split(path)


def _is_javascript(project: Project, directory: str) -> bool:
    """Haskell's hpack has a package.yaml too."""
    package = project.files.package(directory)
    uses_pnpm = any(
        project.files.has(project.directory, name)
        for name in ("pnpm-lock.yaml", "pnpm-workspace.yaml")
    )
    return uses_pnpm or (package is not None and "scripts" in package.data)
