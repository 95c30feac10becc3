"""Which paths a clone of the repository has, and which may come to be there."""

import os
import re
from functools import cache, cached_property

from lclint.plan.machine.tree import MODULES
from lclint.project.files import Files, ancestors, is_within, join, parent, resolve
from lclint.project.gitignore import GitIgnores
from lclint.project.source import read_text


class RepositoryFiles:
    def __init__(self, files: Files, top: str) -> None:
        self._files = files
        self.top = top
        self._ignores: dict[str, GitIgnores | None] = {}
        self.may_appear = cache(self._may_appear)
        self._is_on_disk = cache(files.exists)
        is_sparse = os.path.exists(resolve(top, ".git/info/sparse-checkout"))
        self.is_clone = os.path.exists(join(top, ".git")) and not is_sparse

    def exists(self, path: str) -> bool:
        """A file that a fix is about to make counts."""
        return self._is_on_disk(path) or self._files.stands_in(path)

    def is_tracked(self, path: str) -> bool:
        return is_within(self.top, path) and self.exists(path) and not self._is_ignored(path)

    def _may_appear(self, path: str) -> bool:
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
        ignores = self._ignores_in(parent(path))
        kinds = (False,) if os.path.isfile(path) else (False, True)
        return ignores is None or any(ignores.ignores(path, is_folder=each) for each in kinds)

    def _ignores_in(self, folder: str) -> GitIgnores | None:
        """None where git ignores the folder itself."""
        for each in reversed([f for f in ancestors(folder) if len(f) >= len(self.top)]):
            if each not in self._ignores:
                above = (
                    GitIgnores.above(each) if each == self.top else self._ignores.get(parent(each))
                )
                is_kept = above is not None and (
                    each == self.top or not above.ignores(each, is_folder=True)
                )
                self._ignores[each] = (
                    above.adding(each, join(each, ".gitignore")) if above and is_kept else None
                )
        return self._ignores.get(folder)

    @cached_property
    def _submodules(self) -> set[str]:
        paths = re.findall(r"(?m)^\s*path\s*=\s*(.*\S)", read_text(join(self.top, ".gitmodules")))
        return {resolve(self.top, path) for path in paths}
