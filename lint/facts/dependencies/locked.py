"""Answer quick questions to the lockfile and node_modules, for rules.

Ask through `Facts.remember`.
"""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.plan.brought import locked_dependencies
from lclint.project.lockfiles.graph import Graph, Locked, dependencies_first
from lclint.project.lockfiles.installed import InstalledPackages, installed_with_scripts
from lclint.project.lockfiles.loading import Lockfile, find_lockfile
from lclint.project.lockfiles.script_table import (
    WITH_SCRIPT,
    has_script,
    script_table,
    with_machines,
)
from lclint.project.package import DEPENDENCY_FIELDS, PRODUCTION_FIELDS, Package, split_spec
from lclint.project.paths import resolve
from lclint.project.project import Project
from lclint.structs import replace
from lclint.wording import some_of

OTHERS_MAY_HAVE_SCRIPTS = "other packages may have scripts too, which only an install shows"


def lockfile_of(facts: Facts) -> Lockfile | None:
    """Return the installer's lockfile, or else one that it would be made from."""
    return find_lockfile(facts.project, facts.installer.manager.name, any_manager=True)


def has_many_lockfiles(facts: Facts) -> bool:
    """True if the workspaces have lockfiles of their own.

    pnpm can keep one in each workspace, so that the root's lacks most packages.
    """
    project = facts.project
    return False in (
        project.setting("pnpm-workspace.yaml", "sharedWorkspaceLockfile"),
        project.setting(".npmrc", "shared-workspace-lockfile"),
    )


def locked_as(facts: Facts, names: Collection[str]) -> list[Locked] | None:
    """Return all versions of the named packages, or None if no lockfile can be read."""
    return facts.remember(_locked_as, frozenset(names))


def _locked_as(facts: Facts, names: frozenset[str]) -> list[Locked] | None:
    lockfile = facts.remember(lockfile_of)
    try:
        return lockfile.named(names) if lockfile else None
    except LclintError:
        return None


class WithScripts(NamedTuple):
    """The dependencies that are known to have install scripts."""

    packages: list[Locked]
    likely: frozenset[Locked] = frozenset()  # those that only neighbouring versions speak for
    is_complete: bool = True  # not where the table had to be asked: others may have scripts too


def with_install_scripts(facts: Facts) -> WithScripts:
    """Ask the lockfile, or else node_modules, and the table for whatever is not installed."""
    lockfile = facts.remember(lockfile_of)
    try:
        names = lockfile.names_with_scripts() if lockfile else None
    except LclintError:
        return WithScripts([], is_complete=False)
    if names is not None:
        marked = (each for each in locked_as(facts, names) or () if has_script(each) == "shown")
        return WithScripts([each for each in marked if not _is_workspace(facts, each)])
    installed = facts.remember(_installed)
    listed = _in_table(facts, is_installed=installed is not None)
    likely = frozenset(each for each in listed if has_script(each) == "likely")
    return WithScripts([*(installed or ()), *listed], likely, installed is not None)


def _installed(facts: Facts) -> list[Locked] | None:
    obeys_gypfile = any(each.pick(each.OBEYS_GYPFILE) for each in facts.installer.possible)
    installed = installed_with_scripts(facts.project, obeys_gypfile=obeys_gypfile)
    locked = locked_as(facts, {each.name for each in installed}) if installed else None
    if locked is None or installed is None:
        return installed
    # node_modules also holds what earlier installs have left behind.
    versions = {(each.name, each.version) for each in installed}
    if facts.project.files.is_committed:
        # The base of --since has today's node_modules, so an updated copy speaks for the older one.
        updated = {name for name, _ in versions - {(each.name, each.version) for each in locked}}
        versions |= {
            (e.name, e.version) for e in locked if e.name in updated and has_script(e) != "none"
        }
    particular = {each.name for each in installed if each.is_for_some_machines}
    return [
        replace(each, is_for_some_machines=each.is_for_some_machines or each.name in particular)
        for each in locked
        if (each.name, each.version) in versions or each.version == each.source
    ]


def _in_table(facts: Facts, *, is_installed: bool) -> list[Locked]:
    """Return the dependencies that the table gives scripts, and that no installed copy answers."""
    lockfile = facts.remember(lockfile_of)
    try:
        locked = lockfile.among(script_table().packages.keys()) if lockfile else None
    except LclintError:
        return []
    if locked is None and facts.choices.is_from_command_line and not is_installed:
        locked = as_declared(facts.project)
    found = [with_machines(each) for each in locked or () if has_script(each) in WITH_SCRIPT]
    if not is_installed:
        return found
    copies = InstalledPackages(facts.project)
    anywhere = {(e.name, e.version) for e in facts.remember(_installed) or ()}
    return [e for e in found if (e.name, e.version) not in anywhere and not copies.find(e)]


def as_declared(
    project: Project, workspaces: list[Package] | None = None, *, production: bool = False
) -> list[Locked]:
    """Return the versions that the manifests' ranges may come to, where there is no lockfile."""
    table, fields = script_table(), PRODUCTION_FIELDS if production else DEPENDENCY_FIELDS
    wanted = {
        (name, table.newest_for(name, str(spec)))
        for package in (project.packages() if workspaces is None else workspaces)
        for name, spec in package.dependencies(fields).items()
        if name in table.packages and not project.named(name)
    }
    return [Locked(name, version) for name, version in sorted(wanted)]


def _is_workspace(facts: Facts, locked: Locked) -> bool:
    """True if it is a workspace. npm lists those with their folder as the source."""
    if locked.source != f"file:{locked.folder}":
        return False
    folder = resolve(facts.project.directory, locked.folder)
    return facts.project.is_member(folder) or not facts.project.files.package(folder)


def declared_dependencies(facts: Facts) -> set[str]:
    """Return the packages that the workspaces ask for, by their own names and by their aliases."""
    wanted = [item for each in facts.project.packages() for item in each.dependencies().items()]
    aliased = (str(spec)[4:] for _, spec in wanted if str(spec).startswith("npm:"))
    return {name for name, _ in wanted} | {split_spec(each)[0] for each in aliased}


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
