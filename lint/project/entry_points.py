"""Find the files that a manifest tells its consumers to load."""

import os
import posixpath
from collections.abc import Iterator
from fnmatch import fnmatchcase
from itertools import islice

from lclint.project.checkout import Checkout
from lclint.project.package import Package
from lclint.project.paths import parent, resolve

ENTRY_FIELDS = ("main", "exports", "module", "bin", "types", "typings")
_MOST_ENTRY_POINTS = 20


def entry_points(package: Package) -> Iterator[tuple[str, str]]:
    """Yield each field with a path from the package's folder. `publishConfig` replaces a field."""
    overrides = package.mapping("publishConfig")
    for field in ENTRY_FIELDS:
        for path in _paths_in(overrides.get(field, package.data.get(field))):
            yield field, path


def files_behind(package: Package, subpath: str = "") -> list[str]:
    """Return the paths that a sibling may load when it imports the package, or a path in it."""
    exports = package.data.get("exports")
    if isinstance(exports, dict) and any(key.startswith(".") for key in exports):
        wanted = f"./{subpath}".rstrip("/")
        keys = [wanted] if wanted in exports else [k for k in exports if fnmatchcase(wanted, k)]
        middles = {k: wanted[k.find("*") :].removesuffix(k.partition("*")[2]) for k in keys}
        return [path.replace("*", middles[k]) for k in keys for path in _paths_in(exports[k])]
    fields = [package.data.get(each) for each in ENTRY_FIELDS if each != "bin"]
    return [subpath] if subpath else list(_paths_in(fields))


def _paths_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        path = posixpath.normpath(value).lstrip("/")
        if path not in ("", ".", "package.json") and not path.startswith(("..", "node_modules/")):
            yield path
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _paths_in(each)


def needs_building(checkout: Checkout, package: Package) -> bool:
    """True if a fresh clone lacks what a sibling loads of the package, or git ignores it."""
    fields = (package.data[each] for each in ("main", "exports", "types") if each in package.data)
    paths = (each for each in _paths_in(next(fields, None)) if not each.startswith("src/"))
    files = (resolve(package.directory, each) for each in islice(paths, _MOST_ENTRY_POINTS))
    return any(_is_tracked(checkout, each) is not True for each in files)


def generated_entry_point(checkout: Checkout, package: Package) -> tuple[str, str] | None:
    """Return the first entry point that git ignores and does not track, with its field."""
    return checkout.files.memo.ask(_first_generated, checkout, package)


def _first_generated(checkout: Checkout, package: Package) -> tuple[str, str] | None:
    for field, path in islice(entry_points(package), _MOST_ENTRY_POINTS):
        file = resolve(package.directory, path)
        is_ignored = checkout.is_ignored(file, below=package.directory)
        if is_ignored and _is_tracked(checkout, file) is False:
            return field, path
    return None


def _is_tracked(checkout: Checkout, file: str) -> bool | None:
    """Ask the checkout about a file whose name may hold a `*` or leave out `.js`."""
    start, star, _ = file.partition("*")
    stem = start.rstrip(os.sep)
    if star and stem == start:
        return checkout.is_tracked(parent(stem))
    exact = checkout.is_tracked(stem)
    return checkout.is_tracked(stem + ".js") if exact is False else exact
