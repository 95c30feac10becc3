"""Which paths a clone of the repository has, and which may come to be there."""

import os
import re
from functools import cached_property

from lclint.plan.machine.tree import MODULES
from lclint.project.files import Files, ancestors, is_within, join, parent, resolve
from lclint.project.gitignore import is_ignored
from lclint.project.source import read_text


class RepositoryFiles:
    def __init__(self, files: Files, top: str) -> None:
        self._files = files
        self.top = top
        self.is_clone = os.path.exists(join(top, ".git"))

    def exists(self, path: str) -> bool:
        """A file that a fix is about to make counts."""
        return os.path.exists(path) or self._files.has(*os.path.split(path))

    def is_tracked(self, path: str) -> bool:
        return is_within(self.top, path) and self.exists(path) and not self._is_ignored(path)

    def may_appear(self, path: str) -> bool:
        """Whether a working copy, before any install, may hold a path that git lacks."""
        parts = path[len(self.top) :].split(os.sep)
        if MODULES in parts:
            modules = self.top + os.sep.join(parts[: parts.index(MODULES) + 1])
            is_committed = self.is_clone and self.is_tracked(modules)
            return is_committed or self.is_tracked(join(parent(modules), ".pnp.cjs"))
        inside = (each for each in ancestors(path) if len(each) > len(self.top))
        is_elsewhere = any(each in self._submodules or os.path.islink(each) for each in inside)
        return is_elsewhere or ".git" in parts or self._is_ignored(path)

    def _is_ignored(self, path: str) -> bool:
        """As a file or as a folder."""
        is_file = os.path.isfile(path)
        return is_ignored(self.top, path if is_file else join(path, "index")) or (
            not is_file and is_ignored(self.top, path)
        )

    @cached_property
    def _submodules(self) -> set[str]:
        paths = re.findall(r"(?m)^\s*path\s*=\s*(.*\S)", read_text(join(self.top, ".gitmodules")))
        return {resolve(self.top, path) for path in paths}
