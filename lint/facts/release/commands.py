"""Find the commands of a procedure that pack or publish, and which packages each one is for."""

from functools import cached_property
from typing import Any

from lclint.facts.release.procedures import Procedure, ProcedureEvent, names_registry
from lclint.plan.pipeline.commands import Focus, PipelineCommand
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import PACK, UPLOAD, Milestone, Runner, ScriptsOff, expanded, is_tarball
from lclint.plan.selection import is_certain, select
from lclint.plan.trace import Call, Plan, Run
from lclint.project.package import Package
from lclint.project.paths import is_within, resolve
from lclint.project.place import Place
from lclint.project.release_tools import settings_of
from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.structs import Struct, replace

MOST_COMMANDS = 50  # of one procedure, since each is held against all before it
_LOCAL_ADDRESS = Regex(r"(?:^|[/=])(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\])(?:[:/]|$)").search
_NAMES_TARBALL = Regex(r"(?i)tgz|tar|\{\}|file|pack|artifact").search
# With one of these, a release tool may take its settings from elsewhere.
_SETTINGS_FLAGS = ("--config", "--extends", "--plugins", "--prepare", "--publish", "-c", "-e", "-p")


class ReleaseCommand(Struct, eq=False, dict=True):
    procedure: Procedure
    step: int
    command: PipelineCommand  # whose text holds the call, or the call that leads to it
    call: Call

    @property
    def request(self) -> Request:
        return self.call.request

    @property
    def runner(self) -> Runner:
        return self.call.runner

    @cached_property
    def planner(self) -> Planner:
        """Return the planner of the project that it runs in, with the procedure's own managers."""
        planner, invocation = self.procedure.planner, self.call.invocation
        return planner_on(
            planner.at(invocation.project.directory) if invocation else planner,
            self.procedure.pipeline,
        )

    @cached_property
    def text(self) -> str:
        """Return the call as it is written."""
        caller = self.call.caller
        return (caller.command if caller else self.command.step.command)[slice(*self.request.span)]

    @cached_property
    def place(self) -> Place:
        """Its line in the pipeline, or else the script that a person runs."""
        call = self.call
        while call.caller and call.caller.call:
            call = call.caller.call
        return self.command.step.place_of(call.request.span)

    @property
    def scripts_off(self) -> ScriptsOff | None:
        return self.call.invocation.scripts_off if self.call.invocation else None

    @cached_property
    def uploads_tarball(self) -> bool:
        """True if the command publishes a ready tarball, or may. No hooks run then."""
        if not isinstance(self.runner, Manager):
            return self.request.has_flag("--from-pack-dir")
        operands = self.request.arguments if self.request.verb == "publish" else ()
        return any(is_tarball(each) or each == "{}" or "$" in each for each in operands)

    @property
    def names_tarball(self) -> bool:
        """True unless its operand is a variable whose name does not speak of a file."""
        written = self.place.document.text[slice(*self.place.span())]
        return bool(_NAMES_TARBALL(f"{self.text} {written}"))

    @property
    def folder(self) -> str | None:
        """Return the folder that the command is pointed at, if that is known."""
        start, request = self.call.directory, self.request
        if start is None or self.uploads_tarball or not request.is_certain:
            return None
        return resolve(resolve(start, request.directory), "".join(request.arguments[:1]))

    @cached_property
    def is_in_doubt(self) -> bool:
        """True if a release tool's flags or settings may have it publish something else."""
        tool, project = self.request.tool, self.procedure.planner.project
        if tool is None:
            return self.request.has_flag("--contents")
        settings = settings_of(project.files, project.root, tool.name)
        flags = (each.partition("=")[0] for each in tool.arguments)
        return bool(settings and settings.may_not_publish) or any(
            f in _SETTINGS_FLAGS for f in flags
        )

    def is_same(self, event: ProcedureEvent) -> bool:
        """True if an event of another walk of the procedure is this very call."""
        if event.step != self.step or event.command is None or not isinstance(event.what, Call):
            return False
        return _identity(event.command, event.what) == _identity(self.command, self.call)

    def covers(self, package: Package) -> bool | None:
        """True if it packs or publishes the package. None if its folder or filter is not known."""
        invocation, request = self.call.invocation, self.request
        if invocation is None:
            return False if self._is_for_another(package) else None
        if self.runner.name == "rush":  # its version policies pick the packages
            return None
        if isinstance(self.runner, Manager) and request.selection is None:
            return (
                invocation.package is not None and invocation.package.directory == package.directory
            )
        if not is_certain(request.selection):
            return None if is_within(invocation.project.directory, package.directory) else False
        return package.directory in invocation.project.files.memo.ask(
            ReleaseCommand._scheduled, self
        )

    def _is_for_another(self, package: Package) -> bool:
        """True for a folder that the release makes, such as `dist`, inside another workspace."""
        if (folder := self.folder) is None:
            return False
        project, nearest = self.procedure.planner.projects.nearest(folder) or (None, None)
        owners = (package.directory, project and project.directory)
        return nearest is not None and nearest.directory not in owners

    def _scheduled(self) -> set[str]:
        """Return the folders of the packages that the runner's own schedule packs or uploads."""
        invocation, selection = self.call.invocation, self.request.selection
        if invocation is None:
            return set()
        members = invocation.project.members_for(self.runner.name)
        if selection:
            start = (
                invocation.package.directory if invocation.package else invocation.project.directory
            )
            members = select(invocation.project, selection, start, members.copy)
        whole = replace(invocation, members=members.copy, is_focused=False)
        last = UPLOAD if self.request.verb == "publish" else PACK
        work = (each for each in expanded(self.runner, whole) if isinstance(each, Milestone))
        return {each.package.directory for each in work if each.package and each.text == last.text}

    def plan(self, request: Request, package: Package | None, **options: Any) -> Plan:
        """Plan a request with this command's managers, variables and calling script."""
        return self.planner.plan(request, package, self.runner, like=self.call, **options)


def release_commands(procedure: Procedure, focus: Focus) -> list[ReleaseCommand]:
    """Return the procedure's calls that pack or publish for real."""
    events = procedure.events(focus, with_chores=False)
    found = [
        ReleaseCommand(procedure, each.step, each.command, each.what)
        for each in events
        if isinstance(each.what, Call) and each.what.request.verb in ("pack", "publish")
        if each.command and not _is_rehearsal(each.what)
    ]
    is_test = found and any(_starts_registry(each.what) for each in events)
    return [] if is_test else found[:MOST_COMMANDS]


def _identity(command: PipelineCommand, call: Call) -> tuple[object, ...]:
    caller, request = call.caller, call.request
    return command.step, call.directory, caller and caller.script, request.span, request.verb


def _is_rehearsal(call: Call) -> bool:
    """True for a dry run, and for a publish to a registry on the same machine."""
    variables = {name.lower(): value for name, value in call.environment.items()}
    if call.request.dry_run or variables.get("npm_config_dry_run", "false") != "false":
        return True
    registries = [value for name, value in call.request.flags if name.endswith("registry")]
    registries.append(variables.get("npm_config_registry") or "")
    return any(map(_LOCAL_ADDRESS, registries))


def _starts_registry(event: object) -> bool:
    """True for a program that is a registry for tests, or that is given one to start."""
    if isinstance(event, Call):
        words = event.request.arguments
    elif isinstance(event, Run):
        words = (event.program.name, *event.program.arguments)
    else:
        return False
    return names_registry(words)
