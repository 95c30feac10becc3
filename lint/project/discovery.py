"""From the paths on the command line to the packages to check."""

import os
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lclint.errors import LclintError
from lclint.project.files import ancestors, is_within, join, relative, repository_root
from lclint.project.gitignore import GitIgnores
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.project import Project, Projects
from lclint.project.workspaces import NEVER_ENTERED

_FIXTURE_FOLDER = re.compile(
    r"(?i)(?:.*[-_.])?(?:fixtures?|templates?|boilerplates?|scaffolds?)(?:[-_.].*)?"
    r"|_*(?:tests?|specs?|e2e|mocks?|testfixtures|test[-_]?(?:data|cases|projects?))_*"
).fullmatch


class Target(NamedTuple):
    project: Project
    directory: str


class Discovery:
    """Finds manifests. `is_excluded` takes an absolute path."""

    def __init__(
        self, projects: Projects, cwd: str, is_excluded: Callable[[str], bool] | None = None
    ) -> None:
        self.unreadable: list[str] = []
        self._projects = projects
        self._files = projects.files
        self._cwd = cwd
        self._is_excluded = is_excluded or (lambda _: False)

    def find(self, paths: list[str], *, force_exclude: bool = False) -> list[Target]:
        """A folder stands for the manifests below it, and so does a settings file in it.

        A named path is checked even where a walk would pass it over, unless `force_exclude`.
        """
        found: dict[str, Target] = {}
        walked: set[str] = set()
        for path in paths:
            directory, name = (path, "") if os.path.isdir(path) else os.path.split(path)
            if name and not self._files.has(directory, name):
                raise LclintError(f"{relative(self._cwd, path)}: no such file or folder")
            if force_exclude and self._would_skip(path, directory):
                continue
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
                    if target := self._accept(directory, name, ignores, fixture):
                        yield target
                    break
            for name in folders:
                path = join(directory, name)
                if not (ignores.ignores(path, is_folder=True) or self._is_excluded(path)):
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

    def _accept(
        self, directory: str, name: str, ignores: GitIgnores, fixture: str
    ) -> Target | None:
        path = join(directory, name)
        if ignores.ignores(path, is_folder=False):
            return None
        project = self._projects.of(directory)
        if fixture and is_within(fixture, project.directory):
            return None
        if name == "package.yaml" and not _is_javascript(project, self._files.package(directory)):
            return None
        return None if self._is_excluded(path) else Target(project, directory)

    def _would_skip(self, path: str, directory: str) -> bool:
        top = self._cwd if is_within(self._cwd, path) else repository_root(directory) or directory
        below_top = [folder for folder in ancestors(directory) if len(folder) > len(top)]
        if any(os.path.basename(f) in NEVER_ENTERED or self._is_excluded(f) for f in below_top):
            return True
        fixture = next((f for f in below_top if _FIXTURE_FOLDER(os.path.basename(f))), "")
        ignores = GitIgnores.above(directory).adding(directory, join(directory, ".gitignore"))
        name = "" if path == directory else os.path.basename(path)
        return self._accept(directory, name, ignores, fixture) is None


def _is_javascript(project: Project, package: Package | None) -> bool:
    """Haskell's hpack has a package.yaml too."""
    uses_pnpm = any(
        project.files.has(project.directory, name)
        for name in ("pnpm-lock.yaml", "pnpm-workspace.yaml")
    )
    return uses_pnpm or (package is not None and "scripts" in package.data)
