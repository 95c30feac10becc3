"""The signs that say which package manager installs a project."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lclint.project.files import join
from lclint.project.project import Project
from lclint.project.source import read_text

MANAGER_NAMES = ("npm", "yarn", "pnpm", "bun")
_LOCKFILE_HEAD = 4096


class Sign(NamedTuple):
    name: str
    versions: str  # a version or a semver range; empty for any
    evidence: str


def signs(project: Project) -> Iterator[Sign]:
    """Strongest first. Later ones are not looked for until they are asked for."""
    root = project.root
    pinned = root.data.get("packageManager") if root else None
    if isinstance(pinned, str):
        name, _, version = pinned.strip().lstrip("^").partition("@")
        if name in MANAGER_NAMES:
            yield Sign(name, version.partition("+")[0], "packageManager")
    wanted = root.document.get("devEngines", "packageManager") if root else None
    for each in wanted if isinstance(wanted, list) else [wanted]:
        if isinstance(each, dict) and each.get("name") in MANAGER_NAMES:
            version = str(each.get("version", "")).partition("+")[0]
            yield Sign(each["name"], version, "devEngines.packageManager")
    for name in MANAGER_NAMES:
        if rush_version := project.setting("rush.json", f"{name}Version"):
            yield Sign(name, str(rush_version), "rush.json")
    yield from _yarn_paths(project)
    yield from _lockfiles(project)
    yield from _weak_signs(project)


def _yarn_paths(project: Project) -> Iterator[Sign]:
    for file, key, fallback in ((".yarnrc.yml", "yarnPath", ">=2"), (".yarnrc", "yarn-path", "1")):
        if path := project.setting(file, key):
            version = re.search(r"yarn-(\d+\.\d+\.\d+)", str(path))
            yield Sign("yarn", version[1] if version else fallback, f"{key} in {file}")


def _lockfiles(project: Project) -> Iterator[Sign]:
    # npm's comes last: it is the one that a stray `npm install` leaves in others' projects.
    for file, name, versions_for in (
        ("pnpm-lock.yaml", "pnpm", _pnpm_versions),
        ("bun.lock", "bun", None),
        ("bun.lockb", "bun", None),
        ("yarn.lock", "yarn", _yarn_versions),
        ("npm-shrinkwrap.json", "npm", _npm_versions),
        ("package-lock.json", "npm", _npm_versions),
    ):
        if not project.files.has(project.directory, file):
            continue
        head = read_text(join(project.directory, file), _LOCKFILE_HEAD)
        versions = versions_for(head) if versions_for else ""
        if name == "yarn" and not versions:
            versions = ">=2" if project.files.has(project.directory, ".yarnrc.yml") else "1"
        yield Sign(name, versions, file)


def _npm_versions(head: str) -> str:
    found = re.search(r'"lockfileVersion"\s*:\s*(\d)', head)
    return {"1": "6", "2": "7 || 8"}.get(found[1], ">=9") if found else ""


def _pnpm_versions(head: str) -> str:
    found = re.search(r"lockfileVersion:\s*['\"]?(\d)", head)
    return {"5": "7", "6": "8"}.get(found[1], ">=9") if found else ""


def _yarn_versions(head: str) -> str:
    if found := re.search(r"__metadata:\s+version:\s*(\d+)", head):
        return {"4": "2", "5": "3", "6": "3"}.get(found[1], ">=4")
    return "1" if "yarn lockfile v1" in head else ""


def _weak_signs(project: Project) -> Iterator[Sign]:
    root = project.root
    # Projects name npm in `engines` whatever they use, so it comes last.
    engines = [
        Sign(name, versions, "engines")
        for name in reversed(MANAGER_NAMES)
        if root
        and isinstance(versions := root.document.get("engines", name), str)
        and re.search(r"\d|^\*$", versions)  # not "please-use-yarn"
    ]
    yield from (sign for sign in engines if sign.name != "npm")
    for file, name, versions in (
        ("pnpm-workspace.yaml", "pnpm", ""),
        (".yarnrc.yml", "yarn", ">=2"),
        ("bunfig.toml", "bun", ""),
        (".yarnrc", "yarn", "1"),
    ):
        if project.files.has(project.directory, file):
            yield Sign(name, versions, file)
    if root and root.document.syntax != "json":
        yield Sign("pnpm", "", f"package.{root.document.syntax}")
    client = project.setting("lerna.json", "npmClient")
    if client in MANAGER_NAMES:
        yield Sign(str(client), "1" if client == "yarn" else "", "lerna.json")
    yield from (sign for sign in engines if sign.name == "npm")
