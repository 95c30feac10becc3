"""What the words of a script mean in one project: which runner they start, and on what job."""

from collections.abc import Callable
from functools import cached_property
from typing import Self

from lclint.plan.releases import OTHER_RUNNERS, find_release
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Job, Runner
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.project import Project, Projects
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Analysis, analyse
from lclint.shell.runner_lines import RUNNERS
from lclint.shell.tools import Effect, Tools, known_tools
from lclint.shell.words import may_start

ONLY_SCRIPT_NAMES = frozenset({"build", "clean", "compile", "lint", "test"})  # no known binary's


# The manager that a project's own files show, if they show one.
Detect = Callable[[Project], Manager | None]


class Resolver:
    """It is handed the manager. With `is_assumed`, nothing speaks for that one.

    With `is_pinned`, its major version is known, and is not just the newest that may be in use.
    """

    def __init__(
        self,
        projects: Projects,
        project: Project,
        manager: Manager,
        detect: Detect,
        tools: Tools | None = None,
        *,
        is_assumed: bool = False,
        is_pinned: bool = False,
        provided: Runner | None = None,
    ) -> None:
        self.projects = projects
        self.project = project
        self.manager = manager
        self.detect = detect
        self.is_assumed = is_assumed
        self._is_pinned = is_pinned
        self._provided = provided
        self._tools = tools
        self._calls_scripts: dict[str, bool] = {}
        self._others: dict[str, Self] = {}

    @cached_property
    def tools(self) -> Tools:
        return self._tools or known_tools()

    def at(self, directory: str) -> Self:
        """For the project that the folder belongs to, under its own manager."""
        project = self.projects.of(directory)
        if project is self.project:
            return self
        if project.directory not in self._others:
            detected = self.detect(project)
            manager = detected or find_release("npm").manager
            self._others[project.directory] = type(self)(
                self.projects, project, manager, self.detect, self._tools, is_assumed=not detected
            )
        return self._others[project.directory]

    def providing(self, runner: Runner) -> Self:
        """For a machine on which the runner's name starts that very release."""
        key = f"with {runner!r}"
        if key not in self._others:
            manager = self.manager
            if isinstance(runner, Manager) and runner.name == manager.name:
                manager = runner
            self._others[key] = type(self)(
                self.projects,
                self.project,
                manager,
                self.detect,
                self._tools,
                is_pinned=self._is_pinned,
                provided=runner,
            )
        return self._others[key]

    def is_known_release(self, runner: Runner) -> bool:
        return runner is self._provided or (self._is_pinned and runner is self.manager)

    def release_tool_client(self) -> Runner:
        """What np and its kin publish with."""
        return self.runner("pnpm" if self.manager.name == "pnpm" else "npm")

    def runner(
        self, name: str, running: Runner | None = None, outer: "Resolver | None" = None
    ) -> Runner:
        """What a script gets when it calls `name` here, from a script of the `outer` project."""
        manager = self.manager
        if not name:
            return running if isinstance(running, Manager) else manager
        if name in OTHER_RUNNERS:
            return OTHER_RUNNERS[name]
        if self._provided and name == self._provided.name:
            return self._provided
        if name == manager.name and not self.is_assumed:
            return manager
        if running and running.name == name:
            return running
        if outer and outer is not self:
            return outer.runner(name)
        if (detected := self.detect(self.project)) and name == detected.name:
            return detected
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

        is_lernas = request.selection is not None and request.selection.syntax == "lerna"
        tool = "lerna" if is_lernas else runner.name

        def members() -> list[Package]:
            if focus is None:
                return project.members_for(tool)
            takes_root = project.lists_root and tool in ("lerna", "changeset")
            return [
                each
                for each in focus
                if project.is_member(each.directory) or (takes_root and each is project.root)
            ]

        job = Job(request, project, package, members, self.manager, scripts_off)
        job.is_focused = focus is not None
        if caller:
            job.caller, job.caller_package = caller.script, caller.package
            job.caller_verb = caller.call.request.verb if caller.call else "run"
        return job
