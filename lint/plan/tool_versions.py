"""Find the major version of a tool that a project's root depends on."""

import re

from lclint.project.project import Project

# Where pnpm, Yarn and Bun keep their catalogs: a file, and a path in it.
_CATALOG_PLACES = (
    ("pnpm-workspace.yaml",),
    (".yarnrc.yml",),
    ("package.json",),
    ("package.json", "workspaces"),
)


def declared_major(project: Project, dependency: str) -> int | None:
    spec = str(project.root.dependencies().get(dependency)) if project.root else ""
    if spec.startswith("catalog:"):
        spec = _from_catalog(project, spec.removeprefix("catalog:") or "default", dependency)
    found = re.match(r"\D?(\d{1,4})", spec)
    return int(found[1]) if found else None


def _from_catalog(project: Project, catalog: str, dependency: str) -> str:
    tables = [("catalogs", catalog), *([("catalog",)] if catalog == "default" else [])]
    specs = (
        project.setting(*place, *table, dependency) for place in _CATALOG_PLACES for table in tables
    )
    return next((str(spec) for spec in specs if spec), "")
