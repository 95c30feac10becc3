"""Keep the peers that only the old manager installed, and list those that npm refuses."""

from collections.abc import Iterator

from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.settings.links import is_range
from lclint.plan.brought import locked_dependencies
from lclint.plan.runners.manager import Manager
from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.ranges import satisfies
from lclint.wording import first_of

_Addition = tuple[Package, str, str, str]  # with the field, the name and the range


def installs_peers(project: Project, manager: Manager) -> bool:
    if manager.name == "npm":
        is_off = project.setting(".npmrc", "legacy-peer-deps") in (True, "true")
    else:
        settings = (".npmrc", "auto-install-peers"), ("pnpm-workspace.yaml", "autoInstallPeers")
        is_off = manager.name == "pnpm" and any(
            project.setting(*each) in (False, "false") for each in settings
        )
    return manager.pick(manager.INSTALLS_PEERS) and not is_off


def own_peers(package: Package) -> dict[str, str]:
    """Return the peers that a package requires, and does not itself install."""
    optional = package.mapping("peerDependenciesMeta")
    return {
        name: spec
        for name, spec in package.mapping("peerDependencies").items()
        if isinstance(spec, str) and name not in package.dependencies() and name not in optional
    }


def carry_peers(migration: Migration) -> None:
    project, old, new = migration.project, migration.old, migration.new
    if installs_peers(project, old) and not installs_peers(project, new):
        _declare_peers(migration)
    elif new.name == "npm" != old.name and installs_peers(project, new):
        _list_conflicts(migration)


def _declare_peers(migration: Migration) -> None:
    project, graph, label = migration.project, migration.source.lockfile, migration.new.label
    draft, names = Draft(), dict[str, None]()
    additions = [
        *_of_workspaces(project, graph),
        *(_of_dependencies(project, graph) if graph else ()),
    ]
    for package, field, name, spec in additions:
        if draft.current(package.document).get(field, name) is None:
            draft.set(package.document, (field, name), spec)
            names[name] = None
    migration.accept(draft, f"declared {first_of([*names])}, since {label} installs no peers")
    needed = (name for package in project.packages() for name in package.dependencies())
    if graph is None and not all(map(project.named, needed)):
        text = f"{label} installs no peer dependencies: add those that its first install warns of"
        migration.to_do.append(Note(text))


def _of_workspaces(project: Project, graph: Graph | None) -> Iterator[_Addition]:
    shared = project.root.dependencies() if project.root else {}
    for package in project.packages():
        locked = locked_dependencies(graph, project, package) if graph else {}
        for name, spec in own_peers(package).items():
            if name not in shared and not project.named(name):
                is_locked = name in locked and satisfies(locked[name].version, spec)
                kept = _range_around(locked[name].version, spec) if is_locked else spec
                yield package, "devDependencies", name, kept
        # An application has to provide them where devDependencies are left out.
        for sibling in map(project.named, package.mapping("dependencies")):
            for name, spec in own_peers(sibling).items() if sibling and package.is_private else ():
                is_provided = name in package.dependencies() or name in own_peers(package)
                if not (is_provided or name in shared or project.named(name)):
                    yield package, "dependencies", name, spec


def _of_dependencies(project: Project, graph: Graph) -> Iterator[_Addition]:
    """Yield the locked packages that nothing but a peer dependency brings in."""
    seen: set[Locked] = set()
    present = {package.name for package in project.packages()}
    for field in ("dependencies", "optionalDependencies", "devDependencies"):
        pending = [
            (package, name, locked)
            for package in project.packages()
            for name, locked in locked_dependencies(graph, project, package).items()
            if name in package.mapping(field)
        ]
        present.update(name for _, name, _ in pending)
        wanted: list[tuple[Package, Locked, str]] = []
        while pending or wanted:
            if not pending:
                package, locked, spec = wanted.pop()
                is_declared = locked.name in package.dependencies() or locked.name in own_peers(
                    package
                )
                if locked.name in present or is_declared or locked.source:
                    continue
                yield package, field, locked.name, _range_around(locked.version, spec)
                pending.append((package, locked.name, locked))
            package, name, locked = pending.pop()
            present.add(name)
            for needed in () if locked in seen else locked.dependencies:
                if needed.name in locked.peers:
                    wanted.append((package, needed, locked.peers[needed.name]))
                else:
                    pending.append((package, needed.name, needed))
            seen.add(locked)


def _range_around(version: str, wanted: str) -> str:
    """Return `^version`, unless that would allow more than the peer's own range does."""
    major = version.partition(".")[0]
    return f"^{version}" if satisfies(f"{major}.9999.0", wanted) else version


def _list_conflicts(migration: Migration) -> None:
    """List the peers whose range a workspace does not meet. Only npm fails on those."""
    project, graph = migration.project, migration.source.lockfile
    for package in project.packages():
        direct = locked_dependencies(graph, project, package) if graph else {}
        for locked in direct.values():
            for name, spec in locked.peers.items():
                if name in direct and is_range(spec) and not satisfies(direct[name].version, spec):
                    text = (
                        f"{package.name}: npm refuses {direct[name]}, since {locked.name} wants "
                        f"{name}@{spec}; mend the range, or set `legacy-peer-deps` in .npmrc"
                    )
                    field = next((f for f in package.fields if name in package.mapping(f)), "")
                    migration.by_hand.append(Note(text, Place(package.document, (field, name))))
