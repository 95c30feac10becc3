"""Hold a root and its workspaces. Members are read only when something asks for them."""

from collections.abc import Iterable
from functools import cache, cached_property, partial

from lclint.data import table
from lclint.project.checkout import Checkout, checkout_of
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.package import Package
from lclint.project.paths import ancestors, parent, relative
from lclint.project.rc_syntax import yarn_switch
from lclint.project.workspaces import Workspaces, declared_workspaces

SETTINGS_FILES: tuple[str, ...] = tuple(table("files")["settings"])


class Project:
    def __init__(self, files: Files, directory: str) -> None:
        self.files = files
        self.directory = directory
        self.workspaces = declared_workspaces(files, directory)
        self._claim = cache(self._find_claim)

    @property
    def root(self) -> Package | None:
        """Return the root's package. A Rush or pnpm monorepo may have none."""
        return self.files.package(self.directory)

    @cached_property
    def checkout(self) -> Checkout:
        return checkout_of(self.files, self.directory)

    def document(self, name: str) -> Document | None:
        """Return a file in the root folder."""
        return self.files.document(self.directory, name)

    def setting(self, file_name: str, *path: str) -> object:
        return self.files.memo.ask(Project._setting, self, file_name, path)

    def _setting(self, file_name: str, path: tuple[str, ...]) -> object:
        document = self.document(file_name)
        value = document.get(*path) if document else None
        return yarn_switch(value) if file_name == ".yarnrc.yml" else value

    def is_member(self, directory: str) -> bool:
        return self._claim(directory) is not None

    def is_linked(self, directory: str) -> bool:
        """True if an install at the root installs this folder as a workspace."""
        claim = self._claim(directory)
        return claim is not None and claim.linked

    def members(self) -> list[Package]:
        """Return the workspaces in the order of declaration, without the root."""
        return list(self.files.memo.ask(Project._members, self))

    def _members(self) -> list[Package]:
        return [p for directory in self._member_folders if (p := self.files.package(directory))]

    @property
    def lists_root(self) -> bool:
        """True if the root is among its own workspaces, as `.`, so that a release takes it in."""
        return any(each.lists_root for each in self.workspaces)

    def members_for(self, runner: str) -> list[Package]:
        """Return the members that a tool sees.

        `packages` in lerna.json is for lerna, and all it reads.
        """
        is_lerna, members = runner == "lerna", self.members()
        own = [each for each in self.workspaces if (each.is_lernas if is_lerna else each.linked)]
        sees_some = own and len(own) < len(self.workspaces)
        if sees_some and is_lerna:
            members = [p for p in members if own[0].claims(relative(self.directory, p.directory))]
        elif sees_some:
            members = [p for p in members if self.is_linked(p.directory)]
        is_listed = any(each.lists_root for each in own or self.workspaces)
        root = self.root if is_listed and runner in ("lerna", "changeset") else None
        return [root, *members] if root else members

    def packages(self) -> list[Package]:
        root = self.root
        return [root, *self.members()] if root else self.members()

    def named(self, name: str) -> Package | None:
        directory = self._folder_by_name.get(name)
        return self.files.package(directory) if directory else None

    def all_named(self, names: Iterable[str]) -> list[Package]:
        """Return the project's packages that have these names, in the order of the names."""
        own = filter(self._folder_by_name.__contains__, names)
        return [each for each in map(self.named, own) if each]

    def siblings_needed_by(self, package: Package) -> list[Package]:
        """Return the workspaces that `package` depends on."""
        found = self.all_named(package.dependencies()) if self.workspaces else ()
        return [each for each in found if each.directory != package.directory]

    def in_declared_order(self, members: list[Package]) -> list[Package]:
        return sorted(members, key=lambda each: self._member_folders.get(each.directory, -1))

    @cached_property
    def ways_to_members(self) -> set[str]:
        """Return the workspaces' folders, and all folders above them."""
        return {above for each in self._member_folders for above in ancestors(each)}

    @cached_property
    def _folder_by_name(self) -> dict[str, str]:
        return {package.name: package.directory for package in self.packages()}

    @cached_property
    def _member_folders(self) -> dict[str, int]:
        folders: dict[str, int] = {}
        pending = [(self.directory, each) for each in self.workspaces]
        for base, workspaces in pending:
            for folder in workspaces.folders(self.files, base):
                if folder not in folders:
                    folders[folder] = len(folders)
                    pending += ((folder, each) for each in self._nested_workspaces(folder))
        return folders

    @cached_property
    def _has_nested_workspaces(self) -> bool:
        """Only under Yarn 2+ may a member declare members of its own."""
        pinned = str(self.root.data.get("packageManager")) if self.root else ""
        is_berry = pinned.startswith("yarn@") and not pinned.startswith("yarn@1.")
        return is_berry or self.files.has(self.directory, ".yarnrc.yml")

    def _nested_workspaces(self, folder: str) -> list[Workspaces]:
        package = self.files.package(folder) if self._has_nested_workspaces else None
        if package is None or "workspaces" not in package.fields:
            return []
        return declared_workspaces(self.files, folder)

    def _find_claim(self, directory: str) -> Workspaces | None:
        if not self.workspaces or directory == self.directory:
            return None
        folder = relative(self.directory, directory)
        if folder.startswith(".."):
            return None
        for workspaces in self.workspaces:
            if workspaces.claims(folder):
                return workspaces
        for base in ancestors(parent(directory)):
            if base == self.directory:
                break
            for workspaces in self._nested_workspaces(base):
                if self.is_member(base) and workspaces.claims(relative(base, directory)):
                    return workspaces
        return None


class Projects:
    """All projects of a run, found by their folders."""

    def __init__(self, files: Files) -> None:
        self.files = files
        self._at = cache(partial(Project, files))
        self._monorepos_at_or_above: dict[str, list[Project]] = {}

    def of(self, directory: str) -> Project:
        """Return the monorepo that declares the folder, or else a project of its own."""
        return self.files.memo.ask(Projects._declaring, self, directory)

    def _declaring(self, directory: str) -> Project:
        if not self.files.has(directory, "pnpm-workspace.yaml"):
            for project in self._monorepos(parent(directory)):
                if project.is_member(directory):
                    if self._monorepos(project.directory)[-1] is project:
                        return project
                    outer = self.of(project.directory)
                    return outer if outer.is_member(directory) else project
        return self._at(directory)

    def nearest(self, directory: str) -> tuple[Project, Package | None] | None:
        """Return the project and package that a manager would work on in `directory`."""
        return self.files.memo.ask(Projects._nearest, self, directory)

    def _nearest(self, directory: str) -> tuple[Project, Package | None] | None:
        for folder in ancestors(directory):
            package = self.files.package(folder)
            if package or self._at(folder).workspaces:
                return self.of(folder), package
        return None

    def has_member_within(self, directory: str) -> bool:
        """True if a monorepo above the folder has a workspace at or below it."""
        return any(directory in each.ways_to_members for each in self._monorepos(parent(directory)))

    def _monorepos(self, directory: str) -> list[Project]:
        """Return the monorepos above a folder, the nearest first."""
        known = self._monorepos_at_or_above
        if directory not in known:
            above: list[Project] = []
            for folder in reversed(ancestors(directory)):
                if folder not in known:
                    project = self._at(folder)
                    known[folder] = [project, *above] if project.workspaces else above
                above = known[folder]
        return known[directory]
