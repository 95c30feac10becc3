"""Find the folder in which a call takes effect, and the package whose script it runs."""

import re

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls.sites import CallSite
from lclint.fixes.migration.context import Migration
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.shell.actions import SCRIPT_VERBS, Request, program_name


class NeedsRuntimeError(NoFixError):
    def __init__(self) -> None:
        super().__init__("it needs Bun as the runtime")


class OtherProjectError(NoFixError):
    """A call stays because it belongs to a project that keeps its manager."""


def folder_of(migration: Migration, site: CallSite, *, is_in_script: bool) -> str | None:
    """Return the folder where the request takes effect. Refuse one outside the migration."""
    project, verb = migration.project, site.request.verb
    if site.request.from_root:
        return project.directory
    if site.directory is None:
        if not is_in_script or verb in ("install", "ci"):
            raise NoFixError("its folder is known only when it runs")
        return None
    folder = resolve(site.directory, site.request.directory)
    if folder == project.directory or project.is_member(folder):
        return folder
    name = relative(project.directory, folder)
    if project.files.package(folder) or name.startswith(".."):
        raise OtherProjectError(f"{name} is a project of its own")
    nearest = migration.source.projects.nearest(folder) if project.files.is_folder(folder) else None
    if verb in SCRIPT_VERBS and nearest and nearest[0] is project and nearest[1]:
        return nearest[1].directory
    if verb in ("pack", "publish") and not migration.new.is_berry:  # a folder that a build fills
        return None
    raise NoFixError(f"{name} is no workspace")


def owner_of(migration: Migration, request: Request, here: Package | None) -> Package | None:
    """Return the package whose script runs, or None where the name stands for a binary."""
    name = request.script
    if here is None:
        here = next((p for p in migration.project.packages() if name in p.scripts), None)
    if here and (name in here.scripts or not request.or_binary):
        return here
    start = here or migration.project.root
    plan = migration.source.planner.plan(Request("run", name), start)
    if plan.steps:  # Yarn 2+ finds a name with a colon in any workspace
        return plan.steps[0].package
    if migration.old.RUNS_FILES and (not plan.missing or re.search(r"[./]", name)):
        raise NeedsRuntimeError
    return start if re.search(r"[:./]", program_name(name)) else None


class NamedPackagesError(NoFixError):
    def __init__(self) -> None:
        super().__init__("lclint does not translate an install of named packages")
