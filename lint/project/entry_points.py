"""Find the files that a manifest tells its consumers to load."""

import os
import posixpath
from collections.abc import Iterator
from itertools import islice

from lclint.project.checkout import Checkout
from lclint.project.package import Package
from lclint.project.paths import parent, resolve

ENTRY_FIELDS = ("main", "exports", "module", "bin", "types", "typings")
_MOST_ENTRY_POINTS = 20


def entry_points(package: Package) -> Iterator[tuple[str, str]]:
    """Yield each field with a path from the package's folder. `publishConfig` replaces a field."""
    overrides = package.mapping("publishConfig")
    return (
        (field, path)
        for field in ENTRY_FIELDS
        for written in _strings(overrides.get(field, package.data.get(field)))
        if (path := posixpath.normpath(written).lstrip("/")) not in ("", ".", "package.json")
        and not path.startswith(("..", "node_modules/"))
    )


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _strings(each)


def generated_entry_point(checkout: Checkout, package: Package) -> tuple[str, str] | None:
    """Return the first entry point that git ignores and does not track, with its field."""
    return checkout.files.memo.ask(_first_generated, checkout, package)


def _first_generated(checkout: Checkout, package: Package) -> tuple[str, str] | None:
    for field, path in islice(entry_points(package), _MOST_ENTRY_POINTS):
        file = resolve(package.directory, path)
        if checkout.is_ignored(file, below=package.directory) and _is_untracked(checkout, file):
            return field, path
    return None


def _is_untracked(checkout: Checkout, file: str) -> bool:
    """True if a clone lacks the file, whose name may hold a `*` or leave out `.js`."""
    start, star, _ = file.partition("*")
    stem = start.rstrip(os.sep)
    if star and stem == start and checkout.files.is_folder(parent(stem)):
        return False
    return all(checkout.is_tracked(stem + ending) is False for ending in ("", ".js"))
