"""The files that a manifest tells its consumers to load."""

import posixpath
from collections.abc import Iterator

from lclint.project.package import Package

ENTRY_FIELDS = ("main", "exports", "module", "bin", "types", "typings")


def entry_points(package: Package) -> list[tuple[str, str]]:
    """Each field with a path from the package's folder. `publishConfig` replaces a field."""
    overrides = package.mapping("publishConfig")
    return [
        (field, path)
        for field in ENTRY_FIELDS
        for written in _strings(overrides.get(field, package.data.get(field)))
        if (path := posixpath.normpath(written).lstrip("/")) not in ("", ".", "package.json")
        and not path.startswith(("..", "node_modules/"))
    ]


def _strings(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _strings(each)
