"""One configuration file, validated."""

import os
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING

from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Suppression
from lclint.errors import LclintError
from lclint.project.document import Document
from lclint.project.entry import KeyPath
from lclint.project.files import Files, is_within, relative, resolve
from lclint.project.gitignore import IgnoreList
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.tools import Tools, known_tools

if TYPE_CHECKING:
    from lclint.config.config_schema import Config

_TOML_FILES = frozenset({".lclint.toml", "lclint.toml", "pyproject.toml"})


class ConfigFile:
    def __init__(self, document: Document, cwd: str, rules: RuleSet[RuleId]) -> None:
        self.document = document
        self.directory = os.path.dirname(document.path)
        self.name = relative(cwd, document.path)
        self.table = table_path(document)
        self.keys = self._validated()
        self._excluded = IgnoreList(self.keys.exclude)
        self._override_paths = [IgnoreList(each.paths) for each in self.keys.overrides]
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
        additions = self.document.get(*self.table, "tools")
        return known_tools(additions) if additions else None

    def excludes(self, path: str) -> bool:
        return bool(self.keys.exclude) and self._matches(self._excluded, path)

    def overrides_for(self, package: Package) -> tuple[int, ...]:
        return tuple(
            index
            for index, override in enumerate(self.keys.overrides)
            if any(fnmatchcase(package.name, pattern) for pattern in override.packages)
            or self._matches(self._override_paths[index], package.document.path)
        )

    def _matches(self, patterns: IgnoreList, path: str) -> bool:
        is_below = is_within(self.directory, path)
        return is_below and bool(patterns.verdict(relative(self.directory, path)))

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
            line, _ = document.position(document.span_of_key((*self.table, *path)).start)
            raise LclintError(f"{self.name}:{line}: {cause}") from None


def table_path(document: Document) -> KeyPath:
    name = os.path.basename(document.path)
    if name == "pyproject.toml":
        return "tool", "lclint"
    return ("lclint",) if name.startswith("package.") else ()


def config_document(files: Files, directory: str) -> Document | None:
    """The file in this folder that holds a configuration."""
    if files.has_any(directory, _TOML_FILES):
        for name in (".lclint.toml", "lclint.toml"):
            if document := files.document(directory, name):
                return document
        pyproject = files.document(directory, "pyproject.toml")
        is_ours_and_broken = pyproject and pyproject.problem and "tool.lclint" in pyproject.text
        if is_ours_and_broken or (pyproject and pyproject.get("tool", "lclint") is not None):
            return pyproject
    package = files.package(directory)
    return package.document if package and "lclint" in package.fields else None
