"""Which folders a monorepo's root declares as its members."""

import os
import posixpath
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import takewhile

from lclint.project import globs
from lclint.project.files import Files, is_within, join, resolve
from lclint.project.package import strings

NEVER_ENTERED = frozenset({"node_modules", "bower_components", ".git", ".yarn", ".pnpm-store"})


class Workspaces:
    """A list of globs, relative to the root; one that starts with `!` takes folders out."""

    def __init__(self, patterns: Iterable[str], *, linked: bool = True) -> None:
        self.patterns = _normalised(patterns)
        self.linked = linked  # by the manager's own install; lerna.json alone does not do that
        # Rush lists thousands of folders one by one, so a pattern is tried only below its start.
        self._by_start: dict[str, list[int]] = {}
        for index, pattern in enumerate(self.patterns):
            self._by_start.setdefault(_literal_start(pattern.lstrip("!")), []).append(index)

    def claims(self, folder: str) -> bool:
        if len(self.patterns) == 1:
            return self.patterns[0][0] != "!" and bool(_matcher(self.patterns[0])(folder))
        start, found = folder, [*self._by_start.get("", ())]
        while start:
            found += self._by_start.get(start, ())
            start = start.rpartition("/")[0]
        claimed, excluded_by = False, None
        for index in sorted(found):
            pattern = self.patterns[index]
            if pattern[0] != "!":
                if _matcher(pattern)(folder):
                    claimed = True
                    # A later pattern that lies inside an exclusion takes its folders back.
                    if excluded_by and _matcher(excluded_by)(pattern):
                        excluded_by = None
            elif _matcher(pattern[1:])(folder):
                excluded_by = pattern[1:]
        return claimed and excluded_by is None

    def folders(self, root: str) -> Iterator[str]:
        """The claimed folders, in the order of their patterns, some more than once."""
        for pattern in self.patterns:
            if pattern[0] != "!":
                found = sorted(filter(_matcher(pattern), _candidates(root, pattern)))
                kept = filter(self.claims, found) if len(self.patterns) > 1 else found
                yield from (join(root, folder.replace("/", os.sep)) for folder in kept)


def declared_workspaces(files: Files, directory: str) -> list[Workspaces]:
    package = files.package(directory)
    listed = package.data.get("workspaces") if package else None
    patterns = strings(listed.get("packages") if isinstance(listed, dict) else listed)
    if pnpm := files.document(directory, "pnpm-workspace.yaml"):
        pinned = str(package.data.get("packageManager", "pnpm")) if package else "pnpm"
        if not patterns or pinned.startswith("pnpm"):
            patterns = strings(pnpm.get("packages")) or patterns
    if rush := files.document(directory, "rush.json"):
        projects = rush.get("projects")
        count = len(projects) if isinstance(projects, list) else 0
        patterns += strings(
            [rush.get("projects", index, "projectFolder") for index in range(count)]
        )
    found = [Workspaces(patterns)] if patterns else []
    if lerna := files.document(directory, "lerna.json"):
        own = strings(lerna.get("packages")) or ([] if patterns else ["packages/*"])
        found.append(Workspaces(own, linked=False))
    return found


def _normalised(patterns: Iterable[str]) -> tuple[str, ...]:
    """Without `./` and trailing slashes, and without patterns that leave the root."""
    kept = []
    for pattern in patterns:
        body = pattern.lstrip("!")
        negated = (len(pattern) - len(body)) % 2
        body = posixpath.normpath(body.replace("\\", "/").replace("\0", "").lstrip("/"))
        body = body.removesuffix("/package.json")
        if body != "." and ".." not in body.split("/"):
            kept.append("!" * negated + body)
    return tuple(kept)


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


def _candidates(root: str, pattern: str) -> Iterator[str]:
    """Folders at or below the pattern's literal start, no deeper than it can match."""
    start, real_root = _literal_start(pattern), os.path.realpath(root)
    depth = -1 if "**" in pattern else len(pattern.split("/")) - len(start.split("/")) * bool(start)
    if not is_within(real_root, os.path.realpath(resolve(root, start))):
        return
    pending = [(start, resolve(root, start), depth)]
    while pending:
        folder, path, depth = pending.pop()
        if folder:
            yield folder
        for child in _subfolders(path) if depth else ():
            name = f"{folder}/{child.name}" if folder else child.name
            if not child.is_symlink():
                pending.append((name, join(path, child.name), depth - 1))
            elif is_within(real_root, os.path.realpath(child.path)):
                yield name


def _subfolders(path: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(path) as children:
            return [c for c in children if c.name not in NEVER_ENTERED and _is_folder(c)]
    except OSError:
        return []


def _is_folder(child: os.DirEntry[str]) -> bool:
    try:
        return child.is_dir()
    except OSError:  # a symlink loop
        return False
