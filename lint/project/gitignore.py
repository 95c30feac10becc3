"""Read patterns in the format of .gitignore, which .npmignore and `files` share."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from lclint import limits
from lclint.project.paths import relative
from lclint.regex import Regex
from lclint.structs import Struct

_CLUE_BREAK = Regex(r"\[.*\]|\\.?|[*?/!\s]")
_IS_PLAIN_NAME = Regex(r"[^*?\[\s]+").fullmatch
_PLAIN_RANGE = Regex(r"(\[(?:a-z|A-Z|0-9|[a-zA-Z0-9._])+\])")  # a regex reads it as git does


class IgnoreList:
    """An ignore file. A line is compiled only for a path that it may match."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = [line for line in lines if line.strip() and line[0] != "#"]
        self._compiled: dict[int, Callable[[str], object] | None] = {}
        # A line matches only a path that has its last plain name, or else its longest plain run.
        self._by_name: dict[str, list[int]] = {}
        self._by_run: list[tuple[str, int]] = []
        for index, line in enumerate(self._lines):
            names = [] if _needs_library(line) else line.removeprefix("!").rstrip().split("/")
            if name := next(filter(_IS_PLAIN_NAME, reversed(names)), None):
                self._by_name.setdefault(name, []).append(index)
            else:
                self._by_run.append((max(_CLUE_BREAK.split(line), key=len), index))

    def verdict(self, path: str) -> bool | None:
        """True if the last matching line ignores `path`, False if it keeps it, else None.

        `path` is relative, and ends in `/` for a folder.
        """
        candidates = [index for run, index in self._by_run if run in path]
        for name in self._by_name.keys() & path.split("/"):
            candidates += self._by_name[name]
        for index in sorted(candidates, reverse=True):
            if index not in self._compiled:
                self._compiled[index] = _compile(self._lines[index])
            if (matches := self._compiled[index]) and matches(path):
                return self._lines[index][0] != "!"
        return None


def _needs_library(line: str) -> bool:
    has_odd_range = "[" in line and "[" in _PLAIN_RANGE.sub("", line)
    bare = line.rstrip().removeprefix("!").strip("/")
    has_no_name = bare != "*" and not bare.strip("!*/")
    return has_odd_range or "\\" in line or "//" in line or has_no_name


def _compile(line: str) -> Callable[[str], object] | None:
    if line.count("*") > limits.GLOB_WILDCARDS:
        return None
    if not _needs_library(line):  # its import takes a quarter of a run
        pattern = line.removeprefix("!").rstrip()
        if pattern[0] == "*" and "/" not in pattern and _IS_PLAIN_NAME(ending := pattern[1:]):
            return lambda path: f"{ending}/" in f"{path}/"  # the commonest wildcard, as in `*.log`
        is_wild = "*" in pattern or "?" in pattern or "[" in pattern
        return re.compile(_expression(pattern)).search if is_wild else _plain_matcher(pattern)
    from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

    try:
        expression, _ = GitIgnoreSpecPattern.pattern_to_regex(line)
        return re.compile(expression).search if expression else None
    except (ValueError, re.error):
        return None  # git skips a line that is no pattern


def _plain_matcher(pattern: str) -> Callable[[str], bool]:
    names, end = f"/{pattern.strip('/')}/", "" if pattern.endswith("/") else "/"
    if "/" in pattern.rstrip("/"):
        return lambda path: f"/{path}{end}".startswith(names)
    return lambda path: names in f"/{path}{end}"


def _expression(pattern: str) -> str:
    """Return a regular expression for a pattern with no escape, and only plain ranges."""
    names, is_open = pattern.strip("/").split("/"), pattern.endswith("/")
    expression = "^" if "/" in pattern.rstrip("/") else "(?:^|/)"
    while names[-1] == "**":
        names, is_open = names[:-1], True
    for name in names:
        if name == "**":
            expression += "(?:.+/)?"
        else:
            parts = _PLAIN_RANGE.split(name) if "[" in name else [name]
            parts[::2] = map(re.escape, parts[::2])
            escaped = "".join(parts).replace(r"\*", "[^/]*").replace(r"\?", "[^/]")
            expression += "[^/]+/" if name == "*" else f"{escaped}/"
    return expression if is_open else f"{expression[:-1]}(?:/|$)"


@lru_cache(maxsize=256)  # the examples of a repository mostly have the same one
def _read_list(text: str) -> IgnoreList:
    return IgnoreList(text.splitlines())


class GitIgnores(Struct, frozen=True):
    """The lists in force in one folder, each with the folder that it is relative to."""

    lists: tuple[tuple[str, IgnoreList], ...] = ()

    def adding(self, directory: str, text: str) -> "GitIgnores":
        return GitIgnores(((directory, _read_list(text)), *self.lists)) if text else self

    def ignores(self, path: str, *, is_folder: bool) -> bool:
        for directory, patterns in self.lists:
            verdict = patterns.verdict(relative(directory, path) + ("/" if is_folder else ""))
            if verdict is not None:
                return verdict
        return False
