"""Read package-lock.json and npm-shrinkwrap.json, versions 1 to 3."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

from lclint.project.json_syntax import parse_json
from lclint.project.lockfiles.graph import Graph, Locked, required_peers, source_in
from lclint.project.package import DEPENDENCY_FIELDS, Package, split_spec, strings
from lclint.regex import Regex

_LINKS = ("dependencies", "optionalDependencies", "peerDependencies", "requires")
_MARK = Regex(r'"hasInstallScript"\s*:\s*true')
_IN_REGISTRY = Regex(r"(?!file:|git\b).*/-/.*\.tgz|https?://[^#]*/download/@.*").match


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    data, _ = parse_json(text)
    says_scripts = "packages" in data
    entries = data["packages"] if says_scripts else dict(_flattened(data, ""))
    links = {f: entry.get("resolved") for f, entry in entries.items() if entry.get("link")}
    link_names = {target: folder.rpartition("node_modules/")[2] for folder, target in links.items()}
    by_folder = {
        folder: _locked(folder, entry, link_names.get(folder), says_scripts=says_scripts)
        for folder, entry in entries.items()
        if folder not in links and folder and folder not in workspaces
        if "node_modules/" in folder or folder in link_names
    }
    found_at = by_folder | {link: by_folder[to] for link, to in links.items() if to in by_folder}
    for folder, package in by_folder.items():
        fields = (*_LINKS, "devDependencies") if folder in link_names else _LINKS
        needed = (each for link in fields for each in entries[folder].get(link, ()))
        package.dependencies = list(_resolved(found_at, folder, needed).values())
    direct = {
        folder: _resolved(found_at, folder, package.dependencies(DEPENDENCY_FIELDS))
        for folder, package in workspaces.items()
    }
    return Graph(name, list(by_folder.values()), direct)


def excerpt(text: str, names: Collection[str]) -> str:
    entries = parse_json(text)[0].get("packages")
    if entries is None:
        return text
    kept = {
        folder: entry
        for folder, entry in entries.items()
        if _name(folder, entry) in names or "node_modules/" not in folder
    }
    return json.dumps({"packages": kept})


def names(text: str) -> set[str]:
    return {*re.findall(r'"([^"]+)": *\{', text), *re.findall(r'"npm:(@?[^@"]+)@', text)}


def names_with_scripts(text: str) -> set[str] | None:
    if not re.search(r'"lockfileVersion"\s*:\s*[2-9]', text):
        return None
    if not _MARK.search(text):
        return set()
    entries = parse_json(text)[0]["packages"].items()
    marked = {folder for folder, entry in entries if entry.get("hasInstallScript")}
    return {
        _name(folder, entry)
        for folder, entry in entries
        if "node_modules/" in folder and (folder in marked or entry.get("resolved") in marked)
    }


def _name(folder: str, entry: dict[str, Any]) -> str:
    return str(entry.get("name") or folder.rpartition("node_modules/")[2])


def _locked(
    folder: str, entry: dict[str, Any], link_name: str | None, *, says_scripts: bool
) -> Locked:
    version, resolved = str(entry.get("version", "")), entry.get("resolved") or ""
    if "node_modules/" not in folder:
        source = f"file:{folder}"
    else:
        source = "" if _IN_REGISTRY(resolved) else resolved or source_in(version)
    return Locked(
        entry.get("name") or link_name or folder.rpartition("node_modules/")[2],
        version,
        bool(entry.get("hasInstallScript")) if says_scripts else None,
        folder,
        tuple(strings(entry.get("os"))),
        source,
        is_for_some_machines="os" in entry or "cpu" in entry or "libc" in entry,
        is_optional=bool(entry.get("optional")),
        peers=required_peers(entry),
        tarball=entry["integrity"] if "sha512-" in str(entry.get("integrity")) else resolved,
        is_bundled=bool(entry.get("inBundle")),
        lacks_url=not resolved,
    )


def _flattened(entry: dict[str, Any], folder: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each entry with its folder. Version 1 nests its entries as the folders nest."""
    for name, child in entry.get("dependencies", {}).items():
        version = child.get("version", "")
        if version.startswith("npm:"):
            real_name, version = split_spec(version.removeprefix("npm:"))
            child = child | {"name": real_name, "version": version}
        yield f"{folder}node_modules/{name}", child | {"dependencies": {}}
        yield from _flattened(child, f"{folder}node_modules/{name}/")


def _resolved(by_folder: dict[str, Locked], folder: str, names: Iterable[str]) -> dict[str, Locked]:
    """Resolve dependencies as Node.js looks them up."""
    found = {}
    for name in names:
        base = "" if folder == "." else folder
        while base and f"{base}/node_modules/{name}" not in by_folder:
            base = base.rpartition("/")[0]
        if package := by_folder.get(f"{base}/node_modules/{name}".lstrip("/")):
            found[name] = package
    return found
