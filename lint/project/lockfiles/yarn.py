"""Read yarn.lock, of Yarn 1 and of Yarn 2 and later. Neither says which packages have scripts."""

import re
from collections.abc import Mapping
from typing import Any

from lclint.project.lockfiles.graph import Graph, Locked, required_peers
from lclint.project.lockfiles.indented import entries_naming, parse_indented
from lclint.project.package import Package, split_spec
from lclint.regex import Regex

_IS_LOCAL = Regex(r"(?:workspace|link):").match
_IS_ELSEWHERE = Regex(r"(?!npm:)(?:[a-z+]+:|[\w.-]+/|git@)").match


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    entries = {k: v for k, v in parse_indented(text).items() if k != "__metadata"}
    by_spec: dict[str, Locked] = {}
    by_identity: dict[tuple[str, str, str], Locked] = {}
    needs: dict[Locked, dict[str, Any]] = {}
    for specs, entry in entries.items():
        real_name, source = _origin(specs, entry)
        if not _IS_LOCAL(source):
            # A patched package has two entries, and is installed once.
            identity = real_name, entry["version"], source
            package = by_identity.setdefault(identity, _locked(*identity, entry))
            needs[package] = entry.get("dependencies", {}) | entry.get("optionalDependencies", {})
            by_spec |= {each.partition("::")[0]: package for each in specs.split(", ")}

    def exact(each: str, spec: object) -> Locked | None:
        return by_spec.get(f"{each}@{spec}") or by_spec.get(f"{each}@npm:{spec}")

    wanted = {folder: package.dependencies() for folder, package in workspaces.items()}
    asked_for = {exact(*x) for own in (*needs.values(), *wanted.values()) for x in own.items()}
    # `resolutions`, patches and catalogs change the range, so no dependant asks for their entry.
    stand_ins: dict[str, Locked] = {}
    for spec, package in sorted(by_spec.items(), key=lambda item: item[1] in asked_for):
        stand_ins.setdefault(split_spec(spec)[0], package)
    members = {package.name for package in workspaces.values()}

    def resolved(needed: Mapping[str, Any]) -> dict[str, Locked]:
        found = {}
        for each, spec in needed.items():
            is_local = each in members or _IS_LOCAL(str(spec))
            if package := exact(each, spec) or (None if is_local else stand_ins.get(each)):
                found[each] = package
        return found

    for package, needed in needs.items():
        package.dependencies = list(resolved(needed).values())
    return Graph(name, list(needs), {folder: resolved(own) for folder, own in wanted.items()})


excerpt = entries_naming


def names(text: str) -> set[str]:
    found = re.findall(r'\n"?(@?[^@\s]+)@(?:npm:(@?[^@\s]+)@)?', f"\n{text}")
    return {real_name or name for name, real_name in found}


def names_with_scripts(text: str) -> set[str] | None:
    return None


def _locked(name: str, version: str, source: str, entry: dict[str, Any]) -> Locked:
    conditions = entry.get("conditions", "")
    return Locked(
        name,
        version,
        systems=tuple(re.findall(r"os=(\w+)", conditions)),
        source=source,
        is_for_some_machines=bool(conditions),
        peers=required_peers(entry),
    )


def _origin(specs: str, entry: dict[str, Any]) -> tuple[str, str]:
    """Return the package's own name, and its source."""
    name, spec = split_spec(entry.get("resolution") or specs.split(", ")[0])
    if "resolution" not in entry and spec.startswith("npm:"):
        return split_spec(spec.removeprefix("npm:"))[0], ""
    while spec.startswith("patch:"):
        from urllib.parse import unquote

        spec = split_spec(unquote(spec.removeprefix("patch:").partition("#")[0]))[1]
    return name, spec.partition("::")[0] if _IS_ELSEWHERE(spec) else ""
