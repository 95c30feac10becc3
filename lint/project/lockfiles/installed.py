"""Read dependencies' own manifests, from node_modules or Yarn's cache."""

import io
import os
import zlib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import takewhile

from lclint import limits
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.package import Package, split_spec
from lclint.project.paths import ancestors, is_within, join, relative, resolve
from lclint.project.project import Project
from lclint.project.source import ReadError, decode
from lclint.structs import Struct

_INSTALLED_LINKS = ("dependencies", "optionalDependencies")
_HOOKS = ("preinstall", "install", "postinstall")
_STORES = ("node_modules/.pnpm", "node_modules/.bun")
_NESTING = 6  # how many dependants deep a package is looked for


class InstalledCopy(Struct, frozen=True):
    package: Package
    has_gyp_file: bool

    def install_scripts(self, *, obeys_gypfile: bool) -> dict[str, str]:
        own = self.package.scripts
        is_declined = obeys_gypfile and self.package.data.get("gypfile") is False
        if self.has_gyp_file and not is_declined and "preinstall" not in own:
            own = {"install": "node-gyp rebuild"} | own
        return {hook: text for hook in _HOOKS if (text := own.get(hook))}


class InstalledPackages:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._files = project.files
        self._root = project.directory

    def find(self, locked: Locked, chain: tuple[str, ...] = ()) -> InstalledCopy | None:
        """Find a package's installed copy.

        `chain` is its dependants, under whose folders it may be nested.
        """
        for folder in self._folders(locked, chain):
            package = self._files.package(folder)
            # In some lockfiles a source stands in place of the version.
            if package and locked.version in (package.data.get("version"), locked.source):
                return InstalledCopy(package, self._files.has(folder, "binding.gyp"))
        prefix = f"{locked.name.replace('/', '-')}-npm-{locked.version}-"
        archives = (
            join(f, n) for f, names in self._caches.items() for n in _starting(names, prefix)
        )
        copies = (_from_archive(self._files, path, locked.name) for path in archives)
        return next(filter(None, copies), None)

    def graph(self) -> Graph | None:
        """Return what node_modules holds, for a project with no lockfile."""
        by_folder: dict[str, Locked] = {}
        pending: list[tuple[Locked, Package]] = []

        def resolved(start: str, names: Iterable[str]) -> dict[str, Locked]:
            found = {}
            for name in names:
                if package := self.look_up(start, name):
                    if package.directory not in by_folder:
                        folder = relative(self._root, package.directory)
                        version = str(package.data.get("version"))
                        locked = Locked(package.name, version, folder=folder)
                        by_folder[package.directory] = locked
                        pending.append((locked, package))
                    found[name] = by_folder[package.directory]
            return found

        workspaces = self._project.packages()
        direct = {
            relative(self._root, p.directory): resolved(p.directory, p.dependencies())
            for p in workspaces
        }
        for locked, package in pending:
            needed = resolved(package.directory, package.dependencies(_INSTALLED_LINKS))
            locked.dependencies = list(needed.values())
        return Graph("node_modules", list(by_folder.values()), direct) if by_folder else None

    def look_up(self, start: str, name: str) -> Package | None:
        """Find a package as Node.js would from `start`. A link to a workspace is no dependency."""
        real_root = self._files.real_path(self._root)
        for base in ancestors(self._files.real_path(start)):
            if not is_within(real_root, base):
                break
            folder = self._files.real_path(resolve(base, f"node_modules/{name}"))
            if "node_modules" in relative(real_root, folder) and self._files.package(folder):
                return self._files.package(folder)
        return None

    def _folders(self, locked: Locked, chain: tuple[str, ...]) -> Iterator[str]:
        own = f"node_modules/{locked.name}"
        yield resolve(self._root, locked.folder or own)
        prefix = f"{locked.name.replace('/', '+')}@{'' if locked.source else locked.version}"
        for store, names in self._stores.items():
            yield from (resolve(store, f"{name}/{own}") for name in _starting(names, prefix))
        workspace = self._project.named(chain[0]) if chain else None
        nested = [f"node_modules/{split_spec(each)[0]}" for each in chain[1:][-_NESTING:]]
        for base in dict.fromkeys((self._root, workspace.directory if workspace else self._root)):
            if self._files.has(base, "node_modules"):
                paths = ("/".join([*nested[i:], own]) for i in range(len(nested) + 1))
                yield from filter(self._files.is_folder, (resolve(base, path) for path in paths))
        # Under an alias, the folder has the name that the dependant gave it.
        dependant = workspace.dependencies() if workspace else {}
        for alias, spec in dependant.items():
            if str(spec).startswith(f"npm:{locked.name}@"):
                yield resolve(self._root, f"node_modules/{alias}")

    @cached_property
    def _stores(self) -> dict[str, list[str]]:
        return self._listings(resolve(self._root, each) for each in _STORES)

    @cached_property
    def _caches(self) -> dict[str, list[str]]:
        own = self._project.setting(".yarnrc.yml", "cacheFolder") or ".yarn/cache"
        shared = os.environ.get("YARN_GLOBAL_FOLDER") or os.path.expanduser("~/.yarn/berry")
        others = [os.path.join(shared, "cache")] if self._files.has(self._root, "yarn.lock") else []
        return self._listings([resolve(self._root, str(own)), *others])

    def _listings(self, folders: Iterable[str]) -> dict[str, list[str]]:
        return {folder: sorted(self._files.children(folder)) for folder in folders}


def _starting(names: list[str], prefix: str) -> Iterator[str]:
    later = (names[index] for index in range(bisect_left(names, prefix), len(names)))
    return takewhile(lambda name: name.startswith(prefix), later)


def _from_archive(files: Files, path: str, name: str) -> InstalledCopy | None:
    import zipfile  # it takes 12 ms to load, and only Yarn's zero-installs need it

    inside = f"node_modules/{name}"
    try:
        content = io.BytesIO(files.read(path, limits.LOCKFILE_BYTES))
        with (
            zipfile.ZipFile(content) as archive,
            archive.open(f"{inside}/package.json") as manifest,
        ):
            source = decode(manifest.read(limits.FILE_BYTES))
            has_gyp_file = f"{inside}/binding.gyp" in archive.namelist()
    except (OSError, EOFError, KeyError, RuntimeError, ReadError, zipfile.BadZipFile, zlib.error):
        return None
    return InstalledCopy(Package(path, Document(join(path, "package.json"), source)), has_gyp_file)


def installed_with_scripts(project: Project, *, obeys_gypfile: bool) -> list[Locked] | None:
    """Return the packages that have install scripts, or None if nothing is installed.

    The manifests of the others are not parsed.
    """
    files, modules = project.files, join(project.directory, "node_modules")
    if not _subfolders(files, modules):
        return None
    folders = [e for store in _STORES for e in _in_store(files, resolve(project.directory, store))]
    pending = [modules, *(join(each.directory, "node_modules") for each in project.members())]
    for holder in pending:
        for folder in _packages_in(files, holder):
            folders.append(folder)
            pending.append(join(folder, "node_modules"))
    found = (_with_scripts(files, each, obeys_gypfile) for each in folders)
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


def _with_scripts(files: Files, folder: str, obeys_gypfile: bool) -> Locked | None:
    try:
        has_word = b'install"' in files.read(join(folder, "package.json"))
    except ReadError:
        return None
    has_gyp_file = files.has(folder, "binding.gyp")
    package = files.package(folder) if has_word or has_gyp_file else None
    copy = package and InstalledCopy(package, has_gyp_file)
    if not (package and copy and copy.install_scripts(obeys_gypfile=obeys_gypfile)):
        return None
    is_particular = not {"os", "cpu", "libc"}.isdisjoint(package.fields)
    version = str(package.data.get("version"))
    return Locked(package.name, version, True, is_for_some_machines=is_particular)
