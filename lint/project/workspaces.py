"""Work out which files declare a root's workspaces, and which folders their patterns name."""

import os
import posixpath
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import takewhile
from typing import Literal

from lclint.data import table
from lclint.project import globs
from lclint.project.files import Files
from lclint.project.package import Package, strings
from lclint.project.paths import is_within, join, resolve

NEVER_ENTERED = frozenset({"node_modules", "bower_components", ".git", ".yarn", ".pnpm-store"})
# Whose reading of `!` applies. lerna and Rush are read as pnpm is.
GlobDialect = Literal["npm", "yarn1", "berry", "pnpm", "bun"]
LOCKFILES: dict[str, str] = table("files")["lockfiles"]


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
    """Return the patterns without `./` and trailing slashes, less those that leave the root."""
    kept = []
    for pattern in patterns:
        body = pattern.lstrip("!")
        negated = (len(pattern) - len(body)) % 2
        body = posixpath.normpath(body.replace("\\", "/").replace("\0", "").lstrip("/"))
        body = body.removesuffix("/package.json")
        if ".." not in body.split("/"):
            kept.append(f"!{body}" if negated else body)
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
    literal_parts = start.split("/") if start else []
    depth = -1 if "**" in pattern else len(pattern.split("/")) - len(literal_parts)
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


def declared_workspaces(files: Files, directory: str) -> list[Workspaces]:
    """Return the lists of workspaces in a folder.

    The manager's own list comes first. Task runners may still use one that it does not read.
    """
    package = files.package(directory)
    listed = package.data.get("workspaces") if package else None
    in_manifest = strings(listed.get("packages") if isinstance(listed, dict) else listed)
    settings = files.document(directory, "pnpm-workspace.yaml")
    for_pnpm = strings(settings.get("packages")) if settings else []
    found = []
    if in_manifest or for_pnpm:
        dialect, major = _installer(files, directory, package, has_pnpm_list=bool(for_pnpm))
        if for_pnpm and (dialect == "pnpm" or not in_manifest):
            # Bun takes over pnpm's list where the manifest has none.
            found.append(Workspaces(for_pnpm, "pnpm", linked=dialect in ("pnpm", "bun")))
        else:
            # pnpm 12 copies the manifest's list into a new pnpm-workspace.yaml.
            is_read = dialect != "pnpm" or (major >= 12 and settings is None)
            found.append(Workspaces(in_manifest, dialect, linked=is_read))
    if rush := files.document(directory, "rush.json"):
        projects = rush.get("projects")
        count = len(projects) if isinstance(projects, list) else 0
        folders = [rush.get("projects", index, "projectFolder") for index in range(count)]
        found.append(Workspaces(strings(folders), "pnpm"))
    found = [each for each in found if each.patterns]
    if lerna := files.document(directory, "lerna.json"):
        own = [] if found and lerna.get("useWorkspaces") else strings(lerna.get("packages"))
        if own or not found:
            found.append(Workspaces(own or ["packages/*"], "pnpm", linked=False, is_lernas=True))
    return found


def _installer(
    files: Files, directory: str, root: Package | None, *, has_pnpm_list: bool
) -> tuple[GlobDialect, int]:
    """Guess the manager and its major version, or 0, from this folder's signs alone."""
    written = str(root.data.get("packageManager")) if root else ""
    pinned = re.match(r"\W*(npm|yarn|pnpm|bun)\b(?:@\D*(\d{1,4}))?", written)
    major = int(pinned[2] or 0) if pinned else 0
    by_name: dict[str, GlobDialect] = {"npm": "npm", "yarn": "yarn1", "pnpm": "pnpm", "bun": "bun"}
    locked = (manager for name, manager in LOCKFILES.items() if files.has(directory, name))
    dialect = by_name[pinned[1] if pinned else next(locked, "npm")]
    is_shown = pinned or (dialect != "npm" and root and "workspaces" in root.fields)
    if has_pnpm_list and not is_shown:
        return "pnpm", 0  # a stray lockfile does not outweigh pnpm's own file
    if dialect == "yarn1" and (major > 1 or files.has(directory, ".yarnrc.yml")):
        return "berry", major
    return dialect, major
