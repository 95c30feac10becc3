"""Read what nx knows of a workspace, from its project.json and the `nx` field of its manifest."""

import re
from typing import Any

from lclint.project import globs
from lclint.project.package import Package, strings
from lclint.project.paths import relative
from lclint.project.project import Project


def nx_setting(project: Project, package: Package, *path: str) -> Any:
    """Return one of a project's settings. project.json overrides the manifest."""
    own = project.files.document(package.directory, "project.json")
    value = own.get(*path) if own else None
    return package.document.get("nx", *path) if value is None and "nx" in package.fields else value


def nx_name(project: Project, package: Package) -> str:
    name = nx_setting(project, package, "name")
    return name if isinstance(name, str) else package.name


def is_nx_project(project: Project, package: Package) -> bool:
    """True if nx takes the package as a project. The root is one only if it says so."""
    is_described = "nx" in package.fields or project.files.has(package.directory, "project.json")
    return package.directory != project.directory or is_described


def matching_projects(project: Project, pattern: str) -> list[Package]:
    """Find projects by name, `tag:` or folder. An unknown name may be one word of a name."""
    return project.files.memo.ask(_matching, project, pattern).copy()


def _matching(project: Project, pattern: str) -> list[Package]:
    packages = [each for each in project.packages() if is_nx_project(project, each)]
    names = {each: nx_name(project, each) for each in packages}
    if exact := [each for each in packages if pattern in (names[each], "*")]:
        return exact
    label, _, text = pattern.partition(":")
    label, text = (label, text) if label in ("tag", "name", "directory") else ("", pattern)
    matches = globs.matcher(text, dot=True)
    if label == "tag":
        return [p for p in packages if any(map(matches, strings(nx_setting(project, p, "tags"))))]
    word = re.compile(rf"(?<![@a-z\d-]){re.escape(text)}(?![@a-z\d-])", re.IGNORECASE)
    named = [p for p in packages if matches(names[p]) or word.search(names[p])]
    if label == "name" or (named and not label):
        return named
    return [each for each in packages if matches(relative(project.directory, each.directory))]
