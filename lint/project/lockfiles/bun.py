"""bun.lock. Newer releases of Bun mark the packages that have scripts."""

import re
from collections.abc import Iterable, Mapping

from lclint.project.json_syntax import parse_json
from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.package import Package, split_spec, strings

_LINKS = ("dependencies", "optionalDependencies", "peerDependencies")


def read(name: str, text: str, workspaces: Mapping[str, Package]) -> Graph:
    entries = parse_json(text)[0].get("packages", {})
    says_scripts = '"hasInstallScript"' in text
    by_path, facts = {}, {}
    for path, (spec, *rest) in entries.items():
        facts[path] = own = next((each for each in rest if isinstance(each, dict)), {})
        if "@workspace:" not in spec:
            has_script = bool(own.get("hasInstallScript")) if says_scripts else None
            by_path[path] = Locked(
                *split_spec(spec), has_script, systems=tuple(strings(own.get("os")))
            )

    def resolved(path: str, names: Iterable[str]) -> dict[str, Locked]:
        """A key is the chain of names under which a package is nested."""
        chain = re.findall(r"@[^/]+/[^/]+|[^/]+", path)
        keys = {n: ["/".join([*chain[:d], n]) for d in range(len(chain), -1, -1)] for n in names}
        found = {n: next((key for key in own if key in entries), "") for n, own in keys.items()}
        return {each: by_path[key] for each, key in found.items() if key in by_path}

    for path, package in by_path.items():
        needed = (each for link in _LINKS for each in facts[path].get(link, ()))
        package.dependencies = list(resolved(path, needed).values())
    direct = {
        folder: resolved("" if folder == "." else package.name, package.dependencies())
        for folder, package in workspaces.items()
    }
    return Graph(name, list(by_path.values()), direct)
