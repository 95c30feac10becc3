"""Sort workspaces and tasks in the order of their dependencies."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

from lclint.grouping import grouped
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.shell.actions import WorkspaceOrder

Node = TypeVar("Node", bound=Hashable)
ALL_LINKS = DEPENDENCY_FIELDS[:3]


def waves_of(graph: Mapping[Node, Iterable[Node]]) -> list[list[Node]]:
    """Sort the nodes of a graph, each given with those that it waits for, into waves.

    Nodes that wait for each other in a circle share the last wave.
    """
    waiting = {node: set(needs) for node, needs in graph.items()}
    followers = grouped((need, node) for node, needs in waiting.items() for need in needs)
    waves = [[node for node, needs in waiting.items() if not needs]]
    while waves[-1]:
        waves.append([])
        for node in waves[-2]:
            for follower in followers.get(node, ()):
                waiting[follower].remove(node)
                if not waiting[follower]:
                    waves[-1].append(follower)
    waves[-1] = [node for node, needs in waiting.items() if needs]
    return [wave for wave in waves if wave]


def levels(packages: list[Package], fields: tuple[str, ...] = ALL_LINKS) -> list[list[Package]]:
    """Sort packages into levels.

    Each level needs only the levels before it. Packages in a cycle share the last one.
    """
    if len(packages) < 2:
        return [packages]
    index_of = {package.name: index for index, package in enumerate(packages)}
    graph = {
        index: {index_of[name] for name in each.dependencies(fields) if name in index_of} - {index}
        for index, each in enumerate(packages)
    }
    return [[packages[index] for index in sorted(wave)] for wave in waves_of(graph)]


def in_waves(
    packages: list[Package], order: WorkspaceOrder, links: tuple[str, ...] = ALL_LINKS
) -> Iterator[tuple[Package, int | None]]:
    """Yield each package with its wave: those that share one may run at once."""
    if order == "declared" or len(packages) < 2:
        return ((package, None) for package in packages)
    groups = [packages] if order == "at once" else levels(packages, links)
    return ((package, wave) for wave, group in enumerate(groups) for package in group)


def by_name(packages: list[Package]) -> list[Package]:
    return sorted(packages, key=lambda package: package.name)


def closure(start: Iterable[Node], step: Callable[[Node], Iterable[Node]]) -> list[Node]:
    """Return all that one or more steps reach."""
    found: dict[Node, None] = {}
    pending = list(start)
    while pending:
        for node in step(pending.pop()):
            if node not in found:
                found[node] = None
                pending.append(node)
    return list(found)
