"""Which release installs a project, and the evidence for it."""

from collections.abc import Callable
from typing import NamedTuple

from lclint.facts.evidence import Evidence, Fact, Strength, shown
from lclint.plan.releases import find_release
from lclint.plan.runners.manager import Manager
from lclint.project.detection import signs
from lclint.project.project import Project


class Installer(NamedTuple):
    manager: Manager
    candidates: tuple[Manager, ...]  # the releases that the evidence leaves open
    evidence: str  # empty where there is none
    note: str = ""

    @property
    def plausible(self) -> tuple[Manager, ...]:
        """The releases that a finding must hold for. With no evidence, that is the newest npm."""
        return self.candidates if self.evidence else (self.manager,)

    def fact_that(self, holds: Callable[[Manager], bool]) -> Fact:
        """Shown where `holds` is true of every release that the evidence leaves open."""
        evidence = (Evidence(self.evidence),) if self.evidence else ()
        if all(map(holds, self.candidates)):
            return shown(*evidence)
        assumption = f"the project uses {self.manager.label}"
        return Fact(Strength.LIKELY, evidence, assumption, "`packageManager` pins the version")


def detect_installer(project: Project) -> Installer:
    """The strongest sign names the manager; weaker ones for that manager narrow its version."""
    found = signs(project)
    first = next(found, None)
    if first is None:
        release = find_release("npm")
        return Installer(release.manager, release.candidates, "")
    release = find_release(first.name, first.versions)
    candidates, evidence = release.candidates, first.evidence
    while len(candidates) > 1 and (sign := next(found, None)):
        if sign.name == first.name:
            majors = {each.id for each in candidates}
            narrower = find_release(sign.name, sign.versions).candidates
            narrower = tuple(each for each in narrower if each.id in majors)
            if 0 < len(narrower) < len(candidates):
                candidates, evidence = narrower, f"{evidence} and {sign.evidence}"
    return Installer(candidates[-1], candidates, evidence, release.note)
