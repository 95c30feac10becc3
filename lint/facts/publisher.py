"""What publishes a project's packages, where that is not the installer."""

import os
from collections.abc import Callable
from typing import NamedTuple

from lclint.facts.evidence import Evidence, Fact, Strength, shown, unknown
from lclint.facts.release_settings import may_not_publish, settings_file
from lclint.facts.releases import PackageRelease, Releases
from lclint.pipelines.release_jobs import ReleaseJob
from lclint.plan.planner import Planner
from lclint.plan.release_tools import SETTINGS_ENDINGS
from lclint.plan.schedule import Runner
from lclint.project.files import join
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.project.secrets import masked
from lclint.project.source import read_text
from lclint.shell.actions import Program, Request

_RELEASE_TOOL_FILES = (
    ".releaserc",
    *(
        f"{stem}.{end}"
        for stem in (".releaserc", "release.config", ".release-it")
        for end in SETTINGS_ENDINGS
    ),
)


class Publisher(NamedTuple):
    runner: Runner
    evidence: str  # empty where it is simply the installer
    fact: Fact = shown()
    release: PackageRelease | None = None  # the commands, where some are written down


def publisher_of(releases: Releases, package: Package | None) -> Publisher:
    """Whose hooks a release fires: for a tarball that is uploaded, whoever packs it."""
    planner = releases.planner
    # A command that is not for this package still shows what the project publishes with.
    if found := releases.of(package) or releases.of(None):
        release = found[0]
        runner, source = release.packing.runner, release.upload.source
        evidence = Evidence(f"`{masked(release.packing.text)}`", release.packing.place)
        is_sure = release.is_sure or package is None
        fact = shown(evidence) if is_sure else _likely(runner, evidence)
        return Publisher(runner, source, fact, release)
    runner, file = _by_settings(planner, package)
    if place := releases.unread(package):
        return Publisher(runner, file, unknown(Evidence("a release that is a program", place)))
    settings = [Evidence(file, join(planner.project.directory, file))] if file else []
    return Publisher(runner, file, _likely(runner, *settings))


def released_by(releases: Releases, package: Package) -> Evidence | None:
    """The command of a pipeline or script that publishes this very package."""
    upload = next((each.upload for each in releases.of(package) if each.is_sure), None)
    return Evidence(f"`{masked(upload.text)}`", upload.place) if upload else None


def _likely(runner: Runner, *evidence: Evidence) -> Fact:
    remedy = "if something else publishes it, name that in the `publisher` setting"
    return Fact(Strength.LIKELY, evidence, f"{runner.label} publishes it", remedy)


def _by_settings(planner: Planner, package: Package | None) -> tuple[Runner, str]:
    project = planner.project
    if os.path.exists(join(project.directory, ".changeset/config.json")):
        return planner.runner("changeset"), ".changeset/config.json"
    if project.files.has(project.directory, "lerna.json"):
        return planner.runner("lerna"), "lerna.json"
    if project.files.has(project.directory, "rush.json"):
        # Rush picks the packages, and has the manager publish each.
        return planner.runner("rush") if package is project.root else planner.manager, "rush.json"
    for tool in ("semantic-release", "release-it"):
        if (file := settings_file(planner, tool)) and not may_not_publish(planner, tool):
            return planner.release_tool_client(), file
    return planner.manager, ""


def publisher_in_scripts(planner: Planner, package: Package) -> Publisher | None:
    for name, text in package.scripts.items():
        if runner := publisher_in(planner, text):
            return Publisher(runner, f"the `{name}` script")
    return None


def publisher_of_project(planner: Planner, jobs: Callable[[], list[ReleaseJob]]) -> Publisher:
    project = planner.project
    if project.root and (found := publisher_in_scripts(planner, project.root)):
        return found
    for job in jobs():
        for command in job.commands:
            if runner := publisher_in(planner, command):
                return Publisher(runner, job.file)
    if os.path.exists(join(project.directory, ".changeset/config.json")):
        return Publisher(planner.runner("changeset"), ".changeset/config.json")
    if project.document("lerna.json"):
        return Publisher(planner.runner("lerna"), "lerna.json")
    if settings := _release_tool_settings(project):
        return Publisher(planner.release_tool_client(), settings)
    return Publisher(planner.manager, "")


def _release_tool_settings(project: Project) -> str:
    """The file of a tool that publishes, unless it may hand that to Yarn or switch it off."""
    for name in _RELEASE_TOOL_FILES:
        if project.files.has(project.directory, name):
            text = read_text(join(project.directory, name))
            return "" if "yarn" in text or "false" in text else name
    return ""


def publisher_in(planner: Planner, text: str) -> Runner | None:
    if not any(clue in text for clue in ("publish", "release", "np", "auto")):
        return None
    for action in planner.analyse(text).all_actions():
        if isinstance(action, Request) and action.or_binary:
            action = next(planner.as_binary(text, action).all_actions(), action)
            if isinstance(action, Program) and action.is_wrapper:
                return publisher_in(planner, " ".join((action.name, *action.arguments)))
        if isinstance(action, Request) and action.verb == "publish" and not action.dry_run:
            return planner.runner(action.runner)
        fired = planner.tools.fires(action) if isinstance(action, Program) else None
        if fired and "publish" in fired.verbs:
            return planner.release_tool_client()
    return None
