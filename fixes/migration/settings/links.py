"""Keep each dependency on the package that it resolved to: a folder's, or the registry's."""

from typing import Literal

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration
from lclint.plan.runners.manager import Manager
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.project.project import Project
from lclint.project.ranges import satisfies
from lclint.regex import Regex

Origin = Literal["link", "copy", "registry"]

_RANGE = Regex(r"[\d\s*^~<>=|.xXv][\w\s*^~<>=|.+-]*").fullmatch
_TAG = Regex(r"[a-z][\w.-]*").fullmatch
_FOLDER_PROTOCOLS = ("file", "link", "portal")


def is_range(spec: str) -> bool:
    return bool(_RANGE(spec))


def links_plain_ranges(project: Project, manager: Manager) -> bool:
    """True if a range such as `^1.0.0` takes a workspace, under the project's settings."""
    tables, chosen = manager.pick(manager.SETTINGS), None
    if manager.is_berry:
        chosen = project.setting(".yarnrc.yml", "enableTransparentWorkspaces")
    if "pnpm-workspace.yaml" in tables:
        chosen = project.setting("pnpm-workspace.yaml", "linkWorkspacePackages")
    if chosen is None and "pnpm" in tables:
        chosen = project.setting(".npmrc", "link-workspace-packages")
    if chosen is None:
        return manager.pick(manager.LINKS_PLAIN_RANGES)
    return chosen not in (False, "false")


class Dependency:
    """One range of one manifest, with the package of the checkout that it may stand for."""

    def __init__(self, migration: Migration, package: Package, name: str, spec: str) -> None:
        self._migration, self._project = migration, migration.project
        self._package, self._name, self._spec = package, name, spec
        protocol, colon, rest = spec.partition(":")
        if not colon:
            protocol, rest = "file" if spec.startswith(("./", "../")) else "", spec
        self._protocol, self._rest = protocol, rest
        self._is_path = protocol in _FOLDER_PROTOCOLS or (protocol == "workspace" and "/" in rest)
        self._target = self._find_target()

    def _find_target(self) -> Package | None:
        if not self._is_path:
            return self._project.named(self._name)
        # Yarn 2+ reads the path of a `workspace:` from the root.
        is_from_root = self._protocol == "workspace" and self._migration.old.is_berry
        base = self._project.directory if is_from_root else self._package.directory
        return self._project.files.package(resolve(base, self._rest))

    def origin(self, manager: Manager) -> Origin:
        target, protocol = self._target, self._protocol
        if target is None:
            return "registry"
        is_member = self._project.is_linked(target.directory)
        if protocol == "file":
            links = manager.LINKS_FILE_RANGES
            return "link" if links == "all" or (links == "workspaces" and is_member) else "copy"
        if protocol in ("workspace", "link", "portal"):
            return "link"
        if target is self._project.root:  # only these two count it among the workspaces
            is_member = manager.is_berry or (
                manager.name == "pnpm" and any(self._project.workspaces)
            )
        if protocol or not (is_member and links_plain_ranges(self._project, manager)):
            return "registry"
        return "link" if self._takes(target, manager) else "registry"

    def _takes(self, target: Package, manager: Manager) -> bool:
        version, spec = target.data.get("version"), self._spec.strip() or "*"
        if not isinstance(version, str):
            return spec == "*" and "versionless" in manager.ALSO_LINKS
        if spec == "*":
            return "-" not in version or "prerelease" in manager.ALSO_LINKS
        if is_range(spec):
            return satisfies(version, spec)
        return bool(_TAG(spec)) and "tag" in manager.ALSO_LINKS

    def for_new_manager(self, *, is_published: bool) -> str | None:
        """Return a range that resolves as before, or None if no folder of the checkout is at stake.

        Raise NoFixError where the new manager has no such range.
        """
        old, new, target = self._migration.old, self._migration.new, self._target
        was, now = self.origin(old), self.origin(new)
        if target is None or was == "copy":
            return None
        if was == "registry":
            return self._from_registry(now)
        if now == "link" and self._is_understood():
            return None
        if target.name == self._name and self._project.is_linked(target.directory):
            return self._to_workspace(target, is_published)
        # A copy serves as well as a link, unless a script writes into the folder after the install.
        return None if now == "copy" and not target.scripts else self._to_folder(target)

    def _from_registry(self, now: Origin) -> str | None:
        old, new = self._migration.old, self._migration.new
        spec = self._spec
        if self._protocol == "npm" and is_range(self._rest) and old.is_berry and not new.is_berry:
            spec = self._rest
            now = Dependency(self._migration, self._package, self._name, spec).origin(new)
        if now == "registry":
            return None
        if new.is_berry:
            return f"npm:{spec}"
        raise NoFixError(f"it would take the workspace, where {old.label} takes the registry's")

    def _is_understood(self) -> bool:
        """True if the new manager reads the range as the old one does."""
        new = self._migration.new
        if self._migration.is_same_dialect:
            return True
        if not self._protocol:
            # pnpm prefers a higher version on the registry, unless this file tells it not to.
            return new.name != "pnpm" or "pnpm-workspace.yaml" in new.pick(new.SETTINGS)
        if self._protocol == "file":  # pnpm 12 links such a workspace, and does not build it first
            return not new.READS_WORKSPACE_PROTOCOL
        if self._protocol == "workspace":
            return new.READS_WORKSPACE_PROTOCOL and not self._is_path
        return False

    def _to_workspace(self, target: Package, is_published: bool) -> str:
        new, version = self._migration.new, target.data.get("version")
        wanted = "*" if self._is_path or not is_range(self._rest) else self._rest
        if new.READS_WORKSPACE_PROTOCOL:
            return f"workspace:{wanted}"
        if not isinstance(version, str):
            if "versionless" not in new.ALSO_LINKS:
                raise NoFixError("give that workspace a version")
            return "*"
        # These are the ranges that a publish wrote. `*` does not take in a prerelease.
        if wanted == "*":
            return version if is_published or "-" in version else "*"
        return wanted + version if wanted in ("^", "~") else wanted

    def _to_folder(self, target: Package) -> str:
        new = self._migration.new
        if self._protocol not in _FOLDER_PROTOCOLS:
            if new.READS_WORKSPACE_PROTOCOL and not self._is_path and target.name == self._name:
                return f"workspace:{self._rest if is_range(self._rest) else '*'}"
            raise NoFixError("name the workspace by its version, or its folder with `file:`")
        if new.LINKS_FILE_RANGES == "all":
            return f"file:{self._rest}"
        if new.is_berry:
            return self._spec if self._protocol == "link" else f"portal:{self._rest}"
        if new.name == "bun":  # its `link:` is a global link
            if target.scripts:
                raise NoFixError("it would copy the folder, and miss what is built there later")
            return f"file:{self._rest}"
        if self._protocol != "link" and target.mapping("dependencies"):
            raise NoFixError("its `link:` would not install that folder's dependencies")
        return f"link:{self._rest}"
