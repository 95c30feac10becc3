"""Rewrite the ranges that the new manager cannot read, and carry catalogs and overrides over."""

import os
import re
from collections.abc import Callable
from typing import Any

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.settings.links import Dependency, is_range
from lclint.fixes.migration.settings.peers import installs_peers, own_peers
from lclint.plan.runners.manager import Manager
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import replace
from lclint.wording import first_of

Catalogs = dict[str, dict[str, Any]]  # by name; the unnamed one is `default`

READERS: dict[str, Callable[[Manager], bool]] = {
    "patch": lambda manager: manager.is_berry,
    "portal": lambda manager: manager.is_berry,
    "exec": lambda manager: manager.is_berry,
    "link": lambda manager: manager.name in ("yarn", "pnpm"),  # Bun's is a global link
    "jsr": lambda manager: manager.is_berry or manager.name == "pnpm",
}
_REPOSITORY = Regex(
    r"(?:git(?:\+\w+|hub|lab)?|bitbucket|gist):|git@|\w[\w.-]*/[\w.-]+(?:#|$)|https?:[^#]*\.git(?:#|$)"
).match
_PARENT_AND_CHILD = Regex(r"(?:@[\w.-]+/)?[\w.-]+/(?:@[\w.-]+/)?[\w.-]+").fullmatch  # Yarn's
_NAME_AND_RANGE = Regex(r"((?:@[\w.-]+/)?[\w.-]+)(?:@([^/]+))?").fullmatch
_NAMES_PARENT = Regex(r"[^\s@|]>").search  # pnpm's `a>b`, and not its `a@>1`


def catalog_place(migration: Migration, manager: Manager) -> Place | None:
    """Return the mapping that holds a manager's catalogs, or None if it has none."""
    root, file = migration.project.root, manager.pick(manager.CATALOG_FILE)
    if file and file != "package.json":
        return Place(migration.new_or_existing(file))
    if file and root:
        is_nested = not {"catalog", "catalogs"}.isdisjoint(root.mapping("workspaces"))
        return Place(root.document, ("workspaces",) if is_nested else ())
    return None


def old_catalogs(migration: Migration) -> Catalogs:
    place = catalog_place(migration, migration.old)
    if place is None:
        return {}
    named, default = (place.document.get(*place.path, key) for key in ("catalogs", "catalog"))
    found = (named if isinstance(named, dict) else {}) | ({"default": default} if default else {})
    return {name: each for name, each in found.items() if isinstance(each, dict)}


def from_catalog(catalogs: Catalogs, name: str, spec: str) -> str:
    if not spec.startswith("catalog:"):
        return spec
    catalog = spec.removeprefix("catalog:").strip() or "default"
    found = catalogs.get(catalog, {}).get(name)
    if found is None:
        raise NoFixError(f"the catalog `{catalog}` does not hold it")
    return str(found)


def carry_catalogs(migration: Migration) -> None:
    catalogs, new = old_catalogs(migration), migration.new
    source, target = (catalog_place(migration, each) for each in (migration.old, new))
    if not catalogs or source is None or target is None or migration.is_same_dialect:
        return
    if new.is_berry and not migration.switches:
        key = "catalog" if source.document.get(*source.path, "catalog") else "catalogs"
        text = f"{new.label} reads catalogs from .yarnrc.yml, to which --switch copies them"
        migration.by_hand.append(Note(text, replace(source, path=(*source.path, key))))
        return
    draft = Draft()
    for name, entries in catalogs.items():
        path = (*target.path, *(("catalog",) if name == "default" else ("catalogs", name)))
        missing = {k: str(v) for k, v in entries.items() if target.document.get(*path, k) is None}
        if target.document.get(*path) is None and missing:
            draft.set(target.document, path, missing)
        else:
            for key, spec in missing.items():
                draft.set(target.document, (*path, key), spec)
    migration.accept(draft, f"copied the catalogs to where {new.label} reads them")


def carry_ranges(migration: Migration) -> None:
    catalogs, has_catalogs = old_catalogs(migration), bool(catalog_place(migration, migration.new))
    draft, changed = Draft(), dict[str, dict[str, None]]()
    for package in migration.project.packages():
        for field in DEPENDENCY_FIELDS:
            for name, spec in package.mapping(field).items():
                if not isinstance(spec, str):
                    continue
                try:
                    plain = from_catalog(catalogs, name, spec) if catalogs else spec
                    readable = _readable(migration, package, field, name, plain)
                except NoFixError as error:
                    text = f"{migration.new.label} cannot read `{name}@{spec}`: {error}"
                    migration.by_hand.append(Note(text, Place(package.document, (field, name))))
                    continue
                if readable != (plain if has_catalogs else spec):
                    draft.set(package.document, (field, name), readable)
                    protocol, colon, _ = spec.partition(":")
                    kind = f"`{protocol}:`" if colon else "workspaces'"
                    changed.setdefault(kind, {})[package.name] = None
    where = (f"{kind} ranges in {first_of([*names])}" for kind, names in changed.items())
    migration.accept(draft, f"wrote out the {' and the '.join(where)}")


def _readable(migration: Migration, package: Package, field: str, name: str, spec: str) -> str:
    old, new = migration.old, migration.new
    protocol, _, rest = spec.partition(":")
    dependency = Dependency(migration, package, name, spec)
    if field == "peerDependencies" and ":" not in spec:
        # Where no peers are installed, such a range found the workspace at the root.
        is_fetched = name in own_peers(package) and installs_peers(migration.project, new)
        was_linked = not installs_peers(migration.project, old) or dependency.origin(old) == "link"
        is_member = migration.project.named(name) not in (None, migration.project.root)
        if is_fetched and is_member and was_linked and dependency.origin(new) != "link":
            raise NoFixError(
                "it would fetch this peer from the registry, and not link the workspace"
            )
        return spec
    if setting := _permission_for(migration, spec):
        raise NoFixError(f"it refuses that source until {setting} permits it")
    is_published = not package.is_private and field != "devDependencies"
    if kept := dependency.for_new_manager(is_published=is_published):
        return kept
    if protocol == "workspace" and old.READS_WORKSPACE_PROTOCOL > new.READS_WORKSPACE_PROTOCOL:
        raise NoFixError("name the workspace by its version, or its folder with `file:`")
    if protocol == "npm" and is_range(rest) and old.is_berry and not new.is_berry:
        return rest
    if protocol in READERS and READERS[protocol](old) and not READERS[protocol](new):
        raise NoFixError(f"it has no `{protocol}:` in that sense")
    return spec


def _permission_for(migration: Migration, spec: str) -> str:
    """Return the setting without which only the new manager refuses a repository or a URL."""
    project, is_git = migration.project, bool(_REPOSITORY(spec))

    def lacking(manager: Manager) -> str:
        if manager.pick(manager.REFUSES_REMOTE_SOURCES):
            key = "allow-git" if is_git else "allow-remote"
            return "" if project.setting(".npmrc", key) else f"`{key}` in .npmrc"
        key = "approvedGitRepositories"
        is_strict = is_git and manager.is_berry and manager.pick(manager.UNAPPROVED) != "run"
        is_lacking = is_strict and not project.setting(".yarnrc.yml", key)
        return f"`{key}` in .yarnrc.yml" if is_lacking else ""

    is_remote = is_git or spec.startswith(("http:", "https:"))
    return lacking(migration.new) if is_remote and migration.old.id != migration.new.id else ""


def _places(migration: Migration, manager: Manager) -> list[Place]:
    """Return the places where a manager reads overrides, the one to write first."""
    root = migration.project.root
    fields = manager.pick(manager.OVERRIDE_FIELDS)
    places = [Place(root.document, tuple(each.split("."))) for each in fields] if root else []
    if "pnpm-workspace.yaml" in manager.pick(manager.SETTINGS):
        places.insert(0, Place(migration.new_or_existing("pnpm-workspace.yaml"), ("overrides",)))
    return places


def carry_overrides(migration: Migration) -> None:
    new, targets = migration.new, _places(migration, migration.new)
    sources = {
        _label(migration, place): place
        for manager in migration.installer.plausible
        for place in _places(migration, manager)
        if isinstance(place.document.get(*place.path), dict)
    }
    read = {_label(migration, place): place for place in targets}
    # Bun reads only one of its two fields, so it is given the one that is in use.
    target = next((read[each] for each in sources if each in read), next(iter(targets), None))
    copies: dict[str, str] = {}
    for label, source in sources.items():
        if label in read and migration.is_same_dialect:
            continue
        for key, value in source.document.get(*source.path).items():
            try:
                if target is None:
                    raise NoFixError(f"{new.label} has no overrides")
                name, spec = _translated(migration, key, value)
                if label in read:
                    _respell(migration, source, key, name, spec)
                elif target.document.get(*target.path, name) is None:
                    copies[name] = spec
            except NoFixError as error:
                text = f"`{key}` in `{source.path[-1]}` is not carried over: {error}"
                migration.by_hand.append(Note(text, replace(source, path=(*source.path, key))))
        if label not in read and not source.document.path.endswith(".yaml"):
            migration.obsolete.append(label)
    if target and copies:
        _write(migration, target, copies)


def _write(migration: Migration, target: Place, copies: dict[str, str]) -> None:
    draft, where = Draft(), _label(migration, target)
    name = os.path.basename(target.document.path)
    document = migration.project.document(name) or target.document  # as `_respell` left it
    for key, spec in copies.items():
        draft.set(document, (*target.path, key), spec)
    migration.accept(draft, f"copied the overrides of {first_of([*copies])} to {where}")


def _respell(migration: Migration, place: Place, key: str, name: str, spec: str) -> None:
    """Respell a key in a field that both managers read. Yarn 2+ ignores a leading `**/`."""
    root, draft = migration.project.root, Draft()
    document = root.document if root else place.document
    if spec != str(document.get(*place.path, key)):
        draft.set(document, (*place.path, key), spec)
    if name != key:
        draft.rename(document, (*place.path, key), name)
    migration.accept(draft, f"respelled `{key}` in `{place.path[-1]}` for {migration.new.label}")


def _label(migration: Migration, place: Place) -> str:
    file = relative(migration.project.directory, place.document.path)
    return f"`{'.'.join(map(str, place.path))}` in {file}"


def _translated(migration: Migration, key: str, value: object) -> tuple[str, str]:
    old, new = migration.old, migration.new
    if migration.is_same_dialect:
        return key, str(value)
    if old.name == new.name and _PARENT_AND_CHILD(key) and ":" not in str(value):
        return key, str(value)
    if str(value).startswith("patch:"):
        raise NoFixError(f"it is a patch, which must be made again for {new.label}")
    if isinstance(value, dict) and list(value) == ["."]:
        value = value["."]
    found = _NAME_AND_RANGE(key.removeprefix("**/"))
    if not found or _NAMES_PARENT(key) or not isinstance(value, str):
        raise NoFixError("it holds only below another package, which managers read differently")
    if found[2] and {old.name, new.name} != {"npm", "pnpm"}:
        raise NoFixError("it holds only for some versions, which managers match differently")
    return found[0], _spec(migration, found[1], value)


def _spec(migration: Migration, name: str, spec: str) -> str:
    root = migration.project.root
    direct = root.dependencies() if root else {}

    if spec.startswith("$"):
        spec = from_catalog(old_catalogs(migration), spec[1:], str(direct.get(spec[1:], spec)))
    spec = from_catalog(old_catalogs(migration), name, spec)
    if is_range(spec.removeprefix("npm:")):
        spec = spec.removeprefix("npm:")
    elif spec.startswith("link:") and all(map(READERS["link"], (migration.old, migration.new))):
        return spec
    elif not re.match(r"npm:.|https?:|git\b|github:|[a-z]+$", spec):
        raise NoFixError(f"{migration.new.label} cannot read `{spec}` there")
    if migration.new.name == "npm" and direct.get(name, spec) != spec:
        raise NoFixError("npm refuses an override that differs from the root's own range")
    return spec
