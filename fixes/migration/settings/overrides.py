"""Copy overrides and resolutions to where the new manager reads them."""

import os
import re

from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.migration.context import Migration, Note, some_names
from lclint.fixes.migration.settings.links import is_range
from lclint.fixes.migration.settings.ranges import READERS, from_catalog, old_catalogs
from lclint.plan.runners.manager import Manager
from lclint.project.paths import relative
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.structs import replace

_PARENT_AND_CHILD = Regex(r"(?:@[\w.-]+/)?[\w.-]+/(?:@[\w.-]+/)?[\w.-]+").fullmatch  # Yarn's
_NAME_AND_RANGE = Regex(r"((?:@[\w.-]+/)?[\w.-]+)(?:@([^/]+))?").fullmatch
_NAMES_PARENT = Regex(r"[^\s@|]>").search  # pnpm's `a>b`, and not its `a@>1`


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
    migration.accept(draft, f"copied the overrides of {some_names([*copies])} to {where}")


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

    def plain(name: str, spec: str) -> str:
        is_listed = spec.startswith("catalog:")
        return from_catalog(old_catalogs(migration), name, spec) if is_listed else spec

    if spec.startswith("$"):
        spec = plain(spec[1:], str(direct.get(spec[1:], spec)))
    spec = plain(name, spec)
    if is_range(spec.removeprefix("npm:")):
        spec = spec.removeprefix("npm:")
    elif spec.startswith("link:") and all(map(READERS["link"], (migration.old, migration.new))):
        return spec
    elif not re.match(r"npm:.|https?:|git\b|github:|[a-z]+$", spec):
        raise NoFixError(f"{migration.new.label} cannot read `{spec}` there")
    if migration.new.name == "npm" and direct.get(name, spec) != spec:
        raise NoFixError("npm refuses an override that differs from the root's own range")
    return spec
