"""The settings of tools that publish through a package manager."""

from lclint.project.package import Package
from lclint.project.project import Project

SETTINGS_ENDINGS = ("json", "js", "cjs", "mjs", "ts", "yaml", "yml", "toml")


def is_configured(project: Project, package: Package, tool: str) -> bool:
    """Whether a release tool has settings here, which may tell it not to publish."""
    names = frozenset(
        f".{tool}{kind}.{ending}" for kind in ("", "-config") for ending in SETTINGS_ENDINGS
    )
    return tool in package.fields or project.files.has_any(package.directory, names)
