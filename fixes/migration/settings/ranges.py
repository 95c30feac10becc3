"""Rewrite the ranges that the new manager cannot read: catalogs, `workspace:` and their kin."""

from collections.abc import Callable
from typing import Any

from lclint.engine.problem import NoFixError
from lclint.facts.project_facts import Facts
from lclint.facts.user_commands import UserCommand, plan_user_command
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note, some_names
from lclint.plan.runners.manager import Manager
from lclint.project.package import DEPENDENCY_FIELDS, Package
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import replace

Catalogs = dict[str, dict[str, Any]]  # by name; the unnamed one is `default`

_READERS: dict[str, Callable[[Manager], bool]] = {
    "patch": lambda manager: manager.is_berry,
    "portal": lambda manager: manager.is_berry,
    "exec": lambda manager: manager.is_berry,
    "link": lambda manager: manager.name in ("yarn", "pnpm"),  # Bun's is a global link
    "jsr": lambda manager: manager.is_berry or manager.name == "pnpm",
}
_RANGE = Regex(r"[\d\s*^~<>=|.xXv][\w\s*^~<>=|.+-]*").fullmatch


def catalog_place(migration: Migration, manager: Manager) -> Place | None:
    """Return the mapping that holds a manager's catalogs, or None if it has none."""
    root, file = migration.project.root, manager.pick(manager.CATALOG_FILE)
    if file and file != "package.json":
        return Place(migration.new_or_existing(file))
    if file and root:
        is_nested = not {"catalog", "catalogs"}.isdisjoint(root.mapping("workspaces"))
        return Place(root.document, ("workspaces",) * is_nested)
    return None


def old_catalogs(migration: Migration) -> Catalogs:
    place = catalog_place(migration, migration.old)
    if place is None:
        return {}
    named, default = (place.document.get(*place.path, key) for key in ("catalogs", "catalog"))
    found = (named if isinstance(named, dict) else {}) | ({"default": default} if default else {})
    return {name: each for name, each in found.items() if isinstance(each, dict)}


def from_catalog(catalogs: Catalogs, name: str, spec: str) -> str:
    catalog = spec.removeprefix("catalog:").strip() or "default"
    found = catalogs.get(catalog, {}).get(name)
    if found is None:
        raise NoFixError(f"the catalog `{catalog}` does not hold it")
    return str(found)


def is_range(spec: str) -> bool:
    return bool(_RANGE(spec))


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
    has_catalogs = catalog_place(migration, migration.new) is not None
    catalogs = None if has_catalogs else old_catalogs(migration)
    draft, changed = Draft(), dict[str, dict[str, None]]()
    for package in migration.project.packages():
        for field in DEPENDENCY_FIELDS:
            for name, spec in package.mapping(field).items():
                try:
                    readable = _readable(migration, package, field, name, catalogs)
                except NoFixError as error:
                    text = f"{migration.new.label} cannot read `{name}@{spec}`: {error}"
                    migration.by_hand.append(Note(text, Place(package.document, (field, name))))
                    continue
                if readable != spec:
                    draft.set(package.document, (field, name), readable)
                    changed.setdefault(f"`{spec.partition(':')[0]}:`", {})[package.name] = None
    where = (f"{kind} ranges in {some_names([*names])}" for kind, names in changed.items())
    migration.accept(draft, f"wrote out the {' and the '.join(where)}")


def _readable(
    migration: Migration, package: Package, field: str, name: str, catalogs: Catalogs | None
) -> object:
    old, new, spec = migration.old, migration.new, package.mapping(field)[name]
    if not isinstance(spec, str) or ":" not in spec:
        return spec
    if spec.startswith("catalog:") and catalogs is not None:
        spec = from_catalog(catalogs, name, spec)
    protocol, _, rest = spec.partition(":")
    if protocol == "workspace" and old.READS_WORKSPACE_PROTOCOL > new.READS_WORKSPACE_PROTOCOL:
        is_published = not package.is_private and field != "devDependencies"
        return _sibling_range(migration, name, rest, is_published)
    if protocol == "npm" and is_range(rest) and old.is_berry and not new.is_berry:
        return rest
    if protocol in _READERS and _READERS[protocol](old) and not _READERS[protocol](new):
        raise NoFixError(f"it has no `{protocol}:` in that sense")
    return spec


def _sibling_range(migration: Migration, name: str, wanted: str, is_published: bool) -> str:
    """Return the range that the old manager wrote into a published manifest."""
    sibling = migration.project.named(name)
    if sibling is None or sibling is migration.project.root or not is_range(wanted or "*"):
        raise NoFixError("name the workspace by its version, or its folder with `file:`")
    version = sibling.data.get("version")
    if not isinstance(version, str):
        if migration.new.name != "npm":
            raise NoFixError("give that workspace a version")
        return "*"
    if wanted in ("*", ""):
        # `*` does not take in a prerelease.
        return version if is_published or "-" in version else "*"
    return wanted + version if wanted in ("^", "~") else wanted


def list_unpublishable_ranges(migration: Migration) -> None:
    """List the ranges that would be published as they are.

    A release tool may publish with npm, which leaves `workspace:` and `catalog:` in place.
    """
    found = [
        (package, Place(package.document, (field, name)))
        for package in migration.project.packages()
        for field in ("dependencies", "peerDependencies", "optionalDependencies")
        for name, spec in package.mapping(field).items()
        if not package.is_private and str(spec).startswith(("workspace:", "catalog:"))
    ]
    if not found:
        return
    package, place = found[0]
    was, now = (_packer(side, package) for side in (migration.source, migration.target))
    if was and now and was.READS_WORKSPACE_PROTOCOL and not now.READS_WORKSPACE_PROTOCOL:
        text = (
            f"{migration.target.publisher(package).runner.name} will publish with {now.title}, "
            "which does not replace `workspace:` and `catalog:` ranges"
        )
        migration.by_hand.append(Note(text, place))


def _packer(facts: Facts, package: Package) -> Manager | None:
    invocations = plan_user_command(facts, package, UserCommand("publish")).invocations
    publishing = (
        runner for runner, invocation in invocations if invocation.request.verb == "publish"
    )
    return next((each for each in publishing if isinstance(each, Manager)), None)
