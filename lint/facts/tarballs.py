"""Work out whether the tool that packs a package leaves one of its files out, and why."""

from itertools import islice

from lclint.facts.installer import Installer
from lclint.plan.managers import known_versions, match_version
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.package import Package
from lclint.project.packing.layout import read_layout
from lclint.project.paths import relative, resolve
from lclint.project.project import Project
from lclint.structs import replace

FILES_FIELD = "`files`"
_RECENT = 3  # of the releases that a project leaves open, the newest stand for all
_SAMPLE = 30  # files of a folder


def packers_for(runner: Runner, installer: Installer) -> tuple[Manager, ...]:
    """Return the managers whose way of packing `runner` may have."""
    if runner.name == "lerna":  # its releases come with the npm-packlist of these two
        return match_version("pnpm", "10").manager, match_version("npm", "10").manager
    own = installer.manager
    if runner is own or (runner.name == "changeset" and own.name in ("npm", "pnpm")):
        return installer.candidates[-_RECENT:]
    if isinstance(runner, Manager) and runner.name != "npm":
        return (runner,)
    recent = known_versions("npm")[-_RECENT:]
    return (*recent, own) if runner.name == "changeset" and own.is_berry else recent


def left_out_by(packer: Manager, project: Project, package: Package, path: str) -> str:
    """Return what leaves the file out, `files` or an ignore file's path, or nothing."""
    layout = read_layout(project, package, path)
    if packer.packs(layout):
        return ""
    for name in reversed(layout.ignore_files):
        if packer.packs(replace(layout, ignore_files=layout.ignore_files | {name: []})):
            return name
    return FILES_FIELD if layout.listed is not None else next(reversed(layout.ignore_files))


def folder_left_out_by(packer: Manager, project: Project, package: Package, folder: str) -> str:
    """Return what leaves the whole folder out, or nothing."""
    layout = read_layout(project, package, f"{folder}/index.js")
    taken_back = (
        line for lines in layout.ignore_files.values() for line in lines if line[0] == "!"
    )
    named = (*(layout.listed or ()), *taken_back, *layout.entry_points("main", "browser", "bin"))
    if any(f"{folder}/" in each and not each.endswith(f"{folder}/") for each in named):
        return ""  # it may be something that a build has yet to make
    found = project.files.walk(resolve(package.directory, folder))
    paths = [relative(package.directory, each) for each in islice(found, _SAMPLE)]
    causes = [left_out_by(packer, project, package, each) for each in (layout.path, *paths)]
    return causes[0] if paths and all(causes) else ""
