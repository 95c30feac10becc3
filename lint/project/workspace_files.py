"""Work out which of a root's files declare its workspaces, and which of those its manager reads."""

import re

from lclint.project.files import Files
from lclint.project.package import Package, strings
from lclint.project.workspaces import GlobDialect, Workspaces

# npm's come last: they are the ones that a stray `npm install` leaves in others' projects.
LOCKFILES = {
    "pnpm-lock.yaml": "pnpm",
    "bun.lock": "bun",
    "bun.lockb": "bun",
    "yarn.lock": "yarn",
    "npm-shrinkwrap.json": "npm",
    "package-lock.json": "npm",
}


def declared_workspaces(files: Files, directory: str) -> list[Workspaces]:
    """Return the lists of workspaces in a folder.

    The manager's own list comes first. Task runners may still use one that it does not read.
    """
    package = files.package(directory)
    listed = package.data.get("workspaces") if package else None
    in_manifest = strings(listed.get("packages") if isinstance(listed, dict) else listed)
    settings = files.document(directory, "pnpm-workspace.yaml")
    for_pnpm = strings(settings.get("packages")) if settings else []
    found = []
    if in_manifest or for_pnpm:
        dialect, major = _installer(files, directory, package, has_pnpm_list=bool(for_pnpm))
        if for_pnpm and (dialect == "pnpm" or not in_manifest):
            # Bun takes over pnpm's list where the manifest has none.
            found.append(Workspaces(for_pnpm, "pnpm", linked=dialect in ("pnpm", "bun")))
        else:
            # pnpm 12 copies the manifest's list into a new pnpm-workspace.yaml.
            is_read = dialect != "pnpm" or (major >= 12 and settings is None)
            found.append(Workspaces(in_manifest, dialect, linked=is_read))
    if rush := files.document(directory, "rush.json"):
        projects = rush.get("projects")
        count = len(projects) if isinstance(projects, list) else 0
        folders = [rush.get("projects", index, "projectFolder") for index in range(count)]
        found.append(Workspaces(strings(folders), "pnpm"))
    found = [each for each in found if each.patterns]
    if lerna := files.document(directory, "lerna.json"):
        own = [] if found and lerna.get("useWorkspaces") else strings(lerna.get("packages"))
        if own or not found:
            found.append(Workspaces(own or ["packages/*"], "pnpm", linked=False, is_lernas=True))
    return found


def _installer(
    files: Files, directory: str, root: Package | None, *, has_pnpm_list: bool
) -> tuple[GlobDialect, int]:
    """Guess the manager and its major version, or 0, from this folder's signs alone."""
    written = str(root.data.get("packageManager")) if root else ""
    pinned = re.match(r"\W*(npm|yarn|pnpm|bun)\b(?:@\D*(\d{1,4}))?", written)
    major = int(pinned[2] or 0) if pinned else 0
    by_name: dict[str, GlobDialect] = {"npm": "npm", "yarn": "yarn1", "pnpm": "pnpm", "bun": "bun"}
    locked = (manager for name, manager in LOCKFILES.items() if files.has(directory, name))
    dialect = by_name[pinned[1] if pinned else next(locked, "npm")]
    is_shown = pinned or (dialect != "npm" and root and "workspaces" in root.fields)
    if has_pnpm_list and not is_shown:
        return "pnpm", 0  # a stray lockfile does not outweigh pnpm's own file
    if dialect == "yarn1" and (major > 1 or files.has(directory, ".yarnrc.yml")):
        return "berry", major
    return dialect, major
