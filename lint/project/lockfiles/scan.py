"""The installed packages that have install scripts, found without parsing all the others."""

import os
from collections.abc import Iterator

from lclint.project.files import join, resolve
from lclint.project.lockfiles.graph import Locked
from lclint.project.project import Project
from lclint.project.source import ReadError, read_bytes

_HOOKS = ("preinstall", "install", "postinstall")


def installed_with_scripts(project: Project) -> list[Locked] | None:
    """None where nothing is installed."""
    roots = [project.directory]
    if not _names(join(project.directory, "node_modules")):
        return None
    roots += [each.directory for each in project.members()]
    pending = [join(each, "node_modules") for each in roots]
    for store in (resolve(project.directory, f"node_modules/{n}") for n in (".pnpm", ".bun")):
        pending += [resolve(store, f"{each.name}/node_modules") for each in _names(store)]
    found, is_installed = [], False
    while pending:
        for folder in _packages_in(pending.pop()):
            is_installed = True
            pending.append(join(folder, "node_modules"))
            if _may_have_scripts(folder) and (locked := _with_scripts(project, folder)):
                found.append(locked)
    return found if is_installed else None


def _packages_in(modules: str) -> Iterator[str]:
    """A link leads to a workspace, or to a package that is found in its own place."""
    for entry in _names(modules):
        if entry.name.startswith("@"):
            yield from (each.path for each in _names(entry.path))
        elif not entry.name.startswith("."):
            yield entry.path


def _names(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return [each for each in entries if each.is_dir(follow_symlinks=False)]
    except OSError:
        return []


def _may_have_scripts(folder: str) -> bool:
    try:
        has_word = b'install"' in read_bytes(join(folder, "package.json"))
    except ReadError:
        return False
    return has_word or os.path.lexists(join(folder, "binding.gyp"))


def _with_scripts(project: Project, folder: str) -> Locked | None:
    package = project.files.package(folder)
    if package is None:
        return None
    is_addon = project.files.has(folder, "binding.gyp") and package.data.get("gypfile") is not False
    if not (is_addon or any(package.scripts.get(hook) for hook in _HOOKS)):
        return None
    is_particular = not {"os", "cpu", "libc"}.isdisjoint(package.fields)
    version = str(package.data.get("version"))
    return Locked(package.name, version, True, is_for_some_machines=is_particular)
