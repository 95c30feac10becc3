"""Find the major version of a tool that a project's root depends on."""

import re

from lclint.data import table
from lclint.project.project import Project


def declared_major(project: Project, dependency: str) -> int | None:
    spec = str(project.root.dependencies().get(dependency)) if project.root else ""
    if spec.startswith("catalog:"):
        spec = _from_catalog(project, spec.removeprefix("catalog:") or "default", dependency)
    found = re.match(r"\D?(\d{1,4})", spec)
    return int(found[1]) if found else None


def _from_catalog(project: Project, catalog: str, dependency: str) -> str:
    paths = [("catalogs", catalog), *([("catalog",)] if catalog == "default" else [])]
    places = table("files")["catalogs"]
    specs = (project.setting(*place, *path, dependency) for place in places for path in paths)
    return next((str(spec) for spec in specs if spec), "")
