"""Patterns in the format of .gitignore, which .npmignore and `files` share."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lclint import limits
from lclint.project.files import ancestors, join, parent, relative, repository_root
from lclint.project.source import read_text


class IgnoreList:
    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = [line for line in lines if line.strip() and line[0] != "#"]
        self._compiled: dict[str, tuple[re.Pattern[str], bool] | None] = {}
        # A pattern can only match a path that holds its longest literal run. Testing for that
        # first spares most runs the library's import and most patterns their compilation.
        self._clues = [_longest_literal(line) for line in self._lines]
        self.has_clue = re.compile("|".join(map(re.escape, self._clues))).search

    def verdict(self, path: str) -> bool | None:
        """True if the last matching line ignores `path`, False if it keeps it, else None.

        `path` is relative, and ends in `/` for a folder.
        """
        for clue, line in zip(reversed(self._clues), reversed(self._lines), strict=True):
            if clue in path and (pattern := self._compile(line)) and pattern[0].search(path):
                return pattern[1]
        return None

    def _compile(self, line: str) -> tuple[re.Pattern[str], bool] | None:
        if line not in self._compiled:
            from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

            self._compiled[line] = None
            try:
                expression, ignores = GitIgnoreSpecPattern.pattern_to_regex(line)
                if expression and line.count("*") <= limits.GLOB_WILDCARDS:
                    self._compiled[line] = re.compile(expression), bool(ignores)
            except (ValueError, re.error):
                pass  # git skips a line that is no pattern
        return self._compiled[line]


class GitIgnores(NamedTuple):
    """The lists in force in one folder, each with the folder that it is relative to."""

    lists: tuple[tuple[str, IgnoreList], ...] = ()

    @classmethod
    def above(cls, directory: str) -> "GitIgnores":
        """What the repository says of `directory`, without that folder's own .gitignore."""
        top = repository_root(directory)
        if top is None:
            return cls()
        ignores = cls().adding(top, join(top, ".git/info/exclude"))
        for folder in reversed(list(ancestors(directory))[1:]):
            if len(folder) >= len(top):
                ignores = ignores.adding(folder, join(folder, ".gitignore"))
        return ignores

    def adding(self, directory: str, file: str) -> "GitIgnores":
        lines = read_text(file).splitlines()
        return GitIgnores(((directory, IgnoreList(lines)), *self.lists)) if lines else self

    def ignores(self, path: str, *, is_folder: bool) -> bool:
        for directory, patterns in self.lists:
            if not patterns.has_clue(path, len(directory)):
                continue
            verdict = patterns.verdict(relative(directory, path) + "/" * is_folder)
            if verdict is not None:
                return verdict
        return False


def is_ignored(root: str, path: str) -> bool:
    """Whether git ignores the file at `path`, or a folder between `root` and it."""
    ignores = GitIgnores.above(root)
    for each in reversed([each for each in ancestors(path) if len(each) > len(root)]):
        ignores = ignores.adding(parent(each), join(parent(each), ".gitignore"))
        if ignores.ignores(each, is_folder=each != path):
            return True
    return False


def _longest_literal(line: str) -> str:
    return max(re.split(r"\[.*\]|\\.?|[*?/!\s]", line), key=len)
