"""The workspaces that a filter picks, in the order that a runner takes them."""

from collections.abc import Callable

from lclint.plan.ordering import closure
from lclint.project import globs
from lclint.project.files import is_within, relative, resolve
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Selection


def select(
    project: Project, selection: Selection, cwd: str, members: Callable[[], list[Package]]
) -> list[Package]:
    """`members` stands for "all workspaces"; a filter looks at the whole project."""
    root = project.root
    if selection.include:
        picked = {p.directory: p for f in selection.include for p in _filtered(project, f, cwd)}
        # A wildcard leaves the root out, unless the runner counts it as a workspace.
        if root and not selection.with_root and root.name not in selection.include:
            picked.pop(root.directory, None)
        packages = list(picked.values())
    else:
        packages = [root, *members()] if root and selection.with_root else members()
    left_out = {p.directory for f in selection.exclude for p in _filtered(project, f, cwd)}
    return [
        package
        for package in packages
        if package.directory not in left_out
        and not (selection.without_private and package.is_private)
    ]


def is_certain(selection: Selection | None) -> bool:
    if selection is None:
        return True
    by_history = any("[" in each for each in (*selection.include, *selection.exclude))
    return selection.is_certain and not by_history


def _filtered(project: Project, text: str, cwd: str) -> list[Package]:
    """pnpm's filters, of which npm's, Yarn's, Bun's, lerna's and turbo's are subsets."""
    core = text.removeprefix("...").removesuffix("...").strip("^").partition("[")[0]
    matched = _matching(project, core, cwd) if core else project.members()
    found = [] if "^" in text else list(matched)
    if text.endswith("..."):
        found += closure(matched, project.siblings_needed_by)
    if text.startswith("..."):
        dependants: dict[str, list[Package]] = {}
        for package in project.packages():
            for needed in project.siblings_needed_by(package):
                dependants.setdefault(needed.directory, []).append(package)
        found += closure(matched, lambda package: dependants.get(package.directory, []))
    return found


def _matching(project: Project, pattern: str, cwd: str) -> list[Package]:
    if pattern[0] == "{" and pattern[-1] == "}" and "," not in pattern:
        pattern = "./" + pattern[1:-1]
    if named := project.root if pattern == "//" else project.named(pattern):
        return [named]
    packages = project.packages()
    if globs.is_literal(pattern):
        folder = resolve(cwd, pattern)
        exact = [p for p in packages if p.directory == folder]
        # npm takes a parent folder, and pnpm a name without its scope.
        below = [p for p in packages if is_within(folder, p.directory)]
        return exact or below or [p for p in packages if p.name.endswith(f"/{pattern}")]
    by_path = globs.matcher(relative(project.directory, resolve(cwd, pattern)))
    # In a name, `*` also crosses the slash after the scope.
    by_name = globs.matcher(pattern.replace("/", ":"))
    return [
        package
        for package in packages
        if by_name(package.name.replace("/", ":"))
        or ("/" in pattern and by_path(relative(project.directory, package.directory)))
    ]
