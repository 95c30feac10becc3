"""Quick questions to the lockfile and node_modules, for rules. Ask through `Facts.remember`."""

from collections.abc import Collection
from dataclasses import replace

from lclint.errors import LclintError
from lclint.facts.project_facts import Facts
from lclint.project.lockfiles.graph import Locked
from lclint.project.lockfiles.loading import Lockfile, find_lockfile
from lclint.project.lockfiles.scan import installed_with_scripts
from lclint.project.package import split_spec


def lockfile_of(facts: Facts) -> Lockfile | None:
    """The installer's own; where it has none, one that it would be made from."""
    return find_lockfile(facts.project, facts.installer.manager.name, any_manager=True)


def has_many_lockfiles(facts: Facts) -> bool:
    """pnpm can keep one in each workspace, so that the root's lacks most packages."""
    project = facts.project
    return False in (
        project.setting("pnpm-workspace.yaml", "sharedWorkspaceLockfile"),
        project.setting(".npmrc", "shared-workspace-lockfile"),
    )


def locked_as(facts: Facts, names: Collection[str]) -> list[Locked] | None:
    """All versions of the named packages. None where no lockfile can be read."""
    lockfile = facts.remember(lockfile_of)
    try:
        return lockfile.named(names) if lockfile else None
    except LclintError:
        return None


def with_install_scripts(facts: Facts) -> list[Locked] | None:
    """The dependencies that are known to have some. None where nothing says."""
    lockfile = facts.remember(lockfile_of)
    try:
        names = lockfile.names_with_scripts() if lockfile else None
    except LclintError:
        return None
    if names is not None:
        return [each for each in locked_as(facts, names) or () if each.has_install_script]
    installed = installed_with_scripts(facts.project)
    locked = locked_as(facts, {each.name for each in installed}) if installed else None
    if locked is None or installed is None:
        return installed
    # node_modules also holds what earlier installs have left behind.
    return [
        replace(each, is_for_some_machines=each.is_for_some_machines or copy.is_for_some_machines)
        for each in locked
        for copy in installed
        if each.name == copy.name and each.version in (copy.version, each.source)
    ]


def declared_dependencies(facts: Facts) -> set[str]:
    """The packages that the workspaces ask for, by their own names and by their aliases."""
    wanted = [item for each in facts.project.packages() for item in each.dependencies().items()]
    aliased = (str(spec)[4:] for _, spec in wanted if str(spec).startswith("npm:"))
    return {name for name, _ in wanted} | {split_spec(each)[0] for each in aliased}
