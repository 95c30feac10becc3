"""The questions that `explain`, the rules and the fixes ask about one project."""

from collections.abc import Iterable
from functools import cached_property

from lclint.plan.resolver import Resolver
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.rush import bulk_scripts
from lclint.plan.schedule import Consumer, Delegation, Hook, Job, Runner
from lclint.plan.trace import Call, Plan
from lclint.plan.walker import Walker
from lclint.plan.watcher import Watcher
from lclint.project.document import Document
from lclint.project.files import join
from lclint.project.package import Package
from lclint.project.source import Source
from lclint.shell.actions import Request


class Planner(Resolver):
    @cached_property
    def _hooks(self) -> dict[tuple[object, ...], list[str]]:
        return {}

    def plan(
        self,
        request: Request,
        package: Package | None,
        runner: Runner | None = None,
        *,
        focus: list[Package] | None = None,
        failing: Iterable[str] = (),
        watcher: Watcher | None = None,
    ) -> Plan:
        """What happens when `request` is made in the package's folder."""
        call = Call(request, runner or self.runner(request.runner), None, False)
        walker = Walker(self, focus=focus, failing=frozenset(failing), watcher=watcher)
        return walker.walk_request(call, package)

    def plan_command(
        self,
        text: str,
        package: Package | None,
        *,
        runner: Runner | None = None,
        focus: list[Package] | None = None,
        every_branch: bool = False,
        watcher: Watcher | None = None,
    ) -> Plan:
        """What happens when shell text that is no script is run in the package's folder.

        Its calls have no caller, and its programs belong to a step whose script has no name.
        `runner` is the release of a manager that the machine has.
        """
        resolver = self.providing(runner) if runner else self
        if package is None:
            folder = self.project.directory
            package = Package(folder, Document(join(folder, "package.json"), Source("{}")))
        walker = Walker(resolver, every_branch=every_branch, focus=focus, watcher=watcher)
        return walker.walk_command(package, text)

    def plan_for_consumer(
        self,
        request: Request,
        package: Package,
        consumer: Consumer,
        manager: Manager,
        failing: Iterable[str] = (),
    ) -> Plan:
        # The package's own settings do not travel with it, but its lockfile is in its repository.
        own = self.detect(self.project) or manager
        scripts_off = "--ignore-scripts" if request.ignore_scripts else ""
        own = manager if own.name == manager.name and own.is_berry == manager.is_berry else own
        job = Job(request, self.project, package, list, own, scripts_off, consumer=consumer)
        return Walker(self, failing=frozenset(failing)).walk_job(manager, job)

    def run_from(self, verb: str, package: Package) -> Package | None:
        """The package in whose folder people run `verb` for this one."""
        is_from_root = verb in ("install", "ci") and self.project.is_linked(package.directory)
        return self.project.root if is_from_root else package

    def hooks(
        self, verb: str, package: Package, runner: Runner | None = None, *, usual: bool = False
    ) -> list[str]:
        """The scripts of `package` that `verb` fires, in order, whether or not it has them.

        With `usual`, as if the package were not private and scripts not switched off.
        """
        runner = runner or self.manager
        key = verb, runner, package, usual
        if key not in self._hooks:
            job = self.job(Request(verb), runner, self.run_from(verb, package), [package])
            if usual:
                job.scripts_off, job.ignores_privacy = "", True
            self._hooks[key] = fired_in(package, runner, job)
        return self._hooks[key]

    def hook_veto(self, package: Package, script: str, hook: str) -> str:
        """Why `hook` does not run around `script` under the installer, or nothing."""
        manager = self.manager
        if self.project.document("rush.json") and script in bulk_scripts(self.project, script):
            return f"`rush {script}` runs no pre or post hooks"
        job = self.job(Request("run", script), manager, package)
        return manager.hook_veto(job, package, script, hook)

    def reach(self, package: Package, script: str, *, focus: list[Package] | None = None) -> Plan:
        """All that the script can come to run, on any branch, without its own hooks."""
        return Walker(self, every_branch=True, focus=focus).walk_script(package, script)

    def direct_calls(self, package: Package, script: str) -> Plan:
        """A plan whose `targets` say where the script's own calls go."""
        return Walker(self, every_branch=True, follows_calls=False).walk_script(package, script)


def fired_in(package: Package, runner: Runner, job: Job) -> list[str]:
    names = []
    for item in runner.schedule(job):
        if isinstance(item, Delegation):
            names += fired_in(package, item.runner, item.job)
        elif isinstance(item, Hook) and item.package.directory == package.directory:
            names.append(item.script)
    return names
