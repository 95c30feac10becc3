"""Answer the questions that `explain`, the rules and the fixes ask about one project."""

from collections.abc import Iterable

from lclint.plan.resolver import Resolver
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.release_tools import bulk_scripts
from lclint.plan.schedule import BY_FLAG, Consumer, Hook, Invocation, Runner, expanded
from lclint.plan.trace import Call, Plan
from lclint.plan.walker import Walker
from lclint.plan.watcher import Watcher
from lclint.project.files import Snapshot
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.structs import replace


class Planner(Resolver):
    def plan(
        self,
        request: Request,
        package: Package | None,
        runner: Runner | None = None,
        *,
        focus: list[Package] | None = None,
        failing: Iterable[str] = (),
        watcher: Watcher | None = None,
        like: Call | None = None,
    ) -> Plan:
        """Return what happens when `request` is made in the package's folder.

        With `like`, it is made with that call's variables, and from the script that holds it.
        """
        runner = runner or self.runner(request.runner)
        call = Call(request, runner, None, environment=like.environment if like else {})
        walker = Walker(
            self,
            focus=focus,
            failing=frozenset(failing),
            watcher=watcher or Watcher(),
            started_by=like.caller if like else None,
        )
        return walker.walk_request(call, package)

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
        own = manager if own.name == manager.name and own.is_berry == manager.is_berry else own
        invocation = Invocation(
            request, self.project, package, list, own, self.npm, consumer=consumer
        )
        invocation.scripts_off = BY_FLAG if request.ignore_scripts else None
        return Walker(self, failing=frozenset(failing)).walk_job(manager, invocation)

    def run_from(self, verb: str, package: Package) -> Package | None:
        """Return the package in whose folder people run `verb` for this one."""
        is_from_root = verb in ("install", "ci") and self.project.is_linked(package.directory)
        return self.project.root if is_from_root else package

    def hooks(
        self, verb: str, package: Package, runner: Runner | None = None, *, usual: bool = False
    ) -> list[str]:
        """Return the scripts of `package` that `verb` fires, in order, whether or not it has them.

        With `usual`, as if the package were not private and scripts not switched off.
        """
        ask = self.project.files.memo.ask
        return ask(Planner._hooks, self, verb, package, runner or self.manager, usual)

    def _hooks(self, verb: str, package: Package, runner: Runner, usual: bool) -> list[str]:
        invocation = self.invocation(Request(verb), runner, self.run_from(verb, package), [package])
        if usual:
            invocation.scripts_off, invocation.ignores_privacy = None, True
        return fired_in(package, runner, invocation)

    def hook_veto(self, package: Package, script: str, hook: str) -> str:
        """Return why `hook` does not run around `script` under the installer, or nothing."""
        manager = self.manager
        if self.project.document("rush.json") and script in bulk_scripts(self.project, script):
            return f"`rush {script}` runs no pre or post hooks"
        invocation = self.invocation(Request("run", script), manager, package)
        return manager.hook_veto(invocation, package, script, hook)

    def reach(self, package: Package, script: str, *, focus: list[Package] | None = None) -> Plan:
        """Plan all that the script can come to run, on any branch, without its own hooks."""
        return Walker(self, every_branch=True, focus=focus).walk_script(package, script)

    def direct_calls(self, package: Package, script: str) -> Plan:
        """Return a plan whose `targets` say where the script's own calls go."""
        return Walker(self, every_branch=True, follows_calls=False).walk_script(package, script)


def fired_in(package: Package, runner: Runner, invocation: Invocation) -> list[str]:
    schedule = expanded(runner, replace(invocation, lists_absent_hooks=True))
    hooks = (each for each in schedule if isinstance(each, Hook))
    return [each.script for each in hooks if each.package.directory == package.directory]


def focus_for(snapshot: Snapshot, project: Project, package: Package) -> tuple[Package, ...] | None:
    """Return the workspaces to follow a pipeline into, for a question about one package.

    One walk of all of them answers for every package. While fixes are being made, that walk would
    be repeated for each fix, so it then follows only the package that is being fixed.
    """
    return None if snapshot.is_current or package.directory == project.directory else (package,)
