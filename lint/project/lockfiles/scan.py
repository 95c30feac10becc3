"""The installed packages that have install scripts, found without parsing all the others."""

import os
from collections.abc import Iterator

from lclint.project.files import join
from lclint.project.lockfiles.graph import Locked
from lclint.project.package import split_spec
from lclint.project.project import Project
from lclint.project.source import ReadError, read_bytes

_HOOKS = ("preinstall", "install", "postinstall")


def installed_with_scripts(project: Project) -> list[Locked] | None:
    """None where nothing is installed."""
    modules = join(project.directory, "node_modules")
    if not _names(modules):
        return None
    folders = [each for store in (".pnpm", ".bun") for each in _in_store(join(modules, store))]
    pending = [modules, *(join(each.directory, "node_modules") for each in project.members())]
    for holder in pending:
        for folder in _packages_in(holder):
            folders.append(folder)
            pending.append(join(folder, "node_modules"))
    found = (_with_scripts(project, each) for each in folders if _may_have_scripts(each))
    return [each for each in found if each] if folders else None


def _in_store(store: str) -> Iterator[str]:
    """An entry is named `@scope+name@version`, which spares listing it."""
    for entry in _names(store):
        name, version = split_spec(entry.name)
        holder = join(entry.path, "node_modules")
        yield from [join(holder, name.replace("+", os.sep))] if version else _packages_in(holder)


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
