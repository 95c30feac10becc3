"""Find the packages that a question is about."""

from lclint.errors import LclintError, did_you_mean
from lclint.facts.project_facts import Facts
from lclint.plan.selection import select
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request, Selection


def picked_by(facts: Facts, package: Package | None, request: Request) -> list[Package]:
    """Return the packages that the command names, or else the one that it is run in."""
    project, selection = facts.project, request.selection
    if selection is None:
        return [package] if package else []
    if not project.workspaces:
        raise LclintError("this project has no workspaces")
    cwd = package.directory if package else project.directory
    for name in selection.include:
        if "[" not in name and not select(project, Selection((name,), with_root=True), cwd, list):
            hint = did_you_mean(name, [member.name for member in project.members()])
            raise LclintError(f"no workspace matches `{name}`{hint}")
    return select(project, selection, cwd, project.members)


def consumed(request: Request, picked: list[Package]) -> Package:
    if request.verb not in ("install", "ci", "add"):
        raise LclintError("--from goes with `install`")
    if len(picked) != 1:
        raise LclintError("--from is about one package: run it there, or name one with --workspace")
    return picked[0]


def is_private_root(project: Project, package: Package | None) -> bool:
    is_root = package is project.root and bool(project.workspaces)
    return is_root and (package is None or not can_be_published(package))


def can_be_published(package: Package) -> bool:
    return not package.is_private and "name" in package.fields
