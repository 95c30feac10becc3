"""Read one configuration file, validated."""

import os
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lclint.config.patterns import path_patterns, with_braces_expanded
from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Suppression
from lclint.errors import LclintError
from lclint.project.document import Document
from lclint.project.entry import KeyPath
from lclint.project.files import Files
from lclint.project.gitignore import IgnoreList
from lclint.project.package import Package
from lclint.project.paths import is_within, relative, resolve
from lclint.project.place import Place
from lclint.shell.tools import Tools, known_tools
from lclint.structs import Struct

if TYPE_CHECKING:
    from lclint.config.config_schema import Config, PackageKeys

CONFIG_FILES = frozenset({".lclint.toml", "lclint.toml", "pyproject.toml"})


class SettingsTable(Struct, frozen=True):
    """One table of settings: a file's own keys, or one of its overrides."""

    file: "ConfigFile"
    override: int | None = None

    @property
    def keys(self) -> "PackageKeys":
        keys = self.file.keys
        return keys if self.override is None else keys.overrides[self.override]

    @property
    def name(self) -> str:
        number = "" if self.override is None else f"override {self.override + 1} in "
        return number + self.file.name


class ConfigFile:
    def __init__(
        self,
        document: Document,
        cwd: str,
        rules: RuleSet[RuleId],
        load_base: "Callable[[ConfigFile, str], ConfigFile]",
    ) -> None:
        self.document = document
        self.directory = os.path.dirname(document.path)
        self.name = name = relative(cwd, document.path)
        self.table = table_path(document)
        self.keys = keys = self._validated()
        self._excluded = path_patterns(keys.exclude, name)
        self._overridden = [
            (with_braces_expanded(each.packages, name), path_patterns(each.paths, name))
            for each in keys.overrides
        ]
        # The files that this one extends, weakest first, and then itself.
        self.chain: tuple[ConfigFile, ...] = (self,)
        if keys.extend:
            self.chain = (*load_base(self, resolve(self.directory, keys.extend)).chain, self)
        self.suppressions = [
            Suppression(
                frozenset(rules.matching(each.rule, self.name)),
                each.package,
                resolve(self.directory, each.path) if each.path else None,
                each.script,
                each.reason,
                Place(document, (*self.table, "suppressions", index)),
            )
            for index, each in enumerate(self.keys.suppressions)
        ]

    @cached_property
    def tools(self) -> Tools | None:
        merged: dict[str, Any] = {}
        for file in self.chain:
            for key, value in (file.document.get(*file.table, "tools") or {}).items():
                is_list = isinstance(value, list)
                merged[key] = (
                    merged.get(key, []) + value if is_list else merged.get(key, {}) | value
                )
        return known_tools(merged) if merged else None

    def excludes(self, path: str) -> bool:
        verdict = None
        for file in self.chain:
            own = self._verdict(file, file._excluded, path) if file.keys.exclude else None
            verdict = verdict if own is None else own
        return bool(verdict)

    def layers_for(self, package: Package | None) -> tuple[SettingsTable, ...]:
        """Return the tables that hold for a package, the weakest first."""
        layers = []
        for file in self.chain:
            layers.append(SettingsTable(file))
            for index, (names, paths) in enumerate(file._overridden):
                if package and (
                    any(fnmatchcase(package.name, pattern) for pattern in names)
                    or self._verdict(file, paths, package.document.path)
                ):
                    layers.append(SettingsTable(file, index))
        return tuple(layers)

    def position_of(self, *path: str | int) -> str:
        line, _ = self.document.position(self.document.span_of_key((*self.table, *path)).start)
        return f"{self.name}:{line}"

    def _verdict(self, file: "ConfigFile", patterns: IgnoreList, path: str) -> bool | None:
        """A shared file that stands off to one side has its patterns start at this one's folder."""
        start = file.directory if is_within(file.directory, self.directory) else self.directory
        return patterns.verdict(relative(start, path)) if is_within(start, path) else None

    def _validated(self) -> "Config":
        from pydantic import ValidationError

        from lclint.config.config_schema import Config, describe

        document = self.document
        if document.problem:
            line, _ = document.position(document.problem.offset)
            raise LclintError(f"{self.name}:{line}: {document.problem.cause}")
        try:
            table = document.get(*self.table)
            return Config.model_validate({} if table is None else table)
        except ValidationError as error:
            path, cause = describe(error)
            raise LclintError(f"{self.position_of(*path)}: {cause}") from None


def table_path(document: Document) -> KeyPath:
    name = os.path.basename(document.path)
    if name == "pyproject.toml":
        return "tool", "lclint"
    return ("lclint",) if name.startswith("package.") else ()


def config_document(files: Files, directory: str) -> Document | None:
    """Return the file in this folder that holds a configuration."""
    if files.has_any(directory, CONFIG_FILES):
        for name in (".lclint.toml", "lclint.toml"):
            if document := files.document(directory, name):
                return document
        pyproject = files.document(directory, "pyproject.toml")
        is_ours_and_broken = pyproject and pyproject.problem and "tool.lclint" in pyproject.text
        if is_ours_and_broken or (pyproject and pyproject.get("tool", "lclint") is not None):
            return pyproject
    package = files.package(directory)
    return package.document if package and "lclint" in package.fields else None
