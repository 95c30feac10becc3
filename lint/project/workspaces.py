"""Find the folders that a list of workspace globs takes in, as each manager reads it."""

import os
import posixpath
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Literal

from lclint.project import globs
from lclint.project.files import Files
from lclint.project.paths import is_within, join, resolve

NEVER_ENTERED = frozenset({"node_modules", "bower_components", ".git", ".yarn", ".pnpm-store"})
# Whose reading of `!` applies. lerna and Rush are read as pnpm is.
GlobDialect = Literal["npm", "yarn1", "berry", "pnpm", "bun"]


class Workspaces:
    """A list of globs, relative to the root; one that starts with `!` takes folders out."""

    def __init__(
        self,
        patterns: Iterable[str],
        dialect: GlobDialect = "npm",
        *,
        linked: bool = True,
        is_lernas: bool = False,
    ) -> None:
        written = _normalised(patterns)
        self.lists_root = "." in written or (dialect == "pnpm" and "**" in written)
        self.patterns = _in_effect([each for each in written if each.lstrip("!") != "."], dialect)
        self.linked = linked  # by the manager's own install; lerna.json alone does not do that
        self.is_lernas = is_lernas
        self._dialect = dialect
        # Rush lists thousands of folders one by one, so a pattern is tried only below its start.
        self._by_start: dict[str, list[int]] = {}
        for index, pattern in enumerate(self.patterns):
            self._by_start.setdefault(_literal_start(pattern.lstrip("!")), []).append(index)

    def claims(self, folder: str) -> bool:
        if len(self.patterns) == 1:
            return self.patterns[0][0] != "!" and self._matches(self.patterns[0], folder)
        start, found = folder, [*self._by_start.get("", ())]
        while start:
            found += self._by_start.get(start, ())
            start = start.rpartition("/")[0]
        patterns = (self.patterns[index] for index in sorted(found))
        matching = [each for each in patterns if self._matches(each, folder)]
        if self._dialect == "bun" and folder in matching:
            return True  # no exclusion applies to a folder that is named outright
        return bool(matching) and all(each[0] != "!" for each in matching)

    def _matches(self, pattern: str, folder: str) -> bool:
        if pattern[0] == "!":
            if self._dialect == "berry":  # it does not look inside an excluded folder
                pattern = pattern.removesuffix("/**") + "/**"
            return bool(_matcher(pattern[1:])(folder))
        # Yarn 2+ globs for folders, and so `a/**` leaves out `a` itself.
        return bool((globs.matcher if self._dialect == "berry" else _matcher)(pattern)(folder))

    def folders(self, files: Files, root: str) -> Iterator[str]:
        """Yield the claimed folders, in the order of their patterns, some more than once."""
        for pattern in self.patterns:
            if pattern[0] != "!":
                candidates = _candidates(files, root, pattern)
                found = sorted(each for each in candidates if self._matches(pattern, each))
                kept = filter(self.claims, found) if len(self.patterns) > 1 else found
                yield from (join(root, folder.replace("/", os.sep)) for folder in kept)


def _in_effect(patterns: list[str], dialect: GlobDialect) -> tuple[str, ...]:
    """Return the patterns that count.

    Yarn 1 has no exclusions, and npm drops one that a later pattern lies inside.
    """
    if dialect == "yarn1":
        return tuple(each for each in patterns if each[0] != "!")
    kept: list[str] = []
    exclusions: list[str] = []
    for pattern in patterns:
        if pattern[0] == "!":
            exclusions.append(pattern)
        elif dialect == "npm":
            for each in [each for each in exclusions if globs.matcher(each[1:])(pattern)]:
                exclusions.remove(each)
                kept.remove(each)
        kept.append(pattern)
    return tuple(kept)


def _normalised(patterns: Iterable[str]) -> list[str]:
    """Return the patterns without `./` and trailing slashes, and without patterns that leave the
    root.
    """
    kept = []
    for pattern in patterns:
        body = pattern.lstrip("!")
        negated = (len(pattern) - len(body)) % 2
        body = posixpath.normpath(body.replace("\\", "/").replace("\0", "").lstrip("/"))
        body = body.removesuffix("/package.json")
        if ".." not in body.split("/"):
            kept.append("!" * negated + body)
    return kept


@lru_cache(maxsize=4096)
def _matcher(pattern: str) -> Callable[[str], object]:
    whole = globs.matcher(pattern)
    if not pattern.endswith("/**"):
        return whole
    # Managers glob for `PATTERN/package.json`, so `a/**` takes in `a` itself.
    itself = globs.matcher(pattern[:-3])
    return lambda folder: whole(folder) or itself(folder)


def _literal_start(pattern: str) -> str:
    return "/".join(takewhile(globs.is_literal, pattern.split("/")))


def _candidates(files: Files, root: str, pattern: str) -> Iterator[str]:
    """Yield the folders at or below the pattern's literal start, no deeper than it can match."""
    start, real_root = _literal_start(pattern), files.real_path(root)
    depth = -1 if "**" in pattern else len(pattern.split("/")) - len(start.split("/")) * bool(start)
    if not is_within(real_root, files.real_path(resolve(root, start))):
        return
    pending = [(start, resolve(root, start), depth)]
    while pending:
        folder, path, depth = pending.pop()
        if folder:
            yield folder
        for name, kind in files.children(path).items() if depth else ():
            if name in NEVER_ENTERED or kind == "file":
                continue
            child, inner = f"{folder}/{name}" if folder else name, join(path, name)
            if kind == "folder":
                pending.append((child, inner, depth - 1))
            elif files.is_folder(inner) and is_within(real_root, files.real_path(inner)):
                yield child
