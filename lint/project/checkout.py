"""Work out what git says of a checkout's paths: which it ignores, and which a fresh clone has."""

import os
import re
from functools import cached_property
from itertools import takewhile

from lclint import limits
from lclint.project.files import Files
from lclint.project.git_index import GitIndex
from lclint.project.gitignore import GitIgnores
from lclint.project.paths import ancestors, is_within, join, parent, relative, resolve
from lclint.project.source import ReadError

MODULES = "node_modules"
BUILD_FOLDERS = frozenset({"build", "dist", "lib", "out"})
_OUTPUT_FOLDERS = BUILD_FOLDERS | {MODULES, "pkg", "temp", "tmp"}


class Checkout:
    def __init__(self, files: Files, top: str) -> None:
        self.files = files
        self.top = top

    @cached_property
    def is_clone(self) -> bool:
        """True if this is a git checkout that has all of the repository's files."""
        is_sparse = self.files.exists(resolve(self._git_folder, "info/sparse-checkout"))
        if is_sparse:  # `git sparse-checkout disable` leaves the patterns behind
            settings = self.files.text(join(self._git_folder, "config.worktree"))
            is_sparse = not re.search(r"(?im)^\s*sparseCheckout\s*=\s*false", settings)
        return self.files.has(self.top, ".git") and not is_sparse

    @cached_property
    def _git_folder(self) -> str:
        """Return git's own folder. In a worktree or a submodule, the file `.git` names it."""
        path = join(self.top, ".git")
        label, _, folder = self.files.text(path).partition(":")
        return resolve(self.top, folder.strip()) if label == "gitdir" else path

    def ignores_in(self, folder: str) -> GitIgnores:
        """Return the ignore lists that are in force in a folder, its own included."""
        return self.files.lasting.ask(Checkout._ignores_in, self, folder)

    def _ignores_in(self, folder: str) -> GitIgnores:
        files = self.files
        if len(folder) > len(self.top):
            above = self.ignores_in(parent(folder))
        else:
            # A worktree shares this list with the repository that `commondir` names.
            own = self._git_folder
            shared = resolve(own, files.text(join(own, "commondir")).strip())
            above = GitIgnores().adding(folder, files.text(resolve(shared, "info/exclude")))
        if not files.has(folder, ".gitignore"):
            return above
        return above.adding(folder, files.text(join(folder, ".gitignore")))

    def is_ignored(self, path: str, *, below: str = "") -> bool:
        """True if git ignores the path, or a folder between it and `below` or the top."""
        start, folder = len(below or self.top), parent(path)
        if len(path) <= start:
            return False
        above = takewhile(lambda each: len(each) > start, ancestors(folder))
        if any(self.files.lasting.ask(Checkout._ignores_folder, self, each) for each in above):
            return True
        is_as_folder = not self.files.is_file(path) and self._ignores_folder(path)
        return is_as_folder or self.ignores_in(folder).ignores(path, is_folder=False)

    def _ignores_folder(self, folder: str) -> bool:
        return self.ignores_in(parent(folder)).ignores(folder, is_folder=True)

    def is_tracked(self, path: str) -> bool | None:
        """True if a fresh clone has the path. None if git ignores it and no index settles that."""
        if not (is_within(self.top, path) and self.files.exists(path)):
            return False
        is_committed = self.files.is_committed
        if not self.is_ignored(path):
            return not is_committed or is_committed(path)
        is_listed = self._index.holds(os.fsencode(relative(self.top, path)))
        return is_committed(path) if is_committed and is_listed is not None else is_listed

    def may_appear(self, path: str) -> bool:
        """True if a working copy may hold a path that git lacks, before any install."""
        return self.files.lasting.ask(Checkout._may_appear, self, path)

    def _may_appear(self, path: str) -> bool:
        parts = path[len(self.top) :].split(os.sep)
        if MODULES in parts:
            modules = self.top + os.sep.join(parts[: parts.index(MODULES) + 1])
            is_committed = self.is_clone and self.is_tracked(modules)
            return bool(is_committed or self.is_tracked(join(parent(modules), ".pnp.cjs")))
        inside = (each for each in ancestors(path) if len(each) > len(self.top))
        is_elsewhere = any(each in self._submodules or self.files.is_link(each) for each in inside)
        return is_elsewhere or ".git" in parts or self.is_ignored(path)

    @cached_property
    def _index(self) -> GitIndex:
        folder = self._git_folder
        if any(name.startswith("sharedindex.") for name in self.files.children(folder)):
            return GitIndex(b"")  # a split index lists only what has changed
        try:
            return GitIndex(self.files.read(join(folder, "index"), limits.LOCKFILE_BYTES))
        except ReadError:
            return GitIndex(b"")

    @cached_property
    def _submodules(self) -> set[str]:
        text = self.files.text(join(self.top, ".gitmodules"))
        return {resolve(self.top, path) for path in re.findall(r"(?m)^\s*path\s*=\s*(.*\S)", text)}


def is_output(path: str) -> bool:
    """True if a relative path leads through a folder whose name is usual for what tools write."""
    return not _OUTPUT_FOLDERS.isdisjoint(path.split("/"))


def checkout_of(files: Files, directory: str) -> Checkout:
    """Return the checkout that a folder lies in.

    Outside git, as in an unpacked archive, a CI service's files mark the top. Without those, the
    folder itself is the top.
    """
    marked = (
        each
        for each in ancestors(directory)
        if files.has(each, ".gitlab-ci.yml") or files.exists(resolve(each, ".github/workflows"))
    )
    top = files.repository_root(directory) or next(marked, directory)
    return files.lasting.ask(Checkout, files, top)
