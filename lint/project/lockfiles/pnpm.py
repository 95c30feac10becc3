"""Read pnpm-lock.yaml, versions 6 and 9. Only version 6 says which packages have scripts."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from lclint.project.lockfiles.graph import Graph, Locked, required_peers, source_in
from lclint.project.lockfiles.indented import entries_at, offsets_of, parse_indented
from lclint.project.package import Package, split_spec
from lclint.project.source import ReadError
from lclint.regex import Regex

_LINKS = ("dependencies", "optionalDependencies", "devDependencies")
_AT_MARGIN = Regex(r"\n\S")
_BEFORE_KEY = Regex(r"""\n  (?:\? )?['"]?/?\Z""").search


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    data = parse_indented(text)
    version = float(data["lockfileVersion"])
    if version < 6:
        raise ReadError("its format is older than pnpm 8")
    facts = {key.removeprefix("/"): entry for key, entry in data.get("packages", {}).items()}
    snapshots = data.get("snapshots", facts)
    # A package has one snapshot per set of peers; they share their scripts, so they count as one.
    by_id = {
        _without_peers(key): Locked(
            entry.get("name") or split_spec(key)[0],
            entry.get("version") or split_spec(_without_peers(key))[1],
            _has_install_script(entry) if version < 9 else None,
            systems=tuple(re.findall(r"[\w!]+", entry.get("os") or "")),
            source=source_in(split_spec(_without_peers(key))[1] or key),
            peers=required_peers(entry),
            is_for_some_machines="os" in entry or "cpu" in entry or "libc" in entry,
        )
        for key, entry in facts.items()
    }

    def resolved(entry: dict[str, Any]) -> dict[str, Locked]:
        found = {}
        for each, spec in (item for link in _LINKS for item in entry.get(link, {}).items()):
            locked = _without_peers(spec["version"] if isinstance(spec, dict) else spec)
            if package := by_id.get(f"{each}@{locked}") or by_id.get(locked.removeprefix("/")):
                found[each] = package
        return found

    for key, entry in snapshots.items():
        if package := by_id.get(_without_peers(key)):
            package.dependencies += resolved(entry).values()
            package.is_optional = entry.get("optional") == "true"
    importers = data.get("importers", {".": data})
    direct = {folder: resolved(importers.get(folder, {})) for folder in workspaces}
    return Graph(name, list(by_id.values()), direct)


def excerpt(text: str, names: Collection[str]) -> str:
    """Return the packages' entries, with the lines at the margin that hold them together."""
    at_margin = (match.start() for match in _AT_MARGIN.finditer(text))
    # Most mentions are of a peer, in the key or the dependencies of another package.
    own = (at for at in offsets_of(names, text) if _BEFORE_KEY(text[max(at - 8, 0) : at]))
    return entries_at(text, (0, *at_margin, *own))


def names(text: str) -> set[str]:
    return set(re.findall(r"""\n  ['"]?/?(@?[^@\s]+)@""", text))


def names_with_scripts(text: str) -> set[str] | None:
    if not re.match(r"lockfileVersion: *['\"]?6", text):
        return None
    marked = (each for each in text.split("\n\n") if "requiresBuild: true" in each)
    return {name for each in marked for name in re.findall(r"(?m)^  '?/(@?[^@\n]+)@", each)}


def _has_install_script(entry: Mapping[str, Any]) -> bool | None:
    """pnpm 8 marks every optional package as needing a build, since it may not have fetched it."""
    return None if "optional" in entry and "requiresBuild" in entry else "requiresBuild" in entry


def _without_peers(key: str) -> str:
    return key.partition("(")[0]
