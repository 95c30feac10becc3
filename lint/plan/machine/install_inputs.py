"""Find the files that an install reads, and which of them it cannot do without."""

import os
from collections.abc import Iterator
from functools import cached_property

from lclint.plan.brought import declared_by, direct_links, locked_dependencies
from lclint.plan.machine.faults import UNLESS, Assumption, Fault, Input
from lclint.plan.machine.state import Launch, State
from lclint.plan.machine.tree import Found
from lclint.plan.ordering import closure
from lclint.plan.runners.manager import InputKind, Manager
from lclint.plan.schedule import is_tarball, present
from lclint.plan.selection import select
from lclint.plan.trace import Run
from lclint.project.approvals import MANIFEST
from lclint.project.detection import YARN_PATHS
from lclint.project.document import Document
from lclint.project.imports import imports_of
from lclint.project.lockfiles.graph import dependencies_first
from lclint.project.lockfiles.loading import find_lockfile, readable_graph
from lclint.project.package import Package, split_spec
from lclint.project.paths import join, relative, resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.structs import Struct, replace

_YARN_PATCH = Regex(r"patch:([^#]+)#(~/)?([\w@.+/-]+)(?:::.*)?").fullmatch
_LOCKS_PNPMFILE = Regex(r"(?m)^pnpmfileChecksum:").search
_LOCKFILE_HEAD = 65_536
_FIELDS = ("dependencies", "devDependencies", "resolutions")
_FIRST_VERSIONS = ("0.0.0", "0.0.1")  # which templates write, and a release replaces
_LOCKED_SETTINGS = ("overrides", "patchedDependencies", "packageExtensions")
_READING_LESS = ("--ignore-workspace", "--ignore-pnpmfile", "--no-workspaces", "--no-lockfile")


class InstallInputs(Struct, frozen=True, dict=True):
    """What one install in an image reads. Equal installs share their answers."""

    _project: Project
    _package: Package | None
    _is_in_workspace: bool
    _request: Request
    _variables: tuple[str, ...]
    _manager: Manager
    _state: State
    _launch: Launch

    def fault(self) -> Fault | None:
        """Return the failure for lack of files that the repository has."""
        if self._request.has_flag(*_READING_LESS):
            return None
        kinds = self._needed_kinds()
        found = (*self._of_yarn(), *self._of_settings(), *self._of_manifests(), *self._of_lock())
        absent = [each for each in found if each.kind in kinds and self._lacks(each.path)]
        absent.sort(key=lambda each: bool(each.assumptions))
        if not absent:
            return None
        path, doubt = absent[0].path, self._find(absent[0].path)
        assumed = (UNLESS[doubt.only_if],) if doubt and doubt.only_if else ()
        name, every = relative(self._project.directory, path), assumed + absent[0].assumptions
        return Fault("input", name, path=path, assumptions=every, inputs=tuple(absent))

    def left_out(self) -> tuple[str, ...]:
        """Return the manifests that the install goes without: all, if their list is absent."""
        project, listing = self._project, self._manager.WORKSPACE_FILE
        is_whole = not (self._request.selection or self._is_in_workspace)
        if listing and is_whole and self._lacks(path := join(project.directory, listing)):
            return path, *(each.document.path for each in project.members())
        if not any(self._lacks(each.document.path) for each in project.packages()):
            return ()
        needed = (*self._workspaces, *closure(self._workspaces, self._links_of))
        return tuple(filter(self._lacks, (each.document.path for each in needed)))

    def _links_of(self, package: Package) -> list[Package]:
        names = declared_by(package, production=self._request.production)
        linked = _linked_siblings(self._project, self._manager, package)
        return [each for each in linked if each.name in names]

    def _find(self, path: str) -> Found | None:
        return self._state.tree.find(self._launch.on_machine(path))

    def _is_named(self, path: str) -> bool:
        """True if an earlier command speaks of the file, and so may have made or changed it."""
        name = os.path.basename(path)
        return name != MANIFEST and name in self._state.named

    def _lacks(self, path: str) -> bool:
        found = self._find(path)
        is_absent = found is None or (found.only_if is not None and not is_tarball(path))
        is_tracked = self._project.checkout.is_tracked
        return bool(is_absent and not self._is_named(path) and is_tracked(path))

    def _is_intact(self, path: str) -> bool:
        found = self._find(path)
        return bool(found and found.is_sure and found.origin == path) and not self._is_named(path)

    @cached_property
    def _members(self) -> dict[Package, None]:
        """Return the workspaces. Without the file that lists them, the manager sees none."""
        listing = self._manager.WORKSPACE_FILE
        if listing and not self._is_intact(join(self._project.directory, listing)):
            return {}
        return dict.fromkeys(self._project.members_for(self._manager.name))

    @cached_property
    def _workspaces(self) -> list[Package]:
        """Return the packages that the install is meant for, whether or not they are there."""
        project, package, request = self._project, self._package, self._request
        if request.selection:
            directory = (package or project).directory
            return select(project, request.selection, directory, list(self._members).copy)
        is_focused = request.built_in == "focus" and not request.has_flag("--all", "-A")
        is_narrow = is_focused or self._is_in_workspace
        return present(package) if is_narrow else present(project.root, *self._members)

    def _needed_kinds(self) -> set[InputKind]:
        manager, project = self._manager, self._project
        frozen = set(manager.pick(manager.FROZEN_INSTALL_NEEDS))
        unfrozen = set(manager.pick(manager.UNFROZEN_INSTALL_NEEDS))
        lockfile = find_lockfile(project, manager.name)
        path = join(project.directory, lockfile.name) if lockfile else ""
        if self._request.verb == "ci":  # a pruned lockfile asks for less
            return frozen if path and self._is_intact(path) else frozen & {*unfrozen, "lockfile"}
        may_be_frozen = (
            any(name == "CI" or "frozen" in name.lower() for name in self._variables)
            or self._request.arguments
            or project.setting(".npmrc", "frozen-lockfile")
            or project.setting("pnpm-workspace.yaml", "frozenLockfile")
        )
        return frozen & unfrozen if may_be_frozen else unfrozen

    def _document(self, name: str) -> Document | None:
        document = self._project.document(name)
        return document if document and self._is_intact(document.path) else None

    def _named(self, kind: InputKind, document: Document, *key: str | int) -> Iterator[Input]:
        if isinstance(path := document.get(*key), str):
            yield Input(kind, resolve(self._project.directory, path), Place(document, key))

    def _of_lock(self) -> Iterator[Input]:
        """Yield the lockfile. A workspace that is copied alone needs its root's, with the root."""
        here, top = self._project, Project(self._project.files, self._project.checkout.top)
        owner = top if top.is_member(here.directory) else here
        lock, site = find_lockfile(owner, self._manager.name), self._launch
        # An earlier install may have written one, and a branch may test for it.
        is_sure = self._state.installed(site.directory) == "nothing" and not site.is_conditional
        if lock and is_sure and not self._find(join(here.directory, lock.name)):
            yield from (Input("lockfile", join(owner.directory, e)) for e in (lock.name, MANIFEST))

    def _of_yarn(self) -> Iterator[Input]:
        file = ".yarnrc.yml" if self._manager.is_berry else ".yarnrc"
        if settings := self._document(file):
            if "YARN_IGNORE_PATH" not in self._variables:
                yield from self._named("yarn path", settings, YARN_PATHS[file])
            plugins = settings.get("plugins")
            for index in range(len(plugins) if isinstance(plugins, list) else 0):
                # Yarn downloads a plugin again if it knows the address.
                if not str(settings.get("plugins", index, "spec")).startswith("http"):
                    yield from self._named("plugin", settings, "plugins", index, "path")

    def _of_settings(self) -> Iterator[Input]:
        project, manager = self._project, self._manager
        for file, *table in manager.pick(manager.PATCH_LISTS):
            if (document := self._document(file)) and isinstance(document.get(*table), dict):
                for key in document.get(*table):
                    yield from self._named("patch", document, *table, key)
        settings = project.document("pnpm-workspace.yaml")
        if settings and "pnpm-workspace.yaml" in manager.pick(manager.SETTINGS):
            for key in filter(settings.get, _LOCKED_SETTINGS):
                yield Input("locked settings", settings.path, Place(settings, (key,)))
        if project.files.has(project.directory, ".pnpmfile.cjs"):
            head = project.files.text(join(project.directory, "pnpm-lock.yaml"), _LOCKFILE_HEAD)
            if _LOCKS_PNPMFILE(head):
                yield Input("locked settings", join(project.directory, ".pnpmfile.cjs"))

    def _of_manifests(self) -> Iterator[Input]:
        chosen = set(self._workspaces)
        if self._request.built_in == "focus":
            chosen.update(closure(self._workspaces, self._links_of))
        for package in present(self._project.root, *self._members):
            for field in _FIELDS if self._is_intact(package.document.path) else ():
                found = (self._of_range(package, field, name) for name in package.mapping(field))
                for each in filter(None, found):
                    is_left_out = field == "devDependencies" and self._request.production
                    if field == "resolutions" or (package in chosen and not is_left_out):
                        yield each
                    elif each.kind == "linked workspace" and package in chosen:
                        yield replace(each, kind="dev workspace")
                    elif each.kind == "linked workspace":
                        yield replace(each, kind="unselected workspace")
        if not self._request.selection:
            yield from (Input("any workspace", each.document.path) for each in self._workspaces)

    def _of_range(self, package: Package, field: str, name: str) -> Input | None:
        project, manager, spec = self._project, self._manager, str(package.mapping(field)[name])
        if ":" not in spec and not project.named(name):
            return None
        place, (protocol, _, rest) = Place(package.document, (field, name)), spec.partition(":")
        if patch := manager.is_berry and _YARN_PATCH(spec):
            path = resolve(project.directory if patch[2] else package.directory, patch[3])
            is_needed = self._lacks(path) and self._brings(*split_spec(patch[1]))
            return Input("patch", path, place) if is_needed else None
        if field == "resolutions":
            return None
        if protocol == "file":
            path = resolve(package.directory, rest)
            return Input("tarball" if is_tarball(rest) else "folder", path, place)
        if protocol == "catalog" and (file := manager.pick(manager.CATALOG_FILE)):
            return Input("catalog", join(project.directory, file), place)
        if (sibling := project.named(name)) and sibling in self._members:
            # For a plain range the manager turns to the registry, which lacks a private package.
            version, links = sibling.data.get("version"), manager.pick(manager.LINKS_PLAIN_RANGES)
            is_own = links and spec.lstrip("^~") in ("*", version)
            if protocol == "workspace" or (is_own and sibling.is_private):
                return Input("linked workspace", sibling.document.path, place)
            if is_own and version in _FIRST_VERSIONS and "publishConfig" not in sibling.data:
                assumed = Assumption(f"{name} {version} is not published")
                return Input("linked workspace", sibling.document.path, place, (assumed,))
        return None

    def _brings(self, name: str, spec: str) -> bool:
        """True if the install brings the package. A stale patch is for a version that is gone."""
        there = [each for each in self._workspaces if self._is_intact(each.document.path)]
        version, lean = spec.removeprefix("npm%3A").removeprefix("npm:"), self._request.production
        found = versions_brought(self._project, self._manager, there, production=lean).get(name)
        return found is not None and (not found or version in found or not version[:1].isdigit())


def versions_brought(
    project: Project, manager: Manager, workspaces: list[Package], *, production: bool
) -> dict[str, set[str]]:
    """Map all that the workspaces depend on to its versions, as far as a lockfile gives them."""
    declared = (name for each in workspaces for name in declared_by(each, production=production))
    found: dict[str, set[str]] = {name: set() for name in declared}
    graph = readable_graph(project, manager.name)
    links = direct_links(graph, project, workspaces, production=production) if graph else ()
    for each in dependencies_first(locked for _, _, locked in links):
        found.setdefault(each.name, set()).add(each.version)
    return found


def _linked_siblings(project: Project, manager: Manager, package: Package) -> Iterator[Package]:
    """Yield the workspaces that the package depends on, unless it takes a registry's copy."""
    for each in project.siblings_needed_by(package):
        if str(package.dependencies()[each.name]).startswith(("workspace:", "file:", "link:")):
            yield each
        elif manager.pick(manager.LINKS_PLAIN_RANGES):
            graph = readable_graph(project, manager.name)
            if graph and each.name not in locked_dependencies(graph, project, package):
                yield each


def forgotten_workspace(
    run: Run, state: State, start: State, launch: Launch, project: Project, manager: Manager
) -> Fault | None:
    """Return the failure of a build that needs a workspace which was left out, or its packages.

    `start` is the state before the whole command, whose scripts bring no workspace.
    """
    built = run.step.package
    seen = state.tree.modules_seen_from(launch.on_machine(built.directory))
    found = next((each for each in seen if each.modules), None)
    modules = found.modules if found and found.is_sure else None
    if not (modules and modules.left_out):
        return None
    listing = join(project.directory, manager.WORKSPACE_FILE)
    # A build often uses only a part of a sibling, so that sibling's own links do not count.
    for package in (built, *_siblings_used(project, manager, built)):
        if package.document.path not in modules.left_out:
            continue
        folder = start.tree.find(launch.on_machine(package.directory))
        if folder is None or folder.only_if:
            path, assumed = package.directory, f"it or its build loads {package.name}"
        elif modules.scope == "all" and (
            name := next(_lacking(project, manager, package, built, modules.left_out), None)
        ):
            path = listing if listing in modules.left_out else package.document.path
            assumed = f"the build needs one of them, such as {name}"
        else:
            continue
        inside = relative(project.directory, path)
        return Fault("workspace", inside, run, path, modules, (Assumption(assumed),))
    return None


def _siblings_used(project: Project, manager: Manager, package: Package) -> list[Package]:
    """Return the linked siblings that the sources import, or else the declared ones."""
    imports = project.files.lasting.ask(imports_of, project.checkout, package.directory)
    loaded = {f"{each.module}/" for each in imports if not (each.is_in_test or each.is_type)}
    return [
        each
        for each in _linked_siblings(project, manager, package)
        if any(module.startswith(f"{each.name}/") for module in loaded)
        or (not imports and each.name in package.mapping("dependencies"))
    ]


def _lacking(
    project: Project, manager: Manager, package: Package, built: Package, left_out: tuple[str, ...]
) -> Iterator[str]:
    """Yield those of the package's dependencies that no other workspace has brought."""
    others = [each for each in project.packages() if each.document.path not in left_out]
    if manager.SKIPS_ABSENT_LINKS or package not in closure(others, project.siblings_needed_by):
        there = versions_brought(project, manager, others, production=False)
        wanted = package.dependencies() if package is built else package.mapping("dependencies")
        yield from (name for name in wanted if name not in there and not project.named(name))
