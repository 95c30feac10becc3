"""What one step's commands come to: programs to note, and calls for the walker to follow."""

import os
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

from lclint import limits
from lclint.plan import selection
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.ordering import in_waves
from lclint.plan.release_tools import is_configured
from lclint.plan.resolver import Resolver
from lclint.plan.schedule import Hook, Job, Runner, is_tarball
from lclint.plan.trace import Call, Plan, Run, Step
from lclint.plan.watcher import Watcher
from lclint.project.files import relative, resolve
from lclint.project.package import Package, strings
from lclint.shell.actions import SCRIPT_VERBS, VERBS, Program, Request, Selection
from lclint.shell.analysis import Action, Analysis, Inner, with_environment
from lclint.shell.manager_commands import is_built_in
from lclint.shell.syntax import Command
from lclint.shell.tools import Effect, Fired

_FIXED_STATUS = {"true": True, "false": False}
_OUTPUT_FOLDERS = frozenset({"build", "dist", "lib", "node_modules", "out", "pkg", "temp", "tmp"})
_PUBLISH_GUARDS = {"in-publish": True, "not-in-publish": False}


class Destination(NamedTuple):
    """Where a request takes effect."""

    resolver: Resolver  # of the project that the folder belongs to
    package: Package | None
    directory: str
    is_certain: bool = True


class Walk(Protocol):
    """What a step needs of the walk that it is a part of."""

    plan: Plan
    watcher: Watcher
    every_branch: bool
    focus: list[Package] | None
    verb: str
    wired: set[tuple[str, str]]

    def follow(self, call: Call, where: Destination) -> Status: ...

    def matches(
        self, call: Call, chosen: Selection, where: Destination, picked: list[Package]
    ) -> bool: ...

    def start(
        self, call: Call, runner: Runner, job: Job, hook: Hook, resolver: Resolver
    ) -> Status: ...


class Interpreter:
    def __init__(self, walker: Walk, step: Step, resolver: Resolver) -> None:
        self._walker = walker
        self._step = step
        self._caller = step if step.script else None  # a pipeline's command is no script
        self._resolver = resolver

    def run(self, analysis: Analysis, shell: Shell) -> Status:
        return Flow(analysis, self._perform, every_branch=self._walker.every_branch).run(shell)

    def _perform(self, action: Action, command: Command, shell: Shell) -> Status:
        if isinstance(action, Request):
            return self._request(action, shell)
        if isinstance(action, Program):
            step = self._step
            is_conditional = shell.is_conditional or step.is_conditional
            is_tolerated = shell.is_tolerated or step.is_tolerated
            run = Run(
                action, step, shell.directory, is_conditional, is_tolerated, command.writes_file
            )
            self._walker.plan.runs.append(run)
            watched = self._walker.watcher.program(run)
            if watched is False:
                return False
            status = self._program(action, shell)
            return status and watched
        return self._inner(action, shell) if isinstance(action, Inner) else True

    def _program(self, program: Program, shell: Shell) -> Status:
        name, tools = program.name, self._resolver.tools
        if name in _FIXED_STATUS:
            return _FIXED_STATUS[name]
        if name in _PUBLISH_GUARDS and self._walker.verb:
            return _PUBLISH_GUARDS[name] == (self._walker.verb == "publish")
        if name == "run":  # a command of Yarn 2+'s shell alone
            return self._resolver.may_have_binary(self._step.package, name)
        if name == "wireit":
            return self._wireit(shell)
        if fired := tools.fires(program):
            return self._tool(program, fired, shell)
        return None if tools.effect(program) is Effect.CONDITION else True

    def _tool(self, tool: Program, fired: Fired, shell: Shell) -> Status:
        """Some tools have a manager run commands for them."""
        return all(
            self._request(self._request_of(tool, name, fired, shell), shell) is not False
            for name in fired.verbs
        )

    def _request_of(self, tool: Program, name: str, fired: Fired, shell: Shell) -> Request:
        resolver, step = self._resolver, self._step
        request = Request(name, runner="npm", is_certain=fired.is_certain, span=tool.span)
        request = with_environment(request, step.command[: tool.span.end])
        if name not in VERBS:
            return replace(request, verb="run", script=name, if_present=True)
        if name == "pack":
            return replace(request, directory=self._folder_among(tool.arguments, shell))
        is_certain = fired.is_certain and not is_configured(
            resolver.project, step.package, tool.name
        )
        return replace(request, runner=resolver.release_tool_client().name, is_certain=is_certain)

    def _folder_among(self, arguments: tuple[str, ...], shell: Shell) -> str:
        """An argument that is computed, or is a path, may name the folder that is packed."""
        files, here = self._resolver.project.files, shell.directory or ""
        return next(
            (
                each
                for each in arguments
                if "$" in each
                or is_tarball(each)
                or not _OUTPUT_FOLDERS.isdisjoint(each.split("/"))
                or files.package(resolve(here, each))
            ),
            "",
        )

    def _wireit(self, shell: Shell) -> Status:
        """It runs each dependency once, with no hooks, and then the command in its own field."""
        step, resolver, walker = self._step, self._resolver, self._walker
        walker.wired.add((step.package.directory, step.script))
        config = partial(step.package.document.get, "wireit", step.script)
        listed = config("dependencies")
        listed = listed if isinstance(listed, list) else []
        for name in strings([d.get("script") if isinstance(d, dict) else d for d in listed]):
            folder, _, script = name.partition(":") if name.startswith(".") else (".", "", name)
            package = resolver.project.files.package(resolve(step.package.directory, folder))
            if package is None or (package.directory, script) in walker.wired:
                continue
            call = Call(Request("run", script), step.runner, step, shell.is_conditional)
            job = resolver.job(call.request, step.runner, package)
            hook = Hook(package, script, "", default="wireit", is_target=True)
            if walker.start(call, step.runner, job, hook, resolver) is False:
                return False
        command = config("command")
        if not isinstance(command, str) or command.strip() == "wireit":
            return True
        # Padding puts its spans past the script's own text, where they point at nothing.
        padded = " " * len(step.command) + command[: limits.SCRIPT_CHARACTERS]
        return self.run(resolver.analyse(padded), replace(shell))

    def _request(self, request: Request, shell: Shell) -> Status:
        step, resolver = self._step, self._resolver
        runner = resolver.runner(request.runner, step.runner)
        request = runner.understand(request)
        is_script_too = request.built_in in step.package.scripts
        if is_script_too and request.built_in != step.script and resolver.prefers_script(request):
            request = replace(request, verb="run", script=request.built_in, built_in="")
        caller = self._caller
        self._walker.watcher.request(
            Call(request, runner, caller, shell.is_conditional, shell.is_tolerated), shell
        )
        where = self._destination(request, shell)
        is_certain = request.is_certain and selection.is_certain(request.selection)
        is_certain &= where is None or where.is_certain
        is_conditional = shell.is_conditional or not is_certain or self._has_doubts(request)
        is_computed = not request.is_certain and (request.verb in SCRIPT_VERBS or request.selection)
        if where is None or request.verb == "other" or is_computed:
            self._walker.plan.calls.append(Call(request, runner, caller, is_conditional))
            # npm does not take a script's name for a command.
            return not (is_script_too and request.runner == "npm") or is_built_in(
                "npm", request.built_in
            )
        name = "" if caller and step.runner.takes_over(request) else request.runner
        runner = where.resolver.runner(name, step.runner, resolver)
        call = Call(request, runner, caller, is_conditional, shell.is_tolerated)
        status = self._walker.follow(call, where)
        return status if where.is_certain and not request.unknown_options else status or None

    def _has_doubts(self, request: Request) -> bool:
        for option in request.unknown_options:
            self._walker.plan.note(
                f"lclint does not know the option `{option}`, so what that command runs is a guess."
            )
        return bool(request.unknown_options)

    def _inner(self, inner: Inner, shell: Shell) -> Status:
        where = inner.where
        is_guessed = where is not None and self._has_doubts(where)
        is_conditional = shell.is_conditional or is_guessed
        is_conditional |= where is not None and not selection.is_certain(where.selection)
        for directory in self._folders(where, shell) if where else [shell.directory]:
            inside = Shell(directory, is_conditional, shell.is_tolerated)
            if self.run(inner.analysis, inside) is False:
                return None if is_guessed else False
        return True

    def _folders(self, request: Request, shell: Shell) -> list[str | None]:
        where = self._destination(request, shell)
        if where is None or request.selection is None:
            return [where.directory if where else None]
        job = where.resolver.job(request, self._step.runner, where.package, self._walker.focus)
        call = Call(
            request, self._step.runner, self._caller, shell.is_conditional, shell.is_tolerated
        )
        picked = selection.select(job.project, request.selection, where.directory, job.members)
        self._walker.matches(call, request.selection, where, picked)
        order = request.selection.order or job.installer.WORKSPACE_ORDER
        return [package.directory for package, _ in in_waves(picked, order)]

    def _destination(self, request: Request, shell: Shell) -> Destination | None:
        """None where that is a folder that may not exist yet, or a package from elsewhere."""
        resolver, here = self._resolver, self._step.package
        is_about_others = request.is_global or request.verb == "link"
        if shell.directory is None or (is_about_others and request.arguments not in ((), (".",))):
            return None
        directory = resolver.project.directory if request.from_root else shell.directory
        if request.directory:
            directory = resolve(directory, request.directory)
        operand = request.arguments[0] if request.arguments and request.runner != "lerna" else ""
        if request.verb in ("pack", "publish") and not is_tarball(operand):
            directory = resolve(directory, operand)
        if directory == here.directory and self._caller:
            return Destination(resolver, here, directory)
        package = resolver.project.files.package(directory)
        if package or directory == resolver.project.directory:
            return Destination(resolver.at(directory), package, directory)
        above = resolver.projects.nearest(directory) if self._looks_up(request, directory) else None
        if above is None or above[1] is None:
            return None
        # Any earlier program may have written a manifest there.
        earlier = (run.program for run in self._walker.plan.runs if run.step is self._step)
        is_certain = all(resolver.tools.effect(each) is Effect.NOTHING for each in earlier)
        package = above[1]
        return Destination(resolver.at(package.directory), package, package.directory, is_certain)

    def _looks_up(self, request: Request, directory: str) -> bool:
        """Whether the manager finds no manifest in the folder, and takes the nearest above it."""
        if request.verb in ("pack", "publish") or (request.directory and request.runner != "yarn"):
            return False
        folders = relative(self._step.package.directory, directory).split("/")
        if not _OUTPUT_FOLDERS.isdisjoint(folders):
            return False
        try:
            return bool(os.listdir(directory))  # an empty folder may be a submodule
        except (OSError, ValueError):
            return False
