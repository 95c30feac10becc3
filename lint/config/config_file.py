"""Read one configuration file, validated."""

import os
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lclint import limits
from lclint.config.rule_set import RuleId, RuleSet
from lclint.config.settings import Suppression
from lclint.errors import LclintError
from lclint.project.document import Document
from lclint.project.entry import KeyPath
from lclint.project.files import Files
from lclint.project.gitignore import IgnoreList
from lclint.project.globs import brace_expansions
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
        self._excluded = _path_patterns(keys.exclude, name)
        self._overridden = [
            (_with_braces_expanded(each.packages, name), _path_patterns(each.paths, name))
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
                if isinstance(value, list):
                    merged.setdefault(key, []).extend(value)
                else:
                    merged.setdefault(key, {}).update(value)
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
        return f"{self.name}:{Place(self.document, (*self.table, *path)).line}"

    def _verdict(self, file: "ConfigFile", patterns: IgnoreList, path: str) -> bool | None:
        """A shared file that stands off to one side has its patterns start at this one's folder."""
        start = file.directory if is_within(file.directory, self.directory) else self.directory
        return patterns.verdict(relative(start, path)) if is_within(start, path) else None

    def _validated(self) -> "Config":
        from pydantic import ValidationError

        from lclint.config.config_schema import Config, describe

        document = self.document
        if document.problem:
            raise LclintError(document.describe(document.problem, self.name))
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


def _path_patterns(patterns: Iterable[str], where: str) -> IgnoreList:
    """Compile patterns as in .gitignore, and with the `./` and braces of JavaScript's globs."""
    return IgnoreList([_anchored(each) for each in _with_braces_expanded(patterns, where)])


def _with_braces_expanded(patterns: Iterable[str], where: str) -> list[str]:
    """Expand the braces in the patterns.

    Each pattern is also kept as written: a template's folder may be named `{{name}}`.
    """
    found = []
    for pattern in patterns:
        if (expanded := brace_expansions(pattern)) is None:
            most = f"lclint's limit of {limits.GLOB_EXPANSIONS:,} patterns"
            raise LclintError(f"{where}: `{pattern[:60]}` expands to more than {most}")
        found += [pattern, *expanded]
    return found


def _anchored(pattern: str) -> str:
    negation, body = ("!", pattern[1:]) if pattern.startswith("!") else ("", pattern)
    if body in (".", "./"):
        return f"{negation}**"
    return negation + (body[1:] if body.startswith("./") else body)


class Suppressions:
    """One file's suppressions, with a record of those that could have matched and did not."""

    def __init__(self, file: ConfigFile) -> None:
        self._file = file
        self._by_name: dict[str | None, list[Suppression]] = {}
        for each in file.suppressions:
            is_exact = each.package and not any(wild in each.package for wild in "*?[")
            self._by_name.setdefault(each.package if is_exact else None, []).append(each)
        self._used: set[Suppression] = set()
        self._tried: set[Suppression] = set()
        self._excused: set[Suppression] = set()

    def note_checked(self, package: Package, rules: frozenset[RuleId]) -> None:
        for each in self._about(package):
            if each.package == package.name:
                self._tried.add(each)
            if package.document.problem or not each.rules & rules:
                self._excused.add(each)

    def reason(self, package: Package, rule: RuleId, script: str | None, path: str) -> str | None:
        """Return why such a finding is accepted, or None."""
        matching = [
            each
            for each in self._about(package)
            if rule in each.rules and each.script in (None, script) and each.path in (None, path)
        ]
        self._used.update(matching)
        return matching[-1].reason if matching else None

    def unused(self, checked_paths: list[str]) -> tuple[Suppression, ...]:
        """Return the suppressions that matched nothing.

        A run on a few files cannot speak for suppressions that are about others.
        """
        saw_all = any(is_within(path, self._file.directory) for path in checked_paths)
        return tuple(
            each
            for each in self._file.suppressions
            if each not in self._used
            and each not in self._excused
            and (saw_all or (each in self._tried and each.path is None))
        )

    def _about(self, package: Package) -> list[Suppression]:
        candidates = (*self._by_name.get(package.name, ()), *self._by_name.get(None, ()))
        return [s for s in candidates if not s.package or fnmatchcase(package.name, s.package)]
