"""Answer quick questions to the lockfile and node_modules, for rules.

Ask through `Facts.remember`.
"""

from collections.abc import Collection

from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.loading import Lockfile, find_lockfile
from lclint.project.lockfiles.scan import installed_with_scripts
from lclint.project.package import split_spec
from lclint.project.paths import resolve
from lclint.structs import replace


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


def with_install_scripts(facts: Facts) -> list[Locked] | None:
    """Return the dependencies that are known to have install scripts, or None if nothing says."""
    lockfile = facts.remember(lockfile_of)
    try:
        names = lockfile.names_with_scripts() if lockfile else None
    except LclintError:
        return None
    if names is not None:
        marked = (each for each in locked_as(facts, names) or () if each.has_install_script)
        return [each for each in marked if not _is_workspace(facts, each)]
    installed = installed_with_scripts(facts.project)
    locked = locked_as(facts, {each.name for each in installed}) if installed else None
    if locked is None or installed is None:
        return installed
    # node_modules also holds what earlier installs have left behind.
    versions = {(each.name, each.version) for each in installed}
    particular = {each.name for each in installed if each.is_for_some_machines}
    return [
        replace(each, is_for_some_machines=each.is_for_some_machines or each.name in particular)
        for each in locked
        if (each.name, each.version) in versions or each.version == each.source
    ]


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
