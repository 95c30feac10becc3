"""Whether a release takes an install script out of the manifest that it publishes."""

import re
from collections.abc import Iterator

from lclint.facts.project_facts import Facts
from lclint.pipelines.repository import NOT_IMAGES, pipelines_of
from lclint.plan.lifecycle import hooks_before_packing
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.package import Package
from lclint.regex import Regex

_CLUES = ("pinst", "pkg delete", "pkg set", "del(.scripts", "clean-publish", "clean-package")
_PINST_DISABLES = Regex(r"\bpinst\S* (?:-\S+ )*(?:--disable|-d)\b").search
# The publishers that pack `publishConfig.directory`, which holds a manifest of its own.
_PACK_ANOTHER_FOLDER = ("pnpm", "lerna", "changeset")


def is_stripped(facts: Facts, package: Package, hook: str) -> bool:
    settings, publisher = package.mapping("publishConfig"), facts.publisher(package).runner
    if "scripts" in settings or (
        "directory" in settings and publisher.name in _PACK_ANOTHER_FOLDER
    ):
        return True
    if package.document.get("publishr", "scripts", hook) == "":
        return True
    if _strips_in_hook(facts, package, hook) and not is_put_back_too_early(facts, package):
        return True
    return any(_strips(text, hook) for text in _release_commands(facts, package))


def is_put_back_too_early(facts: Facts, package: Package) -> bool:
    """After `postpack`, npm reads the manifest again, and sends the registry that one."""
    if not any(_strips_in_hook(facts, package, hook) for hook in INSTALL_HOOKS):
        return False
    publisher = facts.publisher(package).runner.name
    by_npm = "npm" in (publisher, facts.installer.manager.name if publisher == "changeset" else "")
    restores = re.compile(r"pinst|clean-package|package\.json").search
    return by_npm and any(map(restores, _commands(facts, package, "postpack")))


def _strips_in_hook(facts: Facts, package: Package, hook: str) -> bool:
    if not any(clue in text for text in package.scripts.values() for clue in _CLUES):
        return False
    early = (each for each in facts.hooks("publish", package) if each in hooks_before_packing())
    return any(_strips(text, hook) for each in early for text in _commands(facts, package, each))


def _strips(text: str, hook: str) -> bool:
    if "clean-publish" in text or re.search(r"clean-package(?! restore)", text):
        return True
    edit = rf"""(?:pkg (?:delete|set)|\bdel\()[^&|;\n]*\bscripts(?:\.{hook}\b|(?![.\w\[]))"""
    return bool(re.search(edit, text) or (hook != "preinstall" and _PINST_DISABLES(text)))


def _commands(facts: Facts, package: Package, script: str) -> list[str]:
    if script not in package.scripts:
        return []
    return [step.command for step in facts.planner.reach(package, script).steps]


def _release_commands(facts: Facts, package: Package) -> Iterator[str]:
    """Of the scripts and jobs that publish, which act before the publisher reads the manifest."""
    for owner in dict.fromkeys((package, facts.project.root or package)):
        for name, text in owner.scripts.items():
            is_release = re.search(r"\bpublish\b|release", f"{name} {text}")
            if is_release and name not in hooks_before_packing():
                yield text
    yield from facts.remember(_commands_of_release_jobs)


def _commands_of_release_jobs(facts: Facts) -> list[str]:
    project = facts.project
    jobs = pipelines_of(project).of(project.directory, holding=_CLUES, kinds=NOT_IMAGES)
    texts = ("\n".join(run.command for run in job.runs) for job in jobs)
    return [text for text in texts if re.search(r"publish|release|\bpack\b", text)]
