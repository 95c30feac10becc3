"""Work out which runner the words of a script start in one project, and with which request."""

from collections.abc import Callable
from functools import cached_property
from typing import Self, cast

from lclint.pipelines.model import Environment
from lclint.plan.managers import OTHER_RUNNERS, match_version
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation, Runner, ScriptsOff
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.project import Project, Projects
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import Action, Analysis, analyse
from lclint.shell.command_lines.script_runners import RUNNERS
from lclint.shell.tools import Effect, Tools, known_tools
from lclint.shell.words import may_start
from lclint.structs import Struct, field, replace

# No known binary has one of these names.
ONLY_SCRIPT_NAMES = frozenset({"build", "clean", "compile", "lint", "start", "test"})


# The manager that a project's own files show, if they show one.
Detect = Callable[[Project], Manager | None]


class Resolver(Struct, eq=False, dict=True):
    """A reader of a script's words, which says what they start under the project's manager.

    With `is_assumed`, nothing speaks for that manager. With `is_pinned`, its major version is
    known, and with `is_chosen` the user has named it. `elsewhere` gives other projects' resolvers.
    """

    projects: Projects
    project: Project
    manager: Manager
    detect: Detect
    elsewhere: Callable[[str], "Resolver"]
    configured_tools: Tools | None = None
    is_assumed: bool = False
    is_pinned: bool = False
    is_chosen: bool = False
    provided: dict[str, Manager] = field(default_factory=dict)  # by a machine, under their names

    @cached_property
    def tools(self) -> Tools:
        return self.configured_tools or known_tools()

    def at(self, directory: str) -> Self:
        """Return the resolver of the project that a folder belongs to."""
        is_here = self.projects.of(directory) is self.project
        return self if is_here else cast(Self, self.elsewhere(directory))

    def providing(self, managers: tuple[Manager, ...]) -> Self:
        """Return the resolver for a machine on which these very versions are installed."""
        provided = {each.name: each for each in managers}
        own = provided.get(self.manager.name)
        return replace(
            self,
            manager=own or self.manager,
            provided=provided,
            is_assumed=self.is_assumed and not own,
            # `packageManager` does not bind the npm that comes with a machine's Node.js.
            is_pinned=self.is_pinned and (self.is_chosen or self.manager.name != "npm"),
        )

    def is_known_version(self, runner: Runner) -> bool:
        is_provided = runner is self.provided.get(runner.name)
        return is_provided or (self.is_pinned and runner is self.manager)

    def release_tool_client(self) -> Runner:
        """Return what np and its kin publish with."""
        return self.runner("pnpm" if self.manager.name == "pnpm" else "npm")

    def runner(
        self, name: str, running: Runner | None = None, outer: "Resolver | None" = None
    ) -> Runner:
        """Return what `name` starts here, when a script of the `outer` project calls it."""
        manager = self.manager
        if not name:
            return running if isinstance(running, Manager) else manager
        if name in OTHER_RUNNERS:
            return OTHER_RUNNERS[name]
        if name in self.provided:
            return self.provided[name]
        if name == manager.name and not self.is_assumed:
            return manager
        if running and running.name == name:
            return running
        if outer and outer is not self:
            return outer.runner(name)
        if (detected := self.detect(self.project)) and name == detected.name:
            return detected
        return match_version(name, "1" if name == "yarn" else "").manager

    @cached_property
    def npm(self) -> Runner:
        return self.runner("npm")

    @cached_property
    def yarn_is_berry(self) -> bool:
        yarn = self.runner("yarn")
        return isinstance(yarn, Manager) and yarn.is_berry

    def analyse(self, text: str, running: Runner | None = None) -> Analysis:
        if isinstance(running, Manager) and running.name == "yarn":
            return analyse(text, running.is_berry)
        return analyse(text, self.yarn_is_berry)

    def may_call_scripts(self, text: str) -> bool:
        return self.project.files.lasting.ask(Resolver._may_call_scripts, self, text)

    def _may_call_scripts(self, text: str) -> bool:
        if not may_start(text, self.tools.calling_words):
            return False
        return any(map(self.starts_scripts, self.analyse(text).all_actions()))

    def starts_scripts(self, action: Action) -> bool:
        """True for a call to a manager, and for a tool that makes one or runs scripts itself."""
        if isinstance(action, Program):
            is_planned = action.name == "wireit" or action.is_package_name
            return is_planned or self.tools.fires(action) is not None
        return isinstance(action, Request)

    def may_have_binary(self, package: Package, name: str) -> bool:
        """True unless the package surely lacks the binary.

        A dependency's binary may have any name, so only a project with none surely lacks it.
        """
        if name in ONLY_SCRIPT_NAMES and name not in package.dependencies():
            return False
        is_known = self.tools.effect(Program(name, (), Span(0, 0))) is not Effect.UNKNOWN
        has_dependencies = any(each.dependencies() for each in (package, self.project.root) if each)
        return has_dependencies or is_known or name in RUNNERS or any(mark in name for mark in "./")

    def prefers_script(self, request: Request) -> bool:
        """True if a script with the built-in's name would run in its place."""
        runner = self.runner(request.runner)
        yielding = runner.pick(runner.YIELDS_TO_SCRIPTS) if isinstance(runner, Manager) else ()
        return request.built_in in yielding

    def as_binary(self, text: str, request: Request) -> Analysis:
        """Read `yarn tsc -b` as `tsc -b`, at the same offsets."""
        start = request.name_span.start if request.name_span else request.span.end
        return self.analyse(" " * start + text[start : request.span.end])

    def invocation(
        self,
        request: Request,
        runner: Runner,
        package: Package | None,
        focus: list[Package] | None = None,
        caller: Step | None = None,
        environment: Environment | None = None,
        has_file: Callable[[str], bool] | None = None,
        *,
        may_be_switched: bool = False,
    ) -> Invocation:
        """Make the runner's job. This is the one place that decides whether scripts are off.

        With `may_be_switched`, an earlier command may have changed that setting.
        """
        project = self.project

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

        invocation = Invocation(request, project, package, members, self.manager, self.npm)
        invocation.is_focused, invocation.environment = focus is not None, environment or {}
        invocation.has_file = has_file or invocation.has_file
        inherited = _inherited(caller, runner, invocation)
        invocation.scripts_off = inherited or runner.scripts_off(invocation)
        if request.ignore_scripts is None and (environment or may_be_switched):
            name = runner.scripts_variable(invocation.environment)
            is_computed = bool(name) and invocation.environment[name] is None
            invocation.is_sure_of_scripts = not (is_computed or may_be_switched)
        if caller:
            invocation.caller, invocation.caller_package = caller.script, caller.package
            invocation.caller_verb = caller.call.request.verb if caller.call else "run"
        return invocation


def _inherited(caller: Step | None, runner: Runner, invocation: Invocation) -> ScriptsOff | None:
    """Return the switch that the calling script's manager hands down to npm, if it does."""
    if caller is None or caller.scripts_off is None or runner.name != "npm":
        return None
    has_flag = invocation.request.ignore_scripts is not None
    is_overruled = has_flag or runner.scripts_variable(invocation.environment)
    is_passed_on = caller.runner.passes_on(caller.scripts_off) and not is_overruled
    return caller.scripts_off if is_passed_on else None
