"""Read where a project approves or denies its dependencies' install scripts, read or not."""

import os
from collections.abc import Iterator
from enum import Enum
from typing import Literal, NamedTuple

from lclint.project.document import Document
from lclint.project.entry import KeyPath
from lclint.project.files import Files
from lclint.project.json_syntax import parse_json
from lclint.project.package import Package, split_spec, strings
from lclint.project.paths import is_within, resolve
from lclint.project.project import Project
from lclint.project.source import ReadError
from lclint.structs import Struct

# `allowed` and `denied` are lists of names. `map` is name: boolean, and `meta` name: {built}.
# `file` is the path of a JSON file with a list of names.
Shape = Literal["allowed", "denied", "map", "meta", "file"]
MANIFEST = "package.json"
_PNPM = "pnpm-workspace.yaml"


class Setting(Enum):
    NPM = ("npm", MANIFEST, ("allowScripts",), "map")
    NPM_RC = ("npm", ".npmrc", ("allow-scripts",), "allowed")
    YARN = ("yarn", MANIFEST, ("dependenciesMeta",), "meta")
    BUN = ("bun", MANIFEST, ("trustedDependencies",), "allowed")
    PNPM_BUILDS = ("pnpm", _PNPM, ("allowBuilds",), "map")
    PNPM_ONLY = ("pnpm", _PNPM, ("onlyBuiltDependencies",), "allowed")
    PNPM_NEVER = ("pnpm", _PNPM, ("neverBuiltDependencies",), "denied")
    PNPM_IGNORED = ("pnpm", _PNPM, ("ignoredBuiltDependencies",), "denied")
    PNPM_FILE = ("pnpm", _PNPM, ("onlyBuiltDependenciesFile",), "file")
    PNPM_RC = ("pnpm", ".npmrc", ("only-built-dependencies",), "allowed")
    PNPM_FIELD_FILE = ("pnpm", MANIFEST, ("pnpm", "onlyBuiltDependenciesFile"), "file")
    PNPM_FIELD_BUILDS = ("pnpm", MANIFEST, ("pnpm", "allowBuilds"), "map")
    PNPM_FIELD_ONLY = ("pnpm", MANIFEST, ("pnpm", "onlyBuiltDependencies"), "allowed")
    PNPM_FIELD_NEVER = ("pnpm", MANIFEST, ("pnpm", "neverBuiltDependencies"), "denied")
    PNPM_FIELD_IGNORED = ("pnpm", MANIFEST, ("pnpm", "ignoredBuiltDependencies"), "denied")

    def __init__(self, owner: str, file: str, path: tuple[str, ...], shape: Shape) -> None:
        self.owner = owner
        self.file = file
        self.path = path
        self.shape = shape

    def __str__(self) -> str:
        return f"`{'.'.join(self.path)}`" + ("" if self.file == MANIFEST else f" in {self.file}")


MANIFEST_FIELDS = frozenset(each.path[0] for each in Setting if each.file == MANIFEST)


class Approval(Struct, frozen=True):
    spec: str  # a name, or name@versions
    allows: bool
    path: KeyPath

    @property
    def name(self) -> str:
        return split_spec(self.spec)[0]

    @property
    def versions(self) -> str:
        return split_spec(self.spec)[1]


class ApprovalList(NamedTuple):
    setting: Setting
    document: Document
    entries: tuple[Approval, ...]
    is_in_member: bool = False
    undecided: tuple[Approval, ...] = ()  # names with neither true nor false
    is_fully_read: bool = True  # not where it points to a file that cannot be read


def lists_of_root(project: Project) -> list[ApprovalList]:
    root = project.root.document if project.root else None
    documents = {s: root if s.file == MANIFEST else project.document(s.file) for s in Setting}
    found = (_read(project.files, s, document) for s, document in documents.items() if document)
    return [each for each in found if each]


def lists_of_member(files: Files, package: Package) -> list[ApprovalList]:
    if MANIFEST_FIELDS.isdisjoint(package.fields):
        return []
    found = (_read(files, each, package.document) for each in Setting if each.file == MANIFEST)
    return [each._replace(is_in_member=True) for each in found if each]


def _read(files: Files, setting: Setting, document: Document) -> ApprovalList | None:
    value = document.get(*setting.path)
    if value is None:
        return None
    if setting.shape == "file":
        names = _names_in_file(files, os.path.dirname(document.path), str(value))
        entries = tuple(Approval(name, True, setting.path) for name in names or ())
        return ApprovalList(setting, document, entries, is_fully_read=names is not None)
    answers = value.items() if isinstance(value, dict) and setting.shape == "map" else ()
    undecided = tuple(
        Approval(spec, False, (*setting.path, spec))
        for spec, answer in answers
        if isinstance(answer, str)
    )
    return ApprovalList(setting, document, tuple(_entries(setting, value)), undecided=undecided)


def _names_in_file(files: Files, directory: str, written: str) -> list[str] | None:
    path = resolve(directory, written)
    try:
        return strings(parse_json(files.text(path))[0]) if is_within(directory, path) else None
    except ReadError:
        return None


def _entries(setting: Setting, value: object) -> Iterator[Approval]:
    if isinstance(value, dict) and setting.shape in ("map", "meta"):
        for spec, answer in value.items():
            if setting.shape == "meta":
                answer = answer.get("built") if isinstance(answer, dict) else None
            if isinstance(answer, bool):
                yield Approval(spec, answer, (*setting.path, spec))
    elif isinstance(value, list) and setting.shape in ("allowed", "denied"):
        for index, spec in enumerate(value):
            if isinstance(spec, str):
                yield Approval(spec, setting.shape == "allowed", (*setting.path, index))
    elif isinstance(value, str) and setting is Setting.NPM_RC:
        specs = filter(None, map(str.strip, value.split(",")))
        yield from (Approval(spec, True, setting.path) for spec in specs)
