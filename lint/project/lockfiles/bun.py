"""Read bun.lock. Newer releases of Bun mark the packages that have scripts."""

import re
from collections.abc import Collection, Iterable, Mapping

from lclint.project.json_syntax import parse_json
from lclint.project.lockfiles.graph import Graph, Locked, required_peers, source_in
from lclint.project.package import (
    DEPENDENCY_FIELDS,
    PRODUCTION_FIELDS,
    Package,
    split_spec,
    strings,
)
from lclint.regex import Regex

_ENTRY = Regex(r' *"[^"]*": \["(@?[^@"]+)@.*\],?\s*$').match  # Bun writes one to a line


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    entries = parse_json(text)[0].get("packages", {})
    says_scripts = '"hasInstallScript"' in text
    by_path, facts = {}, {}
    for path, (spec, *rest) in entries.items():
        facts[path] = own = next((each for each in rest if isinstance(each, dict)), {})
        if "@workspace:" not in spec:
            has_script = bool(own.get("hasInstallScript")) if says_scripts else None
            real_name, version = split_spec(spec)
            by_path[path] = Locked(
                real_name,
                version,
                has_script,
                systems=tuple(strings(own.get("os"))),
                source=source_in(version),
                peers=required_peers(own),
                is_for_some_machines="os" in own or "cpu" in own or "libc" in own,
                is_bundled=bool(own.get("bundled")),
            )

    def resolved(path: str, names: Iterable[str]) -> dict[str, Locked]:
        """Resolve an entry's dependencies.

        A key is the chain of names under which a package is nested.
        """
        chain = re.findall(r"@[^/]+/[^/]+|[^/]+", path)
        keys = {n: ["/".join([*chain[:d], n]) for d in range(len(chain), -1, -1)] for n in names}
        found = {n: next((key for key in own if key in entries), "") for n, own in keys.items()}
        return {each: by_path[key] for each, key in found.items() if key in by_path}

    for path, package in by_path.items():
        needed = (each for link in PRODUCTION_FIELDS for each in facts[path].get(link, ()))
        package.dependencies = list(resolved(path, needed).values())
    direct = {
        folder: resolved("" if folder == "." else own.name, own.dependencies(DEPENDENCY_FIELDS))
        for folder, own in workspaces.items()
    }
    return Graph(name, list(by_path.values()), direct)


def excerpt(text: str, names: Collection[str]) -> str:
    lines = text.split("\n")
    return "\n".join(each for each in lines if not (entry := _ENTRY(each)) or entry[1] in names)


def names(text: str) -> set[str]:
    return set(re.findall(r'\[\s*"(@?[^@"]+)@', text))


def names_with_scripts(text: str) -> set[str] | None:
    marked = (_ENTRY(each) for each in text.split("\n") if '"hasInstallScript"' in each)
    return {entry[1] for entry in marked if entry} or None
