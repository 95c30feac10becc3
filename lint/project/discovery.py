"""Find the packages to check from the paths on the command line."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from lclint.errors import LclintError
from lclint.project.checkout import checkout_of
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.gitignore import GitIgnores
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import ancestors, is_within, join, parent, relative
from lclint.project.project import Project, Projects
from lclint.project.source import ReadError
from lclint.project.workspaces import NEVER_ENTERED
from lclint.regex import Regex

is_fixture_folder = Regex(
    r"(?i)(?:.*[-_.])?(?:fixtures?|templates?|boilerplates?|scaffolds?)(?:[-_.].*)?"
    r"|_*(?:tests?|specs?|e2e|mocks?|testfixtures|test[-_]?(?:data|cases|projects?))_*"
).fullmatch
_DECLARING = ("pnpm-workspace.yaml", "lerna.json", "rush.json")


class Target(NamedTuple):
    project: Project
    directory: str


class Discovery:
    """A search for manifests.

    `excluded_by(path, is_folder)` names the file that excludes a path.
    """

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
        """Return the named paths that count.

        A named path is kept even where a walk would pass it over, unless `force_exclude`.
        """
        kept = []
        for path in paths:
            if not (self._files.is_folder(path) or self._files.has(*os.path.split(path))):
                raise LclintError(f"{relative(self._cwd, path)}: no such file or folder")
            if not (force_exclude and self._passes_over(path, self._why_not_reached(path))):
                kept.append(path)
        return kept

    def find(self, paths: list[str]) -> list[Target]:
        """Find the manifests.

        A folder stands for the manifests below it, and so does a settings file in it.
        """
        found: dict[str, Target] = {}
        walked: set[str] = set()
        for path in paths:
            directory, name = _folder_and_name(self._files, path)
            if name in MANIFEST_NAMES:
                found[directory] = Target(self._projects.of(directory), directory)
            elif directory not in walked:
                walked.add(directory)
                found.update((target.directory, target) for target in self._search(directory))
        return [found[directory] for directory in sorted(found)]

    def _search(self, start: str) -> list[Target]:
        """Walk a folder. Fixtures are many, and matter only to say why nothing else was found."""
        unreadable, passed_over = len(self.unreadable), len(self.passed_over)
        if targets := list(self._walk(start, into_fixtures=False)):
            return targets
        del self.unreadable[unreadable:], self.passed_over[passed_over:]
        return list(self._walk(start, into_fixtures=True))

    def _walk(self, start: str, *, into_fixtures: bool) -> Iterator[Target]:
        checkout = checkout_of(self._files, start)
        pending = [(start, "")]  # each folder, with the innermost folder of fixtures above it
        while pending:
            directory, fixture = pending.pop()
            children = self._children(directory)
            if "pyvenv.cfg" in children:
                continue
            ignores = checkout.ignores_in(directory)
            if manifest := next((each for each in MANIFEST_NAMES if each in children), None):
                cause = self._why_not_checked(directory, manifest, ignores, fixture)
                if not self._passes_over(join(directory, manifest), cause):
                    yield Target(self._projects.of(directory), directory)
            for name, kind in children.items():
                if kind != "folder" or name in NEVER_ENTERED:
                    continue
                path = join(directory, name)
                inner = path if is_fixture_folder(name) else fixture
                if inner and not (into_fixtures or self._projects.has_member_within(path)):
                    continue
                if ignores.ignores(path, is_folder=True):
                    continue
                if file := self._excluded_by(path, True):
                    self._passes_over(path, f"is excluded by {file}")
                else:
                    pending.append((path, inner))

    def _children(self, directory: str) -> Mapping[str, str]:
        try:
            return self._files.listing(directory)
        except ReadError as error:
            self.unreadable.append(f"{relative(self._cwd, directory)}: {error.cause}")
            return {}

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
        directory, name = _folder_and_name(self._files, path)
        checkout = checkout_of(self._files, directory)
        top = self._cwd if is_within(self._cwd, path) else checkout.top
        below_top = [folder for folder in ancestors(directory) if len(folder) > len(top)]
        for folder in below_top:
            if os.path.basename(folder) in NEVER_ENTERED:
                return f"is excluded, like all of {os.path.basename(folder)}"
            if file := self._excluded_by(folder, True):
                return f"is excluded by {file}"
        fixture = next((f for f in below_top if is_fixture_folder(os.path.basename(f))), "")
        return self._why_not_checked(directory, name, checkout.ignores_in(directory), fixture)


def unreadable_roots(files: Files, directories: Iterable[str]) -> list[Document]:
    """Return the files at or above the folders that may declare workspaces, but cannot be read."""
    found, own = [], set(directories)
    above: set[str] = set()
    for directory in own:
        while not files.has(directory, ".git") and (directory := parent(directory)) not in above:
            above.add(directory)
    for folder in sorted(above | own):
        package = files.package(folder) if folder in above else None
        documents = [package.document] if package else []
        documents += filter(None, (files.document(folder, name) for name in _DECLARING))
        found += [each for each in documents if each.problem]
    return found


def enclosing_package(files: Files, directory: str) -> Package | None:
    """Return the nearest manifest above `directory`, within its repository."""
    top = files.repository_root(directory) or ""
    above = (folder for folder in ancestors(directory) if len(top) <= len(folder) < len(directory))
    return next(filter(None, map(files.package, above)), None)


def _folder_and_name(files: Files, path: str) -> tuple[str, str]:
    return (path, "") if files.is_folder(path) else os.path.split(path)


def _is_javascript(project: Project, directory: str) -> bool:
    """True if the manifest is a JavaScript package's. Haskell's hpack has a package.yaml too."""
    package = project.files.package(directory)
    uses_pnpm = project.files.has_any(project.directory, ("pnpm-lock.yaml", "pnpm-workspace.yaml"))
    return uses_pnpm or (package is not None and "scripts" in package.data)
