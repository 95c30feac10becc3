"""package-lock.json and npm-shrinkwrap.json, versions 1 to 3."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from lclint.project.json_syntax import parse_json
from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.package import Package, split_spec, strings

_LINKS = ("dependencies", "optionalDependencies", "peerDependencies", "requires")


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    data, _ = parse_json(text)
    says_scripts = "packages" in data
    entries = data["packages"] if says_scripts else dict(_flattened(data, ""))
    by_folder = {
        folder: Locked(
            entry.get("name") or folder.rpartition("node_modules/")[2],
            str(entry.get("version", "")),
            bool(entry.get("hasInstallScript")) if says_scripts else None,
            folder,
            tuple(strings(entry.get("os"))),
        )
        for folder, entry in entries.items()
        if "node_modules/" in folder and not entry.get("link")
    }
    for folder, package in by_folder.items():
        needed = (each for link in _LINKS for each in entries[folder].get(link, ()))
        package.dependencies = list(_resolved(by_folder, folder, needed).values())
    direct = {
        f: _resolved(by_folder, f, package.dependencies()) for f, package in workspaces.items()
    }
    return Graph(name, list(by_folder.values()), direct)


def _flattened(entry: dict[str, Any], folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Version 1 nests its entries as the folders nest."""
    for name, child in entry.get("dependencies", {}).items():
        version = child.get("version", "")
        if version.startswith("npm:"):
            real_name, version = split_spec(version.removeprefix("npm:"))
            child = child | {"name": real_name, "version": version}
        yield f"{folder}node_modules/{name}", child | {"dependencies": {}}
        yield from _flattened(child, f"{folder}node_modules/{name}/")


def _resolved(by_folder: dict[str, Locked], folder: str, names: Iterable[str]) -> dict[str, Locked]:
    """As Node.js looks them up."""
    parts = [] if folder == "." else folder.split("/")
    bases = ["/".join([*parts[:depth], "node_modules/"]) for depth in range(len(parts), -1, -1)]
    found = {
        name: next(filter(None, (by_folder.get(b + name) for b in bases)), None) for name in names
    }
    return {name: package for name, package in found.items() if package}
