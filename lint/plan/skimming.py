"""Plans of single commands that leave out what is costly to follow."""

from lclint.plan.planner import Planner
from lclint.plan.schedule import Job, Runner
from lclint.plan.trace import Plan
from lclint.plan.watcher import Watcher
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS

_INSTALLING = ("install", "ci", "add", "remove", "rebuild")
_FANS_OUT = Regex(r"\b(?:turbo|nx|wireit|lerna run|foreach)\b| -(?:r|-recursive)\b").search


class Skimmer(Watcher):
    """Leaves out installs and builds across workspaces, and plans equal commands once."""

    def __init__(self) -> None:
        self._plans: dict[tuple[str, Package, Runner | None], Plan] = {}

    def has_script(self, job: Job, package: Package, script: str) -> bool:
        if job.request.verb not in SCRIPT_VERBS:
            return job.request.verb not in _INSTALLING
        is_alone = not job.is_one_of_many and package is job.package
        return is_alone and not _FANS_OUT(package.scripts.get(script, ""))

    def plan(self, planner: Planner, text: str, package: Package, runner: Runner | None) -> Plan:
        key = text, package, runner
        if key not in self._plans:
            self._plans[key] = planner.plan_command(text, package, runner=runner, watcher=self)
        return self._plans[key]
