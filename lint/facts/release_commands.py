"""The commands of a route that pack or publish, and which packages each is for."""

import re
from functools import cached_property
from itertools import islice

from lclint.facts.release_settings import RELEASE_TOOLS, may_not_publish
from lclint.facts.routes import Event, ManagerCall, Route
from lclint.plan.schedule import Runner
from lclint.plan.selection import is_certain, select
from lclint.project.files import is_within, relative, resolve
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.structs import Struct

MOST_COMMANDS = 50  # that pack or publish, in one route; each is held against all before it

_TARBALL = Regex(r"\.tgz|\.tar\b|\{\}").search
_IS_LOCAL = Regex(r"localhost|127\.0\.0\.1").search


class ReleaseCommand(Struct, frozen=True, eq=False, dict=True):
    route: Route
    step: int
    made: ManagerCall

    @property
    def request(self) -> Request:
        return self.made.call.request

    @property
    def runner(self) -> Runner:
        return self.made.runner or self.made.call.runner

    @property
    def text(self) -> str:
        """As it is written."""
        caller = self.made.call.caller
        return (caller.command if caller else self.made.run.command)[slice(*self.request.span)]

    @property
    def place(self) -> Place:
        """In the pipeline, or else the script that a person runs."""
        call = self.made.call
        while call.caller and call.caller.call:
            call = call.caller.call
        return self.made.run.place_of(call.request.span)

    @property
    def source(self) -> str:
        if self.route.script:
            return f"the `{self.route.script}` script"
        return relative(self.route.top, self.route.pipeline.document.path)

    @property
    def uploads_tarball(self) -> bool:
        """Then it fires no hook. A computed operand may be a tarball too."""
        is_manager = self.runner.name not in ("lerna", "changeset")
        operands = self.request.arguments if is_manager and self.request.verb == "publish" else ()
        return "--from-pack-dir" in self.text or any(_TARBALL(w) or "$" in w for w in operands)

    @property
    def names_tarball(self) -> bool:
        """A computed operand may as well hold flags, unless its name speaks of a file."""
        written = self.place.document.text[slice(*self.place.span())]
        return bool(re.search(r"(?i)tgz|tar|\{\}|file|pack|artifact", f"{self.text} {written}"))

    @property
    def is_rehearsal(self) -> bool:
        variables = self.made.run.environment.items()
        is_dry = any(k.lower() == "npm_config_dry_run" and v != "false" for k, v in variables)
        return is_dry or self.request.dry_run or bool(_IS_LOCAL(self.text))

    @property
    def scripts_off(self) -> str:
        """The flag or setting that switches its hooks off."""
        job = self.made.job
        if job and self.runner.name == "changeset":  # the manager that it starts reads its own
            return job.installer.scripts_setting(job.project, "publish")
        return job.scripts_off if job else ""

    @cached_property
    def is_in_doubt(self) -> bool:
        """A release tool's settings may have it publish something else, or nothing."""
        if self.request.written or self.runner.name in ("lerna", "changeset"):
            return "--contents" in self.text
        tools = (tool for tool in RELEASE_TOOLS if re.search(rf"\b{tool}\b", self.text))
        return any(may_not_publish(self.route.planner, tool) for tool in tools) or (
            bool(re.search(r" --?(?:config|extends|plugins|prepare|publish|[cep]\b)", self.text))
        )

    def is_same(self, event: Event) -> bool:
        """Whether an event of another walk of the step is this command."""
        return isinstance(event, ManagerCall) and _identity(event) == _identity(self.made)

    def covers(self, package: Package) -> bool | None:
        """None where the folder or the filter is not known."""
        job, request = self.made.job, self.request
        if job is None:
            folder = self.made.directory
            if folder is None or self.uploads_tarball or "$" in request.directory:
                return None
            # A folder that the release makes, such as `dist`, holds a manifest of its own.
            folder = resolve(resolve(folder, request.directory), "".join(request.arguments[:1]))
            nearest = self.route.planner.projects.nearest(folder)
            is_for_another = nearest and nearest[1] not in (package, nearest[0].root)
            return False if is_for_another else None
        project = job.project
        if self.runner.name == "rush":  # its version policies pick the packages
            return None
        if self.runner.name in ("lerna", "changeset"):
            return package.directory in self._released
        if request.selection is None:
            return job.package is not None and job.package.directory == package.directory
        filters = "".join((*request.selection.include, *request.selection.exclude))
        if "$" in filters or not is_certain(request.selection):
            return None if is_within(project.directory, package.directory) else False
        return package.directory in self._released

    @cached_property
    def _released(self) -> set[str]:
        job, selection = self.made.job, self.request.selection
        if job is None:
            return set()
        project = job.project
        if selection and self.made.directory:
            packages = select(project, selection, self.made.directory, project.members)
        elif project.workspaces:
            packages = project.members_for(self.runner.name)
        else:
            packages = project.packages()
        return {package.directory for package in packages}


def _identity(made: ManagerCall) -> tuple[object, ...]:
    caller, request = made.call.caller, made.call.request
    return made.run, made.directory, caller and caller.script, request.span, request.verb


def release_commands(
    route: Route, package: Package | None, own_scripts: tuple[str, ...]
) -> list[ReleaseCommand]:
    """Only a step that runs one of a workspace's `own_scripts` is walked again for it."""
    found = []
    for step in sorted(route.releasing_steps):
        if own_scripts and not route.remember(_run_in_members, step).isdisjoint(own_scripts):
            found += _commands_in(route, step, package)
        else:
            found += route.remember(_commands_in, step, None)
        if len(found) >= MOST_COMMANDS:
            break
    return found[:MOST_COMMANDS]


def _run_in_members(route: Route, step: int) -> set[str]:
    calls = (each.call.request for each in route.events(step) if isinstance(each, ManagerCall))
    return {each.script for each in calls if each.selection and route.is_for_members(step)}


def _commands_in(route: Route, step: int, package: Package | None) -> list[ReleaseCommand]:
    commands = (
        ReleaseCommand(route, step, event)
        for event in route.events(step, package)
        if isinstance(event, ManagerCall) and event.call.request.verb in ("pack", "publish")
    )
    return list(islice((each for each in commands if not each.is_rehearsal), MOST_COMMANDS))
