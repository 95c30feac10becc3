"""Find the signs that say which package manager installs a project."""

import re
from collections.abc import Iterator

from lclint.data import table
from lclint.project.document import Document
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.workspaces import LOCKFILES
from lclint.structs import Struct

MANAGER_NAMES = ("npm", "yarn", "pnpm", "bun")
YARN_PATHS: dict[str, str] = table("files")["yarn-paths"]
_LOCKFILE_HEAD = 4096


class Sign(Struct, frozen=True):
    name: str
    versions: str  # a version or a semver range; empty for any
    what: str
    where: Place | str  # a string is the path of a whole file
    usual_versions: str = ""  # those that write such a file, where later ones keep it as it is


def signs(project: Project) -> Iterator[Sign]:
    """Yield the signs of a manager, the strongest first. Each is looked for only when asked for."""
    for pin in pins(project.root.document) if project.root else ():
        if pin.name == "yarn" and re.match(r"1\b", pin.versions):
            yield from _yarn_paths(project)  # Yarn 1 hands every command over to that file
        yield pin
    if rush := project.document("rush.json"):
        for name in MANAGER_NAMES:
            if version := rush.get(key := f"{name}Version"):
                yield Sign(name, str(version), "rush.json", Place(rush, (key,)))
    yield from _yarn_paths(project)
    yield from _lockfiles(project)
    yield from _weak_signs(project)


def has_pin(manifest: Document) -> bool:
    """True if the manifest names a manager for Corepack to take."""
    return manifest.get("packageManager") is not None or any(pins(manifest))


def pins(manifest: Document) -> Iterator[Sign]:
    pinned = manifest.get("packageManager")
    if isinstance(pinned, str):
        name, _, version = pinned.strip().lstrip("^").partition("@")
        if name in MANAGER_NAMES:
            place = Place(manifest, ("packageManager",))
            yield Sign(name, version.partition("+")[0], "packageManager", place)
    path = ("devEngines", "packageManager")
    wanted = manifest.get(*path)
    for each in wanted if isinstance(wanted, list) else [wanted]:
        if isinstance(each, dict) and each.get("name") in MANAGER_NAMES:
            version = str(each.get("version", "")).partition("+")[0]
            yield Sign(each["name"], version, ".".join(path), Place(manifest, path))


def _yarn_paths(project: Project) -> Iterator[Sign]:
    for file, key in YARN_PATHS.items():
        settings = project.document(file)
        if settings and (path := settings.get(key)):
            version = re.search(r"yarn-(\d+\.\d+\.\d+)", str(path))
            versions = version[1] if version else table("files")["hints"][file][1]
            yield Sign("yarn", versions, f"{key} in {file}", Place(settings, (key,)))


def _lockfiles(project: Project) -> Iterator[Sign]:
    for file, name in LOCKFILES.items():
        if not project.files.has(project.directory, file):
            continue
        path = join(project.directory, file)
        head, versions, usual = project.files.text(path, _LOCKFILE_HEAD), "", ""
        if name == "npm" and (found := re.search(r'"lockfileVersion"\s*:\s*(\d)', head)):
            versions, usual = {"1": ("", "6"), "2": (">=7", "7 || 8")}.get(found[1], (">=9", ""))
        elif name == "pnpm" and (found := re.search(r"lockfileVersion:\s*['\"]?(\d)", head)):
            versions = {"5": "7", "6": "8"}.get(found[1], ">=9")
        elif name == "pnpm" and re.match("importers:|dependencies:|devDependencies:", head):
            versions = "5"  # it wrote its keys in alphabetical order
        elif name == "yarn":
            versions = _yarn_versions(project)
        yield Sign(name, versions, file, path, usual)


def yarn_lockfile_format(project: Project) -> int | None:
    """Return the version of yarn.lock's format, or None if there is none to read."""
    head = project.files.text(join(project.directory, "yarn.lock"), _LOCKFILE_HEAD)
    found = re.search(r"__metadata:\s+version:\s*(\d{1,9})", head)
    return int(found[1]) if found else 1 if "yarn lockfile v1" in head else None


def _yarn_versions(project: Project) -> str:
    if written := yarn_lockfile_format(project):
        return {1: "1", 4: "2", 5: "3", 6: "3"}.get(written, ">=4")
    return ">=2" if project.files.has(project.directory, ".yarnrc.yml") else "1"


def _weak_signs(project: Project) -> Iterator[Sign]:
    root = project.root
    # Projects name npm in these fields whatever they use, so it comes last.
    fields = [
        Sign(name, versions, field, Place(root.document, (field, name)))
        for field in ("volta", "engines")
        for name in reversed(MANAGER_NAMES)
        if root
        and field in root.fields
        and isinstance(versions := root.document.get(field, name), str)
        and re.search(r"\d|^\*$", versions)  # not "please-use-yarn"
    ]
    yield from (sign for sign in fields if sign.name != "npm")
    for file, (name, versions) in table("files")["hints"].items():
        if project.files.has(project.directory, file):
            yield Sign(name, versions, file, join(project.directory, file))
    if root and root.document.syntax != "json":
        yield Sign("pnpm", "", f"package.{root.document.syntax}", root.document.path)
    lerna = project.document("lerna.json")
    if lerna and (client := lerna.get("npmClient")) in MANAGER_NAMES:
        place = Place(lerna, ("npmClient",))
        yield Sign(client, "1" if client == "yarn" else "", "lerna.json", place)
    yield from (sign for sign in fields if sign.name == "npm")
