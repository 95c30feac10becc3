"""Work out whether a release takes an install script out of the manifest that it publishes."""

import posixpath
from collections.abc import Iterable

from lclint.data import programs_of_kind
from lclint.facts.project_facts import Facts
from lclint.facts.release.procedures import Procedure
from lclint.plan.effects import paths_named_by
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Run
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import Program

_JQ_DELETION = Regex(r"\bdel\(([^)]*)\)")


def is_stripped(facts: Facts, package: Package, hook: str) -> bool:
    settings, publisher = package.mapping("publishConfig"), facts.publisher(package).runner
    if "scripts" in settings or ("directory" in settings and publisher.PACKS_PUBLISH_DIRECTORY):
        return True
    if package.document.get("publishr", "scripts", hook) == "":
        return True
    if hook in _stripped_by_hooks(facts, package) and not is_put_back_too_early(facts, package):
        return True
    procedures = facts.releases.procedures(package)
    return any(hook in facts.remember(_stripped_by_procedure, each) for each in procedures)


def is_put_back_too_early(facts: Facts, package: Package) -> bool:
    """True if `postpack` restores the script. npm then reads the manifest again and sends that."""
    if not _stripped_by_hooks(facts, package):
        return False
    publisher = facts.publisher(package).runner.name
    by_npm = "npm" in (publisher, facts.installer.manager.name if publisher == "changeset" else "")
    return by_npm and any(
        run.program.name in programs_of_kind("manifest-editors")
        or "package.json" in map(posixpath.basename, paths_named_by(run))
        for run in _runs(facts, package, "postpack")
    )


def _runs(facts: Facts, package: Package, script: str) -> list[Run]:
    return facts.planner.reach(package, script).runs if script in package.scripts else []


def _stripped_by_hooks(facts: Facts, package: Package) -> set[str]:
    early = (each for each in facts.hooks("publish", package) if each in hooks_before_packing())
    runs = (run for hook in early for run in _runs(facts, package, hook))
    return {hook for run in runs for hook in _stripped_by(run.program)}


def _stripped_by_procedure(facts: Facts, procedure: Procedure) -> set[str]:
    """Return the hooks that it strips before the publisher reads the manifest."""
    return {
        hook
        for run in (each.what for each in facts.releases.events_of(procedure))
        if isinstance(run, Run)
        and not any(step.script in hooks_before_packing() for step in run.step.chain())
        for hook in _stripped_by(run.program)
    }


def _stripped_by(program: Program) -> Iterable[str]:
    name, arguments = program.name, program.arguments
    if name == "pinst":
        return () if {"--disable", "-d"}.isdisjoint(arguments) else ("install", "postinstall")
    if name in programs_of_kind("manifest-editors"):
        return () if "restore" in arguments else INSTALL_HOOKS
    if name in MANAGER_NAMES and "pkg" in arguments and not {"delete", "set"}.isdisjoint(arguments):
        keys = [each.partition("=")[0] for each in arguments]
    else:
        deleted = (found for each in arguments for found in _JQ_DELETION.findall(each))
        keys = [key.strip(" .") for found in deleted for key in found.split(",")]
    return [hook for hook in INSTALL_HOOKS if "scripts" in keys or f"scripts.{hook}" in keys]
