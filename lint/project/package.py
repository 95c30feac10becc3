"""A manifest's fields, with values of the wrong type left out."""

import os
from typing import Any

from lclint import limits
from lclint.project.document import Document

# In the order that pnpm, the only reader of the last two, tries them.
MANIFEST_NAMES = ("package.json", "package.json5", "package.yaml")
DEPENDENCY_FIELDS = ("dependencies", "optionalDependencies", "devDependencies", "peerDependencies")


class Package:
    __slots__ = ("data", "directory", "document", "name", "scripts")

    def __init__(self, directory: str, document: Document) -> None:
        self.directory = directory
        self.document = document
        self.data = data = document.data
        name = data.get("name")
        self.name: str = name if isinstance(name, str) and name else os.path.basename(directory)
        self.scripts: dict[str, str] = self.mapping("scripts")
        for command in self.scripts.values():
            if not is_usable_script(command):
                self.scripts = {k: v for k, v in self.scripts.items() if is_usable_script(v)}
                break

    def __repr__(self) -> str:
        return f"Package({self.document.path!r})"

    @property
    def is_private(self) -> bool:
        """As npm reads it: any truthy value, so the string "true" too."""
        return bool(self.data.get("private"))

    def mapping(self, field: str) -> dict[str, Any]:
        value = self.data.get(field)
        return value if isinstance(value, dict) else {}

    def dependencies(self, fields: tuple[str, ...] = DEPENDENCY_FIELDS[:3]) -> dict[str, Any]:
        """Name to range; by default of all that a local install brings in."""
        return {name: spec for field in fields for name, spec in self.mapping(field).items()}


def is_usable_script(command: object) -> bool:
    return isinstance(command, str) and len(command) <= limits.SCRIPT_CHARACTERS


def strings(value: object) -> list[str]:
    """A field that should be a list of strings, as one."""
    if isinstance(value, str):
        return [value]
    return [item for item in value if isinstance(item, str)] if isinstance(value, list) else []
