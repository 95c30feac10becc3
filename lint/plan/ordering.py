"""Workspaces in the order of their dependencies."""

from lclint.project.package import DEPENDENCY_FIELDS, Package

ALL_LINKS = DEPENDENCY_FIELDS[:3]


def levels(packages: list[Package], fields: tuple[str, ...] = ALL_LINKS) -> list[list[Package]]:
    """Each level needs only the levels before it. Packages in a cycle share the last one."""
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
