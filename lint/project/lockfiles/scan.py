"""Find the installed packages that have install scripts, found without parsing all the others."""

import os
from collections.abc import Iterator

from lclint.project.files import Files
from lclint.project.lockfiles.graph import Locked
from lclint.project.package import split_spec
from lclint.project.paths import join
from lclint.project.project import Project
from lclint.project.source import ReadError

_HOOKS = ("preinstall", "install", "postinstall")


def installed_with_scripts(project: Project) -> list[Locked] | None:
    """Return the installed packages that have install scripts, or None if nothing is installed."""
    files, modules = project.files, join(project.directory, "node_modules")
    if not _subfolders(files, modules):
        return None
    stores = (join(modules, name) for name in (".pnpm", ".bun"))
    folders = [each for store in stores for each in _in_store(files, store)]
    pending = [modules, *(join(each.directory, "node_modules") for each in project.members())]
    for holder in pending:
        for folder in _packages_in(files, holder):
            folders.append(folder)
            pending.append(join(folder, "node_modules"))
    found = (_with_scripts(project, each) for each in folders if _may_have_scripts(files, each))
    return [each for each in found if each] if folders else None


def _in_store(files: Files, store: str) -> Iterator[str]:
    """Yield a store's packages. An entry's name, `@scope+name@version`, spares listing it."""
    for entry in _subfolders(files, store):
        name, version = split_spec(entry)
        holder = join(join(store, entry), "node_modules")
        if version:
            yield join(holder, name.replace("+", os.sep))
        else:
            yield from _packages_in(files, holder)


def _packages_in(files: Files, modules: str) -> Iterator[str]:
    """Yield the packages that are no links: a link leads to a workspace or into a store."""
    for name in _subfolders(files, modules):
        path = join(modules, name)
        if name.startswith("@"):
            yield from (join(path, each) for each in _subfolders(files, path))
        elif not name.startswith("."):
            yield path


def _subfolders(files: Files, folder: str) -> list[str]:
    return [name for name, kind in files.children(folder).items() if kind == "folder"]


def _may_have_scripts(files: Files, folder: str) -> bool:
    try:
        has_word = b'install"' in files.read(join(folder, "package.json"))
    except ReadError:
        return False
    return has_word or files.has(folder, "binding.gyp")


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
