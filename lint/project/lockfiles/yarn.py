"""yarn.lock, of Yarn 1 and of Yarn 2 and later. Neither says which packages have scripts."""

import re
from collections.abc import Mapping
from typing import Any

from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.lockfiles.indented import parse_indented
from lclint.project.package import Package, split_spec


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    entries = {k: v for k, v in parse_indented(text).items() if k != "__metadata"}
    by_spec: dict[str, Locked] = {}
    by_name: dict[str, list[Locked]] = {}
    locked = []
    for specs, entry in entries.items():
        if entry.get("linkType") != "soft":
            systems = tuple(re.findall(r"os=(\w+)", entry.get("conditions", "")))
            package = Locked(_real_name(specs, entry), entry["version"], systems=systems)
            locked.append((package, entry))
            by_spec |= dict.fromkeys(specs.split(", "), package)
            by_name.setdefault(package.name, []).append(package)

    def resolved(needed: Mapping[str, Any]) -> dict[str, Locked]:
        found = {}
        for each, spec in needed.items():
            # `resolutions`, patches and catalogs change the range, but seldom leave a choice.
            only = by_name[each][0] if len(by_name.get(each, ())) == 1 else None
            package = by_spec.get(f"{each}@{spec}") or by_spec.get(f"{each}@npm:{spec}") or only
            if package and not str(spec).startswith("workspace:"):
                found[each] = package
        return found

    for package, entry in locked:
        needed = entry.get("dependencies", {}) | entry.get("optionalDependencies", {})
        package.dependencies = list(resolved(needed).values())
    direct = {folder: resolved(package.dependencies()) for folder, package in workspaces.items()}
    return Graph(name, [package for package, _ in locked], direct)


def _real_name(specs: str, entry: dict[str, Any]) -> str:
    name, spec = split_spec(entry.get("resolution") or specs.split(", ")[0])
    is_alias = "resolution" not in entry and spec.startswith("npm:")
    return split_spec(spec.removeprefix("npm:"))[0] if is_alias else name
