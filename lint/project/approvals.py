"""Where a project approves or denies its dependencies' install scripts, read or not."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import Literal, NamedTuple

from lclint.project.document import Document
from lclint.project.entry import KeyPath
from lclint.project.package import Package, split_spec
from lclint.project.project import Project

# `allowed` and `denied` are lists of names. `map` is name: boolean, and `meta` name: {built}.
Shape = Literal["allowed", "denied", "map", "meta"]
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
        return f"`{'.'.join(self.path)}`" + f" in {self.file}" * (self.file != MANIFEST)


MANIFEST_FIELDS = frozenset(each.path[0] for each in Setting if each.file == MANIFEST)


class Approval(NamedTuple):
    spec: str  # a name, or name@versions
    allows: bool
    path: KeyPath

    @property
    def name(self) -> str:
        return split_spec(self.spec)[0]

    def matches(self, name: str, version: str) -> bool:
        """Managers take exact versions, with `||`. Another suffix, like a URL, is not compared."""
        versions = [each.strip() for each in split_spec(self.spec)[1].split("||")]
        is_exact = all(re.fullmatch(r"\d+\.\d+\.\d+\S*", each) for each in versions)
        return name == self.name and (not is_exact or version in versions)


class ApprovalList(NamedTuple):
    setting: Setting
    document: Document
    entries: tuple[Approval, ...]
    is_in_member: bool = False


def lists_of_root(project: Project) -> list[ApprovalList]:
    root = project.root.document if project.root else None
    documents = (
        (each, root if each.file == MANIFEST else project.document(each.file)) for each in Setting
    )
    return [found for each, document in documents if document and (found := _read(each, document))]


def lists_of_member(package: Package) -> list[ApprovalList]:
    if MANIFEST_FIELDS.isdisjoint(package.fields):
        return []
    found = (_read(each, package.document) for each in Setting if each.file == MANIFEST)
    return [each._replace(is_in_member=True) for each in found if each]


def _read(setting: Setting, document: Document) -> ApprovalList | None:
    value = document.get(*setting.path)
    return (
        None if value is None else ApprovalList(setting, document, tuple(_entries(setting, value)))
    )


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
        yield from (Approval(spec, True, setting.path) for spec in value.replace(",", " ").split())
