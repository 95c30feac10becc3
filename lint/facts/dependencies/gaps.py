"""Write notes on the dependencies that a walk of the lockfile passes by, so that none is lost."""

from collections.abc import Collection, Iterator

from lclint.plan.brought import locked_dependencies
from lclint.project.lockfiles.graph import Graph, dependencies_first
from lclint.project.package import Package
from lclint.project.project import Project

_NAMED = 3


def notes_on_gaps(
    graph: Graph, project: Project, workspaces: list[Package], *, installs_all: bool
) -> Iterator[str]:
    """Yield a note for each gap. `installs_all` means all workspaces, with devDependencies."""
    absent = {
        name
        for package in workspaces
        for name, spec in package.dependencies().items()
        if name not in locked_dependencies(graph, project, package)
        and not (project.named(name) or str(spec).startswith(("workspace:", "link:")))
    }
    if absent:
        yield f"{graph.source} lacks {some_of(absent)}, whose scripts cannot be known offline."
    if installs_all:
        reached = set(dependencies_first(x for own in graph.direct.values() for x in own.values()))
        left = [p for p in graph.packages if p not in reached and p.has_install_script is not False]
        if left:
            names = some_of({str(each) for each in left})
            yield f"The plan leaves out {names}: lclint finds no dependant in {graph.source}."


def some_of(names: Collection[str], most: int = _NAMED) -> str:
    """List names in alphabetical order, as in `a, b, c and 2 more`."""
    ordered = sorted(names)
    if len(ordered) > most + 1:
        ordered[most:] = [f"{len(ordered) - most:,} more"]
    return " and ".join(filter(None, (", ".join(ordered[:-1]), ordered[-1])))
