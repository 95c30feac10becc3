"""The questions that `explain`, the rules and the fixes ask about one project."""

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from lclint.errors import LclintError
from lclint.plan.callers import Callers
from lclint.plan.installer import Installer, detect_installer
from lclint.plan.publisher import (
    Publisher,
    publisher_in_scripts,
    publisher_of_project,
)
from lclint.plan.releases import OTHER_RUNNERS, Release, find_release
from lclint.plan.runners.base import Runner
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Consumer, Delegation, Hook, Job
from lclint.plan.trace import Call, Plan, Step
from lclint.plan.walker import Walker
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.project import Project, Projects
from lclint.project.release_jobs import ReleaseJob, release_jobs
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Analysis, analyse
from lclint.shell.runner_lines import RUNNERS
from lclint.shell.tools import Effect, Tools, known_tools
from lclint.shell.words import may_start

if TYPE_CHECKING:
    from lclint.project.lockfiles.graph import Graph

ONLY_SCRIPT_NAMES = frozenset({"build", "clean", "compile", "lint", "test"})  # no known binary's


class Choices(NamedTuple):
    """What the user has said, in place of what would be detected."""

    installer: Release | None = None
    publisher: Runner | None = None
    tools: Tools | None = None
    source: str = "--pm"  # of `installer`


_DETECT_ALL = Choices()


class Planner:
    def __init__(
        self, projects: Projects, project: Project, choices: Choices = _DETECT_ALL
    ) -> None:
        self.projects = projects
        self.project = project
        self.choices = choices
        self.callers = Callers(self)
        self._calls_scripts: dict[str, bool] = {}
        self._hooks: dict[tuple[object, ...], list[str]] = {}
        self._others: dict[str, Planner] = {}

    @cached_property
    def tools(self) -> Tools:
        return self.choices.tools or known_tools()

    @cached_property
    def detected(self) -> Installer:
        return detect_installer(self.project)

    @cached_property
    def installer(self) -> Installer:
        chosen = self.choices.installer
        if chosen is None:
            return self.detected
        return Installer(chosen.manager, (chosen.manager,), self.choices.source, chosen.note)

    def under(self, manager: Manager) -> "Planner":
        """The same project, were `manager` to install and publish it."""
        choices = self.choices._replace(installer=Release(manager, (manager,)), publisher=manager)
        return Planner(self.projects, self.project, choices)

    def planner_at(self, directory: str) -> "Planner":
        project = self.projects.of(directory)
        if project is self.project:
            return self
        if project.directory not in self._others:
            choices = Choices(tools=self.choices.tools)
            self._others[project.directory] = Planner(self.projects, project, choices)
        return self._others[project.directory]

    def publisher(self, package: Package | None) -> Publisher:
        if self.choices.publisher:
            return Publisher(self.choices.publisher, "the publisher setting")
        own = publisher_in_scripts(self, package) if package else None
        return own or self._project_publisher

    @cached_property
    def _project_publisher(self) -> Publisher:
        return publisher_of_project(self)

    @cached_property
    def root_requests(self) -> list[Request]:
        """All that the root's scripts ask of a manager."""
        root = self.project.root
        return [
            r
            for text in (root.scripts if root else {}).values()
            for r in self.analyse(text).requests
        ]

    @cached_property
    def lockfile(self) -> "Graph | None":
        """The installer's own; None also where it cannot be read."""
        from lclint.project.lockfiles.loading import read_lockfile

        try:
            return read_lockfile(self.project, self.installer.manager.name)
        except LclintError:
            return None

    @cached_property
    def release_jobs(self) -> list[ReleaseJob]:
        return release_jobs(self.project)

    def release_tool_client(self) -> Runner:
        """What np and its kin publish with."""
        return self.runner("pnpm" if self.installer.manager.name == "pnpm" else "npm")

    def runner(
        self, name: str, running: Runner | None = None, outer: "Planner | None" = None
    ) -> Runner:
        """What a script gets when it calls `name` here, from a script of the `outer` project."""
        manager = self.installer.manager
        if not name:
            return running if isinstance(running, Manager) else manager
        if name in OTHER_RUNNERS:
            return OTHER_RUNNERS[name]
        if name == manager.name and self.installer.evidence:
            return manager
        if running and running.name == name:
            return running
        if outer and outer is not self:
            return outer.runner(name)
        if name == self.detected.manager.name:
            return self.detected.manager
        return find_release(name, "1" if name == "yarn" else "").manager

    @cached_property
    def _yarn_is_berry(self) -> bool:
        yarn = self.runner("yarn")
        return isinstance(yarn, Manager) and yarn.is_berry

    def analyse(self, text: str, running: Runner | None = None) -> Analysis:
        if isinstance(running, Manager) and running.name == "yarn":
            return analyse(text, running.is_berry)
        return analyse(text, self._yarn_is_berry)

    def may_call_scripts(self, text: str) -> bool:
        if text not in self._calls_scripts:
            self._calls_scripts[text] = may_start(text, self.tools.calling_words) and any(
                isinstance(action, Request)
                or (
                    isinstance(action, Program)
                    and (action.name == "wireit" or self.tools.fires(action))
                )
                for action in self.analyse(text).all_actions()
            )
        return self._calls_scripts[text]

    def may_have_binary(self, package: Package, name: str) -> bool:
        """A dependency's binary may have any name, so only a project with none surely lacks it."""
        if name in ONLY_SCRIPT_NAMES and name not in package.dependencies():
            return False
        is_known = self.tools.effect(Program(name, (), Span(0, 0))) is not Effect.UNKNOWN
        has_dependencies = any(each.dependencies() for each in (package, self.project.root) if each)
        return has_dependencies or is_known or name in RUNNERS or any(mark in name for mark in "./")

    def prefers_script(self, request: Request) -> bool:
        """Whether a script with the built-in's name would run in its place."""
        runner = self.runner(request.runner)
        yielding = runner.pick(runner.YIELDS_TO_SCRIPTS) if isinstance(runner, Manager) else ()
        return request.built_in in yielding

    def as_binary(self, text: str, request: Request) -> Analysis:
        """`yarn tsc -b` as `tsc -b`, at the same offsets."""
        start = request.name_span.start if request.name_span else request.span.end
        return self.analyse(" " * start + text[start : request.span.end])

    def job(
        self,
        request: Request,
        runner: Runner,
        package: Package | None,
        focus: list[Package] | None = None,
        caller: Step | None = None,
    ) -> Job:
        project = self.project
        if request.ignore_scripts is not None:
            scripts_off = "--ignore-scripts" if request.ignore_scripts else ""
        else:
            inherits = (
                caller and runner.name == "npm" and caller.runner.passes_on(caller.scripts_off)
            )
            inherited = caller.scripts_off if caller and inherits else ""
            scripts_off = inherited or runner.scripts_setting(project, request.verb)

        def members() -> list[Package]:
            if focus is None:
                return project.members()
            return [each for each in focus if project.is_member(each.directory)]

        job = Job(request, project, package, members, self.installer.manager, scripts_off)
        job.is_focused = focus is not None
        if caller:
            job.caller = caller.script
            job.caller_verb = caller.call.request.verb if caller.call else "run"
        return job

    def plan(
        self,
        request: Request,
        package: Package | None,
        runner: Runner | None = None,
        *,
        focus: list[Package] | None = None,
        failing: Iterable[str] = (),
    ) -> Plan:
        """What happens when `request` is made in the package's folder."""
        call = Call(request, runner or self.runner(request.runner), None, False)
        return Walker(self, focus=focus, failing=frozenset(failing)).walk_request(call, package)

    def plan_for_consumer(
        self,
        request: Request,
        package: Package,
        consumer: Consumer,
        manager: Manager,
        failing: Iterable[str] = (),
    ) -> Plan:
        # The package's own settings do not travel with it, but its lockfile is in its repository.
        own = self.detected.manager if self.detected.evidence else manager
        scripts_off = "--ignore-scripts" if request.ignore_scripts else ""
        own = manager if own.name == manager.name and own.is_berry == manager.is_berry else own
        job = Job(request, self.project, package, list, own, scripts_off, consumer=consumer)
        return Walker(self, failing=frozenset(failing)).walk_job(manager, job)

    def runner_of(self, verb: str, package: Package) -> Runner:
        if verb not in ("publish", "version"):
            return self.installer.manager
        publisher = self.publisher(package).runner
        fires_none = verb == "version" and publisher.name == "changeset"
        return self.installer.manager if fires_none else publisher

    def command_for(self, verb: str, package: Package) -> tuple[Request, Package | None, Runner]:
        """How a project's people come to run `verb` for this package: the arguments of `plan`."""
        is_from_root = verb in ("install", "ci") and self.project.is_linked(package.directory)
        where = self.project.root if is_from_root else package
        return Request(verb), where, self.runner_of(verb, package)

    def hooks(
        self, verb: str, package: Package, runner: Runner | None = None, *, usual: bool = False
    ) -> list[str]:
        """The scripts of `package` that `verb` fires, in order, whether or not it has them.

        With `usual`, as if the package were not private and scripts not switched off.
        """
        runner = runner or self.runner_of(verb, package)
        directory = package.directory
        role = "workspace" if self.project.is_linked(directory) else directory
        key = verb, runner, role, usual or not package.is_private, usual
        if key not in self._hooks:
            request, where, _ = self.command_for(verb, package)
            job = self.job(request, runner, where, [package])
            if usual:
                job.scripts_off, job.ignores_privacy = "", True
            self._hooks[key] = fired_in(package, runner, job)
        return self._hooks[key]

    def hook_veto(self, package: Package, script: str, hook: str) -> str:
        """Why `hook` does not run around `script` under the installer, or nothing."""
        manager = self.installer.manager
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
