"""Define the packages that an install brings in, whichever format they were read from."""

import re
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

from lclint.structs import Struct, field

# A longer chain of dependants keeps its two ends: whole, their size grows with the square.
CHAIN_LENGTH = 40
GAP = "..."
_ENDS = CHAIN_LENGTH // 2 - 1


class Locked(Struct, eq=False):
    name: str
    version: str
    has_install_script: bool | None = None  # None where the lockfile does not say
    folder: str = ""  # from the root, where the format says so
    systems: tuple[str, ...] = ()  # its `os`
    source: str = ""  # a folder, tarball or repository; empty for a registry
    is_for_some_machines: bool = False  # it names an `os`, `cpu` or `libc`
    is_optional: bool = False  # where the format says so
    is_bundled: bool = False
    tarball: str = ""  # its SHA-512 hash or else its address, where the format says so
    lacks_url: bool = False  # npm's lockfile has no `resolved` for it
    dependencies: list["Locked"] = field(default_factory=list)
    peers: dict[str, str] = field(default_factory=dict)  # the ranges of those that it requires

    def __str__(self) -> str:
        return f"{self.name}@{self.version}"


class Graph(Struct, frozen=True):
    source: str  # the lockfile's name, or `node_modules`
    packages: list[Locked]
    # By each workspace's folder from the root (`.` for the root), then by the name that it uses.
    direct: dict[str, dict[str, Locked]]


def required_peers(entry: Mapping[str, Any]) -> dict[str, str]:
    """Return the peers of a lockfile's entry, without the optional ones."""
    optional = {*entry.get("peerDependenciesMeta", ()), *entry.get("optionalPeers", ())}
    return {k: str(v) for k, v in entry.get("peerDependencies", {}).items() if k not in optional}


def source_in(version: str) -> str:
    """Return what a lockfile has in place of a version, where the package is from no registry."""
    return "" if re.match(r"\d[\w.+-]*$", version) else version


def chains(starts: Iterable[tuple[str, Locked]]) -> dict[Locked, tuple[str, ...]]:
    """Return all that the starts bring in, each with its shortest chain of dependants.

    A start is a workspace's name and one of its dependencies.
    """
    found: dict[Locked, tuple[str, ...]] = {}
    pending: deque[tuple[Locked, tuple[str, ...]]] = deque((each, (by,)) for by, each in starts)
    while pending:
        package, chain = pending.popleft()
        if package not in found:
            found[package] = chain
            longer = (*chain, str(package))
            if len(longer) > CHAIN_LENGTH:
                longer = (*longer[:_ENDS], GAP, *longer[-_ENDS:])
            pending.extend((each, longer) for each in package.dependencies)
    return found


def dependencies_first(starts: Iterable[Locked]) -> list[Locked]:
    ordered: list[Locked] = []
    seen: set[Locked] = set()
    pending = [(each, False) for each in reversed(list(starts))]
    while pending:
        package, is_done = pending.pop()
        if is_done:
            ordered.append(package)
        elif package not in seen:
            seen.add(package)
            pending += [(package, True), *((each, False) for each in package.dependencies[::-1])]
    return ordered
