"""Sort workspaces in the order of their dependencies."""

from collections.abc import Callable, Iterator

from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.shell.actions import WorkspaceOrder

ALL_LINKS = DEPENDENCY_FIELDS[:3]


def levels(packages: list[Package], fields: tuple[str, ...] = ALL_LINKS) -> list[list[Package]]:
    """Sort packages into levels.

    Each level needs only the levels before it. Packages in a cycle share the last one.
    """
    if len(packages) < 2:
        return [packages]
    index_of = {package.name: index for index, package in enumerate(packages)}
    dependants: list[list[int]] = [[] for _ in packages]
    waiting = [0] * len(packages)
    for index, package in enumerate(packages):
        for name in package.dependencies(fields):
            if index_of.get(name, index) != index:
                dependants[index_of[name]].append(index)
                waiting[index] += 1
    found = []
    ready = [index for index, count in enumerate(waiting) if count == 0]
    while ready:
        found.append([packages[index] for index in sorted(ready)])
        freed = []
        for index in ready:
            for dependant in dependants[index]:
                waiting[dependant] -= 1
                if waiting[dependant] == 0:
                    freed.append(dependant)
        ready = freed
    in_cycles = [package for package, count in zip(packages, waiting, strict=True) if count]
    return [*found, in_cycles] if in_cycles else found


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


def closure(start: list[Package], step: Callable[[Package], list[Package]]) -> list[Package]:
    """Return all that one or more steps reach."""
    found: dict[str, Package] = {}
    pending = list(start)
    while pending:
        for package in step(pending.pop()):
            if package.directory not in found:
                found[package.directory] = package
                pending.append(package)
    return list(found.values())
