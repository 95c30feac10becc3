"""Read a manifest's fields, with values of the wrong type left out."""

import os
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from lclint import limits
from lclint.project.document import Document
from lclint.project.source import Source

# In the order that pnpm, the only reader of the last two, tries them.
MANIFEST_NAMES = ("package.json", "package.json5", "package.yaml")
DEPENDENCY_FIELDS = ("dependencies", "optionalDependencies", "devDependencies", "peerDependencies")
PRODUCTION_FIELDS = ("dependencies", "optionalDependencies", "peerDependencies")


class Package:
    def __init__(self, directory: str, document: Document) -> None:
        self.directory = directory
        self.document = document
        self.data = data = document.data
        self._dependencies: dict[tuple[str, ...], dict[str, Any]] = {}
        self.fields = _shared(tuple(data))
        name, scripts = data.get("name"), data.get("scripts", {})
        self.name: str = name if isinstance(name, str) and name else os.path.basename(directory)
        # As npm reads it: any truthy value, so the string "true" too.
        self.is_private = bool(data.get("private"))
        is_regular = _are_regular(scripts)
        self.scripts: dict[str, str] = scripts if is_regular else _usable(self.mapping("scripts"))

    @classmethod
    @lru_cache(maxsize=256)
    def blank(cls, directory: str) -> "Package":
        """Return a stand-in with no fields, for a command in a folder that has no manifest."""
        return cls(directory, Document(os.path.join(directory, MANIFEST_NAMES[0]), Source("{}")))

    def mapping(self, field: str) -> dict[str, Any]:
        value = self.data.get(field)
        return value if isinstance(value, dict) else {}

    def field_of(self, dependency: str) -> str:
        """Return the first field that lists the dependency, or nothing."""
        return next((each for each in DEPENDENCY_FIELDS if dependency in self.mapping(each)), "")

    def dependencies(self, fields: tuple[str, ...] = DEPENDENCY_FIELDS[:3]) -> Mapping[str, Any]:
        """Map names to ranges, by default for all that a local install brings in."""
        if fields not in self._dependencies:
            found = self._dependencies[fields] = {}
            for field in fields:
                found |= self.mapping(field)
        return self._dependencies[fields]


@lru_cache(maxsize=1024)
def _shared(fields: tuple[str, ...]) -> tuple[str, ...]:
    """Return one tuple for all manifests that have the same fields."""
    return fields


def _usable(scripts: dict[str, Any]) -> dict[str, str]:
    listed = scripts.items() if len(scripts) <= limits.SCRIPTS else ()
    return {name: command for name, command in listed if is_usable_script(command)}


def _are_regular(scripts: Any) -> bool:
    try:
        is_table = isinstance(scripts, dict) and len(scripts) <= limits.SCRIPTS
        return is_table and is_usable_script("".join(scripts.values()))
    except TypeError:
        return False


def is_usable_script(command: object) -> bool:
    return isinstance(command, str) and len(command) <= limits.SCRIPT_CHARACTERS


def strings(value: object) -> list[str]:
    """Return the strings of a field that should be a list of them."""
    if isinstance(value, str):
        return [value]
    return [item for item in value if isinstance(item, str)] if isinstance(value, list) else []


def split_spec(spec: str) -> tuple[str, str]:
    """Split `@scope/name@range` into its name and range."""
    name, _, rest = spec[1:].partition("@")
    return spec[:1] + name, rest
