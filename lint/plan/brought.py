"""Work out which of a lockfile's packages an install puts on its machine."""

from collections.abc import Iterable, Iterator

from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation, present
from lclint.project.lockfiles.graph import Graph, Locked, dependencies_first
from lclint.project.lockfiles.loading import readable_graph
from lclint.project.package import DEPENDENCY_FIELDS, PRODUCTION_FIELDS, Package
from lclint.project.paths import join, relative
from lclint.project.project import Project


def brought_by(invocation: Invocation, manager: Manager, graph: Graph) -> list[Locked]:
    """Return the dependencies of the workspaces that are installed, however indirect."""
    workspaces = installed_workspaces(invocation, manager)
    production = invocation.request.production
    links = direct_links(graph, invocation.project, workspaces, production=production)
    return dependencies_first(locked for _, _, locked in links)


def installed_workspaces(invocation: Invocation, manager: Manager) -> list[Package]:
    """Return the packages whose dependencies are installed. An image may lack some of them."""
    project, listing = invocation.project, manager.WORKSPACE_FILE
    if listing and not invocation.has_file(join(project.directory, listing)):
        chosen = present(project.root)
    elif invocation.request.selection:
        chosen = invocation.with_dependencies(invocation.members())
    else:
        chosen = project.packages()
    return [each for each in chosen if invocation.has_file(each.document.path)]


def reached_by_rebuild(invocation: Invocation, manager: Manager) -> set[str] | None:
    """Return the only dependencies that a rebuild in the root can reach, or None for any."""
    project, root = invocation.project, invocation.project.root
    reaches_all = manager.pick(manager.REBUILDS_ALL_WORKSPACES) or invocation.request.selection
    is_in_root = project.workspaces and invocation.package is root
    if reaches_all or not (root and is_in_root):
        return None
    graph = readable_graph(project, manager.name)
    below = dependencies_first(locked_dependencies(graph, project, root).values()) if graph else ()
    return {*root.dependencies(), *(each.name for each in below)}


def declared_by(package: Package, *, production: bool) -> Iterable[str]:
    return package.dependencies(PRODUCTION_FIELDS if production else DEPENDENCY_FIELDS)


def locked_dependencies(graph: Graph, project: Project, package: Package) -> dict[str, Locked]:
    """Return what the lockfile holds for a workspace, by the names that the workspace uses."""
    return graph.direct.get(relative(project.directory, package.directory), {})


def direct_links(
    graph: Graph, project: Project, workspaces: list[Package], *, production: bool
) -> Iterator[tuple[Package, str, Locked]]:
    """Yield each workspace with the name and the locked version of each of its dependencies."""
    for package in workspaces:
        wanted = declared_by(package, production=production)
        direct = locked_dependencies(graph, project, package)
        yield from ((package, name, locked) for name, locked in direct.items() if name in wanted)
