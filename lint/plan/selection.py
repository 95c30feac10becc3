"""Find the workspaces that a filter picks, as each tool reads it, and the scripts of a pattern."""

import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase
from itertools import islice

from lclint.grouping import grouped
from lclint.plan.nx_projects import is_nx_project, matching_projects
from lclint.plan.ordering import ALL_LINKS, closure, levels
from lclint.plan.schedule import Invocation, present
from lclint.plan.tool_versions import declared_major
from lclint.project import globs
from lclint.project.package import Package
from lclint.project.paths import is_within, parent, relative, resolve
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request, Selection

# pnpm's form, which Bun and turbo copy: dependents, name, {folder}, [commit], dependencies.
_FILTER = Regex(r"(\.\.\.\^?)?(.*?)(?:\{([^{},]+)\})?(?:\[[^\]]*\])?(\^?\.\.\.)?", re.DOTALL)
_PRODUCTION_LINKS = ("dependencies", "optionalDependencies")
# A quantified group, or many quantifiers, could backtrack for minutes.
_RISKY_EXPRESSION = Regex(r"\)[*+{]|(?:[*+?].*?){7}")


def select(
    project: Project,
    selection: Selection,
    cwd: str,
    members: Callable[[], list[Package]],
    focus: list[Package] | None = None,
) -> list[Package]:
    """Return the workspaces that a selection picks.

    `members` stands for "all workspaces"; a filter looks at the whole project. With `focus`, a
    wildcard picks only those of its matches, as "all workspaces" does.
    """
    filters = _Filters(project, selection, cwd, focus if _is_wide(selection) else None)
    whole = _Filters(project, selection, cwd)
    left_out = {package for text in selection.exclude for package in whole.picked_by(text)}
    packages = [
        package
        for package in filters.included(members)
        if package not in left_out and not (selection.without_private and package.is_private)
    ]
    if selection.with_dependents:
        packages += closure(packages, filters.dependents())
    if selection.with_dependencies:
        packages += closure(packages, filters.dependencies)
    packages = list(dict.fromkeys(packages))
    return _resumed(packages, selection.resume_from) if selection.resume_from else packages


def select_for(
    invocation: Invocation, selection: Selection, cwd: str, focus: list[Package] | None
) -> list[Package]:
    """Select for a walk, whose focus may also narrow the links of a filter at the root."""
    project = invocation.project
    is_narrowing = invocation.narrows_links and cwd == project.directory
    if focus is not None and is_narrowing and _follows_links(selection):
        return _linked_among(project, selection, focus)
    return select(project, selection, cwd, invocation.members, focus)


def is_narrowed(invocation: Invocation, selection: Selection | None) -> bool:
    """True if the focus may leave out some of the workspaces that the selection picks."""
    if selection is None or _is_wide(selection):
        return invocation.is_focused
    return invocation.is_focused and invocation.narrows_links and _follows_links(selection)


def _is_wide(selection: Selection) -> bool:
    """True for all workspaces, and for a wildcard with no links."""
    names_some = all(map(globs.is_literal, selection.include))
    return not selection.include or not (names_some or _follows_links(selection))


def _follows_links(selection: Selection) -> bool:
    has_flag = selection.with_dependents or selection.with_dependencies or selection.resume_from
    has_dots = any("..." in each for each in selection.include)
    return bool(selection.include and (has_flag or selection.start or has_dots))


def _linked_among(project: Project, selection: Selection, focus: list[Package]) -> list[Package]:
    places = project.files.lasting.ask(_places_picked, project, selection)
    # The first one always stays, so that the filter is still seen to match.
    wanted = {*islice(places, 1), project.directory, *(each.directory for each in focus)}
    folders = sorted(places.keys() & wanted, key=places.__getitem__)
    return present(*map(project.files.package, folders))


def _places_picked(project: Project, selection: Selection) -> dict[str, int]:
    """Return the place of each picked folder. No edit changes what depends on what."""
    picked = select(project, selection, project.directory, project.members)
    return {package.directory: index for index, package in enumerate(picked)}


def unmatched(project: Project, selection: Selection, cwd: str) -> list[str]:
    """Return the filters that name no workspace at all."""
    filters = _Filters(project, selection, cwd)
    return [text for text in (*selection.include, *selection.start) if not filters.folders_of(text)]


def is_certain(selection: Selection | None) -> bool:
    if selection is None:
        return True
    by_history = any("[" in each for each in (*selection.include, *selection.exclude))
    return selection.is_certain and not by_history


def _resumed(packages: list[Package], name: str) -> list[Package]:
    ordered = levels(packages)
    first = next((i for i, level in enumerate(ordered) if any(p.name == name for p in level)), 0)
    return [package for level in ordered[first:] for package in level]


def _folders_named(project: Project, selection: Selection, cwd: str, text: str) -> dict[str, None]:
    return dict.fromkeys(each.directory for each in _Filters(project, selection, cwd).search(text))


class _Filters:
    def __init__(
        self, project: Project, selection: Selection, cwd: str, focus: list[Package] | None = None
    ) -> None:
        self._focus = focus
        self._project = project
        self._selection = selection
        self._syntax = selection.syntax
        self._cwd = cwd

    def included(self, members: Callable[[], list[Package]]) -> list[Package]:
        selection, root = self._selection, self._project.root
        if self._syntax == "foreach":
            return self._in_foreach_scope(members)
        if not selection.include:
            is_local = self._syntax in ("npm", "turbo") and self._project.is_member(self._cwd)
            others = self._here() if is_local else members()
            return [root, *others] if root and selection.with_root else others
        picked = [package for text in selection.include for package in self.picked_by(text)]
        if self._syntax == "npm" and root and selection.with_root:
            return [root, *picked]
        is_root_named = bool(root and {root.name, "//"} & {*selection.include})
        if self._syntax in ("", "bun") and not (selection.with_root or is_root_named):
            return [package for package in picked if package is not root]
        return picked

    def _in_foreach_scope(self, members: Callable[[], list[Package]]) -> list[Package]:
        selection, root = self._selection, self._project.root
        start = [p for text in selection.start for p in self.named_by(text)]
        start = start if selection.start else self._here()
        if selection.scope == "recursive":
            packages = [*start, *closure(start, self.dependencies)]
        else:
            is_wide = selection.include and self._focus is None
            packages = self._project.packages() if is_wide else present(root)
            packages += (p for text in selection.include for p in self.named_by(text))
            packages = list(dict.fromkeys([*packages, *members(), *start]))
            if selection.scope in ("", "worktree"):
                folders = [each.directory for each in start]
                packages = [p for p in packages if any(is_within(f, p.directory) for f in folders)]
        included = {package for text in selection.include for package in self.named_by(text)}
        return [package for package in packages if package in included or not selection.include]

    def _here(self) -> list[Package]:
        package = self._project.files.package(self._cwd)
        return [package] if package else []

    def picked_by(self, text: str) -> list[Package]:
        """Return one filter's workspaces, with the dependencies or dependents it asks for."""
        named = self.named_by(text)
        if "..." not in text or not (parts := self._parts(text)):
            return named
        up, down = parts[1] or "", parts[4] or ""
        found = [] if "^" in up + down else list(named)
        above = closure(named, self.dependents()) if up else []
        return [*found, *above, *(closure([*named, *above], self.dependencies) if down else ())]

    def _parts(self, text: str) -> re.Match[str] | None:
        if self._syntax not in ("", "pnpm", "bun", "turbo"):
            return None
        parts = _FILTER.fullmatch(text)
        is_bare_path = parts and parts[2].startswith(".") and self._syntax == "pnpm"
        # pnpm drops the dots around a path that has no braces.
        return _FILTER.fullmatch(parts[2]) if parts and is_bare_path else parts

    def named_by(self, text: str) -> list[Package]:
        folders: Iterable[str] = self.folders_of(text)
        if self._focus is not None and not globs.is_literal(text):
            # One match always stays, so that the filter is still seen to match.
            wanted = (self._project.directory, *(each.directory for each in self._focus))
            in_focus = [each for each in dict.fromkeys(wanted) if each in folders]
            folders = in_focus or islice(folders, 1)
        return present(*map(self._project.files.package, folders))

    def folders_of(self, text: str) -> dict[str, None]:
        """Return the folders that a filter names. No edit renames or moves a workspace."""
        project = self._project
        return project.files.lasting.ask(_folders_named, project, self._selection, self._cwd, text)

    def search(self, text: str) -> list[Package]:
        project, syntax = self._project, self._syntax
        if parts := self._parts(text):
            return self._by_name_and_folder(parts[2], parts[3] or "")
        if syntax == "nx":
            here = [each for each in self._here() if is_nx_project(project, each)]
            return here if text == "." else matching_projects(project, text)
        named = project.named(text)
        if syntax == "yarn":
            is_hidden = named is project.root and not self._selection.with_root
            return [named] if named and not is_hidden else []
        if syntax == "npm":
            return [named] if named and named is not project.root else self._by_npm_path(text)
        matches = globs.matcher(text.removeprefix("./").rstrip("/") or ".")
        if syntax == "lerna":
            return [each for each in project.members_for("lerna") if matches(each.name)]
        return [p for p in project.packages() if matches(p.name) or matches(self._path(p))]

    def _by_npm_path(self, text: str) -> list[Package]:
        """Match a workspace's folder, or a glob for the folder above it."""
        folder = resolve(self._cwd, text)
        matches = globs.matcher(relative(self._project.directory, folder))
        return [
            each
            for each in self._project.members()
            if each.directory == folder
            or matches(relative(self._project.directory, parent(each.directory)))
        ]

    def _by_name_and_folder(self, name: str, folder: str) -> list[Package]:
        if name == "//":
            return [*filter(None, [self._project.root])]
        if name.startswith("."):
            name, folder = "", name
        if not folder:
            return self._by_name(name) if name else self._project.members()
        there = self._by_folder(folder)
        return [each for each in there if fnmatchcase(each.name, name or "*")]

    def _by_name(self, pattern: str) -> list[Package]:
        """Match workspaces by name. `*` also crosses the slash after a scope."""
        project, syntax = self._project, self._syntax
        # lclint calls a package with no name by its folder, and pnpm does not.
        if (named := project.named(pattern)) and (syntax != "pnpm" or "name" in named.fields):
            return [] if syntax == "bun" and named is project.root else [named]
        packages = project.members() if syntax == "turbo" else project.packages()
        packages = [each for each in packages if each is not named]
        matches = globs.matcher(pattern.replace("/", ":"))
        found = [each for each in packages if matches(each.name.replace("/", ":"))]
        if found or syntax == "bun" or (syntax == "turbo" and declared_major(project, syntax) != 1):
            return found
        unscoped = [each for each in packages if fnmatchcase(each.name, f"@*/{pattern}")]
        if syntax:
            return unscoped if len(unscoped) == 1 else []
        return self._by_folder(pattern) or unscoped

    def _by_folder(self, pattern: str) -> list[Package]:
        project, folder = self._project, resolve(self._cwd, pattern)
        matches = globs.matcher(relative(project.directory, folder))
        above = folder.removesuffix("/**")  # the stars may stand for nothing
        packages = project.packages()
        found = [each for each in packages if each.directory == above or matches(self._path(each))]
        if found or self._syntax:
            return found
        return [each for each in packages if is_within(folder, each.directory)]

    def _path(self, package: Package) -> str:
        return relative(self._project.directory, package.directory)

    def dependencies(self, package: Package) -> list[Package]:
        fields = _PRODUCTION_LINKS if self._selection.production_links else ALL_LINKS
        peers = package.mapping("peerDependencies") if self._syntax == "pnpm" else ()
        return self._project.all_named((*package.dependencies(fields), *peers))

    def dependents(self) -> Callable[[Package], list[Package]]:
        packages = self._project.packages()
        found = grouped((needed, each) for each in packages for needed in self.dependencies(each))
        return lambda package: found.get(package, [])


def named_scripts(request: Request, package: Package) -> list[str]:
    if not request.is_pattern:
        return [request.script]
    return [name for name in package.scripts if names_script(request, name)]


def names_script(request: Request, name: str) -> bool:
    """True if the request asks for a script of this name, outright or by a pattern."""
    pattern = request.script
    if not request.is_pattern:
        return pattern == name
    if not pattern.startswith("/"):  # npm-run-all's globs have `:` where paths have `/`
        return bool(globs.matcher(pattern.replace(":", "/"), dot=True)(name.replace(":", "/")))
    if len(pattern) > 200 or _RISKY_EXPRESSION.search(pattern):
        return False
    try:
        return bool(re.search(pattern[1:-1], name[:100]))
    except (re.error, OverflowError):
        return False


def has_named(request: Request, package: Package) -> bool:
    return any(name in package.scripts for name in named_scripts(request, package))
