"""What publishes a project's packages, where that is not the installer."""

import os

from lclint.facts.evidence import Evidence, Fact, Strength, shown, unknown
from lclint.facts.release_settings import may_not_publish, settings_file
from lclint.facts.releases import PackageRelease, Releases
from lclint.plan.planner import Planner
from lclint.plan.schedule import Runner
from lclint.project.files import join
from lclint.project.package import Package
from lclint.structs import Struct


class Publisher(Struct, frozen=True):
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
        evidence = Evidence(release.packing.text, release.packing.place, is_command=True)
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
    return Evidence(upload.text, upload.place, is_command=True) if upload else None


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
