"""Work out whether a dependency's binary is installed at some moment."""

from collections.abc import Callable
from typing import NamedTuple

from lclint.data import names_in, programs_of_kind, table
from lclint.plan.machine.faults import Assumption
from lclint.plan.machine.state import ANY_LIKELY_TOOL, EVERYTHING, State
from lclint.plan.machine.tree import Modules, folders_up_from, joined
from lclint.plan.resolver import Resolver
from lclint.project.checkout import MODULES
from lclint.project.package import PRODUCTION_FIELDS, Package
from lclint.project.project import Project
from lclint.shell.actions import Program
from lclint.structs import Struct

# The names of all that a production install of a project brings; None without a lockfile.
ProductionNames = Callable[[Project], frozenset[str] | None]


class Absence(NamedTuple):
    dependency: str
    modules: Modules | None  # None where nothing is installed
    assumptions: tuple[Assumption, ...] = ()


def dependency_behind(program: Program, package: Package, resolver: Resolver) -> str | None:
    """Return the declared dependency that the program comes from, as a binary or as a file."""
    if program.is_fetched:
        return None
    is_system = program.name in programs_of_kind("system")
    wanted = [] if is_system else resolver.tools.packages_of(program.name)
    if program.name == "node":
        path = next((each for each in program.arguments if each[:1] != "-"), "")
        scope, *rest = path.removeprefix("./").removeprefix(f"{MODULES}/").split("/")
        name = "/".join([scope, *rest[:1]]) if scope.startswith("@") else scope
        wanted = [name] if path.removeprefix("./").startswith(f"{MODULES}/") else []
    root = resolver.projects.of(package.directory).root
    own, shared = package.dependencies(), root.dependencies() if root else ()
    return next((each for each in wanted if each in own or each in shared), None)


class Binaries(Struct, frozen=True):
    resolver: Resolver
    production_names: ProductionNames

    def absence(
        self, program: Program, package: Package, directory: str, state: State, path: str
    ) -> Absence | None:
        """Tell why a binary is not there.

        `directory` is the package's folder on the machine, and `path` the machine's PATH.
        """
        if _may_have_all_above(state, directory):
            return None
        dependency = dependency_behind(program, package, self.resolver)
        if dependency is None:
            return None
        providers = {dependency}
        if program.name != "node":
            providers.update(self.resolver.tools.packages_of(program.name))
        if not (state.named | state.tools).isdisjoint({*providers, EVERYTHING}):
            return None
        if ANY_LIKELY_TOOL in state.tools and (
            not _is_for_contributors(dependency) or state.mentions(dependency)
        ):
            return None
        project = self.resolver.projects.of(package.directory)
        found = list(state.tree.modules_seen_from(directory))
        if ANY_LIKELY_TOOL in state.tools:  # a stray node_modules is as unlikely as a global tool
            found = [each for each in found if each.modules] or found
        for folder in filter(None, path.split(":")):
            on_path = state.tree.find(joined(joined(directory, folder), program.name))
            found += [on_path] if on_path and (on_path.origin or MODULES in folder) else []
        if not found:
            return Absence(dependency, None, _assumed_of_machine(dependency, state))
        own = [("production", folder) for folder in (project.directory, package.directory)]
        if not all(each.is_sure and each.modules and each.modules[:2] in own for each in found):
            return None
        absence = self._left_out(dependency, providers, project, found[0].modules)
        assumed = _assumed_of_machine(dependency, state)
        return absence and absence._replace(assumptions=absence.assumptions + assumed)

    def _left_out(
        self, dependency: str, providers: set[str], project: Project, modules: Modules | None
    ) -> Absence | None:
        declared = {n for each in project.packages() for n in each.dependencies(PRODUCTION_FIELDS)}
        if not declared.isdisjoint(providers) or any(map(project.named, providers)):
            return None
        if not declared.isdisjoint(table("dependencies")["peer-of"].get(dependency, ())):
            return None
        locked = self.production_names(project) if declared else frozenset[str]()
        if locked is not None:
            return Absence(dependency, modules) if locked.isdisjoint(providers) else None
        if _is_for_contributors(dependency):
            return Absence(dependency, modules)
        alone = f"no other dependency brings {dependency} along"
        return Absence(dependency, modules, (Assumption(alone, "a lockfile would show that"),))


def _may_have_all_above(state: State, directory: str) -> bool:
    """True if the nearest node_modules above the folder may hold every dependency."""
    above = folders_up_from(directory.rpartition("/")[0] or "/")
    folders = (joined(each, MODULES) for each in above)
    found = next(filter(None, map(state.tree.find, folders)), None)
    if found and found.modules:
        return found.modules.scope == "all"
    return found is not None and ANY_LIKELY_TOOL not in state.tools


def _is_for_contributors(dependency: str) -> bool:
    return dependency in names_in("dependencies", "for-contributors")


def _assumed_of_machine(dependency: str, state: State) -> tuple[Assumption, ...]:
    if ANY_LIKELY_TOOL in state.tools:
        return (Assumption(f"{dependency} is not installed globally"),)
    if state.mentions(dependency):
        return (Assumption(f"no earlier program installs {dependency}"),)
    return ()
