"""Work out what one step's commands come to: programs to note, and calls for the
walker to follow.
"""

from collections.abc import Iterator
from itertools import starmap
from typing import Protocol

from lclint import limits
from lclint.plan import selection
from lclint.plan.flow import Flow, Shell, Status
from lclint.plan.ordering import in_waves
from lclint.plan.resolver import Resolver
from lclint.plan.schedule import Hook, Invocation, Runner, is_tarball
from lclint.plan.trace import Call, Plan, Run, Step, Unmatched
from lclint.plan.watcher import Watcher
from lclint.project import globs
from lclint.project.checkout import is_output
from lclint.project.package import Package, strings
from lclint.project.paths import relative, resolve
from lclint.project.release_tools import settings_of
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS, VERBS, Program, Request
from lclint.shell.analysis import Action, Analysis, Inner
from lclint.shell.command_lines.manager_commands import is_built_in
from lclint.shell.syntax import Command
from lclint.shell.tools import Effect, Fired
from lclint.structs import Struct, replace

_FIXED_STATUS = {"true": True, "false": False}
_PUBLISH_GUARDS = {"in-publish": True, "not-in-publish": False}
_PLAIN_NAME = Regex(r"[\w@][\w@/.-]*").fullmatch


class Destination(Struct, frozen=True):
    resolver: Resolver  # of the project that the folder belongs to
    package: Package | None
    directory: str
    is_above: bool = False  # the call's own folder has no manifest, so this is the nearest one


class Walk(Protocol):
    """What a step needs of the walk that it is a part of."""

    plan: Plan
    watcher: Watcher
    every_branch: bool
    focus: list[Package] | None
    only_scripts: frozenset[tuple[str, str]] | None
    narrows_links: bool
    verb: str
    wired: set[tuple[str, str]]

    def follow(self, call: Call, where: Destination) -> Status: ...

    def start(
        self, call: Call, runner: Runner, invocation: Invocation, hook: Hook, resolver: Resolver
    ) -> Status: ...


class Interpreter:
    def __init__(self, walker: Walk, step: Step, resolver: Resolver, entered: str = "") -> None:
        self._entered = entered  # a `--prefix` that the caller has resolved
        self._walker = walker
        self._step = step
        self._caller = step if step.script else None  # a pipeline's command is no script
        self._resolver = resolver

    def run(self, analysis: Analysis, shell: Shell) -> Status:
        return Flow(analysis, self._perform, every_branch=self._walker.every_branch).run(shell)

    def run_command(self, analysis: Analysis, command: Command, shell: Shell) -> Status:
        flow = Flow(analysis, self._perform, every_branch=self._walker.every_branch)
        return flow.run_command(command, shell)

    def _call(
        self, request: Request, runner: Runner, shell: Shell, *, is_certain: bool = True
    ) -> Call:
        is_conditional = shell.is_conditional or not is_certain
        return Call(
            request,
            runner,
            self._caller,
            is_conditional,
            shell.is_tolerated,
            shell.directory,
            shell.environment,
        )

    def _perform(self, action: Action, command: Command, shell: Shell) -> Status:
        if isinstance(action, Request):
            return self._request(action, shell)
        if isinstance(action, Program):
            step = self._step
            is_conditional = shell.is_conditional or step.is_conditional
            is_tolerated = shell.is_tolerated or step.is_tolerated
            run = Run(
                action,
                step,
                shell.directory,
                is_conditional,
                is_tolerated,
                command.redirects,
                shell.environment,
            )
            self._walker.plan.runs.append(run)
            self._walker.plan.events.append(run)
            watched = self._walker.watcher.program(run)
            if watched is False:
                return False
            status = self._program(action, shell)
            return status and watched
        return self._inner(action, shell) if isinstance(action, Inner) else True

    def _program(self, program: Program, shell: Shell) -> Status:
        name, tools = program.name, self._resolver.tools
        if program.is_package_name:
            self._walker.plan.failure = f"no binary is named {name}"
            return False
        if name in _FIXED_STATUS:
            return _FIXED_STATUS[name]
        if name in _PUBLISH_GUARDS and self._walker.verb:
            return _PUBLISH_GUARDS[name] == (self._walker.verb == "publish")
        if name == "run":  # a command of Yarn 2+'s shell alone
            return self._resolver.may_have_binary(self._step.package, name)
        if name == "wireit":
            return self._wireit(shell)
        if fired := tools.fires(program):
            cwd = shell.directory or self._step.package.directory
            requests = _tool_requests(self._resolver, self._step, program, fired, cwd)
            return all(self._request(each, shell) is not False for each in requests)
        return None if tools.effect(program) is Effect.CONDITION else True

    def _wireit(self, shell: Shell) -> Status:
        """Follow wireit, which runs each dependency once with no hooks, and then its
        own command.
        """
        step, resolver, walker = self._step, self._resolver, self._walker
        walker.wired.add((step.package.directory, step.script))
        files = resolver.project.files
        for folder, script in files.memo.ask(_wireit_dependencies, step.package, step.script):
            if (folder, script) in walker.wired or (package := files.package(folder)) is None:
                continue
            wanted = walker.only_scripts
            if not (
                wanted is None or package is resolver.project.root or (folder, script) in wanted
            ):
                continue
            call = replace(self._call(Request("run", script), step.runner, shell), caller=step)
            invocation = resolver.invocation(
                call.request, step.runner, package, environment=shell.environment
            )
            hook = Hook(package, script, "", default="wireit", is_target=True)
            if walker.start(call, step.runner, invocation, hook, resolver) is False:
                return False
        command = step.package.document.get("wireit", step.script, "command")
        if not isinstance(command, str) or command.strip() == "wireit":
            return True
        # Padding puts its spans past the script's own text, where they point at nothing.
        padded = " " * len(step.command) + command[: limits.SCRIPT_CHARACTERS]
        return self.run(resolver.analyse(padded), shell.copy())

    def _request(self, request: Request, shell: Shell) -> Status:
        step, resolver = self._step, self._resolver
        runner = resolver.runner(request.runner, step.runner)
        request = runner.understand(request)
        if self._entered and request.directory == self._entered:
            request = replace(request, directory="")
        is_script_too = request.built_in in step.package.scripts
        if is_script_too and request.built_in != step.script and resolver.prefers_script(request):
            request = replace(request, verb="run", script=request.built_in, built_in="")
        caller = self._caller
        if shell.environment and any(starmap(_is_if_present, shell.environment.items())):
            request = replace(request, if_present=True)
        self._walker.watcher.request(self._call(request, runner, shell))
        where = self._destination(request, shell)
        is_certain = request.is_certain and selection.is_certain(request.selection)
        is_certain &= not self._has_doubts(request)
        is_certain &= not (where and where.is_above and self._may_have_written_files())
        is_computed = not request.is_certain and (request.verb in SCRIPT_VERBS or request.selection)
        if where is None or request.verb == "other" or is_computed:
            self._walker.plan.add_call(self._call(request, runner, shell, is_certain=is_certain))
            # npm does not take a script's name for a command.
            is_given_to_npm = is_script_too and request.runner == "npm"
            return not is_given_to_npm or is_built_in("npm", request.built_in)
        name = "" if caller and step.runner.takes_over(request) else request.runner
        runner = where.resolver.runner(name, step.runner, resolver)
        call = self._call(request, runner, shell, is_certain=is_certain)
        status = self._walker.follow(call, where)
        return status if is_certain else status or None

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
        for directory in self._folders(where, inner, shell) if where else [shell.directory]:
            inside = Shell(directory, shell.environment, is_conditional, shell.is_tolerated)
            if self.run(inner.analysis, inside) is False:
                return None if is_guessed else False
        return True

    def _folders(self, request: Request, inner: Inner, shell: Shell) -> list[str | None]:
        where = self._destination(request, shell) if request.is_certain else None
        if where is None or request.selection is None:
            return [where.directory if where else None]
        focus = self._walker.focus
        verbs = {each.verb for each in inner.analysis.requests}
        if self._walker.only_scripts is not None and verbs & {"pack", "publish"}:
            focus = None  # a search for releases must see each workspace that is packed
        invocation = where.resolver.invocation(request, self._step.runner, where.package, focus)
        call = self._call(request, self._step.runner, shell)
        invocation.narrows_links = self._walker.narrows_links
        picked = selection.select_for(invocation, request.selection, where.directory, focus)
        check_filters(self._walker.plan, call, where, picked)
        order = request.selection.order or invocation.installer.WORKSPACE_ORDER
        return [package.directory for package, _ in in_waves(picked, order)]

    def _destination(self, request: Request, shell: Shell) -> Destination | None:
        caller = self._caller.package if self._caller else None
        return find_destination(self._resolver, request, shell.directory, caller)

    def _may_have_written_files(self) -> bool:
        earlier = (run.program for run in self._walker.plan.runs if run.step is self._step)
        return any(self._resolver.tools.effect(each) is not Effect.NOTHING for each in earlier)


def _tool_requests(
    resolver: Resolver, step: Step, tool: Program, fired: Fired, cwd: str
) -> Iterator[Request]:
    """Yield what a tool such as np, attw or vsce asks of a package manager."""
    base = Request("other", runner="npm", is_certain=fired.is_certain, span=tool.span, tool=tool)
    settings = settings_of(resolver.project.files, step.package, tool.name)
    folder = settings.folder if settings else ""
    package = resolver.project.files.package(resolve(cwd, folder))
    for name in fired.verbs:
        if name not in VERBS:
            yield replace(base, verb="run", script=name, if_present=True)
        elif name == "pack":
            folders = (each for each in tool.arguments if _is_packed(resolver, cwd, each))
            yield replace(base, verb=name, directory=next(folders, ""))
        elif not (name == "publish" and package and package.is_private):  # release tools skip it
            is_certain = fired.is_certain and not settings
            client = resolver.release_tool_client().name
            yield replace(base, verb=name, runner=client, directory=folder, is_certain=is_certain)


def _is_packed(resolver: Resolver, cwd: str, argument: str) -> bool:
    """True if an argument may name what is packed."""
    is_unseen = "$" in argument or is_tarball(argument) or is_output(argument)
    return is_unseen or resolver.project.files.package(resolve(cwd, argument)) is not None


def _wireit_dependencies(package: Package, script: str) -> list[tuple[str, str]]:
    """Return the folder and the name of each script that wireit runs before this one."""
    listed = package.document.get("wireit", script, "dependencies")
    listed = listed if isinstance(listed, list) else []
    names = strings([each.get("script") if isinstance(each, dict) else each for each in listed])
    parts = (each.partition(":") if each.startswith(".") else (".", "", each) for each in names)
    return [(resolve(package.directory, folder), name) for folder, _, name in parts]


def _is_if_present(variable: str, value: str | None) -> bool:
    return value == "true" and variable.lower() == "npm_config_if_present"


def find_destination(
    resolver: Resolver, request: Request, cwd: str | None, caller: Package | None
) -> Destination | None:
    """Return where a call takes effect, or None if that may not exist yet or lies elsewhere."""
    is_about_others = request.is_global or request.verb == "link"
    if cwd is None or (is_about_others and request.arguments not in ((), (".",))):
        return None
    project = resolver.project
    directory = project.directory if request.from_root else cwd
    if request.directory:
        directory = resolve(directory, request.directory)
    operand = request.arguments[0] if request.arguments and request.runner != "lerna" else ""
    if request.verb in ("pack", "publish") and not is_tarball(operand):
        directory = resolve(directory, operand)
    if caller and directory == caller.directory:
        return Destination(resolver, caller, directory)
    package = project.files.package(directory)
    if package or directory == project.directory:
        return Destination(resolver.at(directory), package, directory)
    may_be_generated = is_output(relative(project.directory, directory))
    if may_be_generated or not _looks_up(resolver, request, directory):
        return None
    _, above = resolver.projects.nearest(directory) or (None, None)
    if above is None:
        return None
    return Destination(resolver.at(above.directory), above, above.directory, is_above=True)


def _looks_up(resolver: Resolver, request: Request, directory: str) -> bool:
    """True if the manager, finding no manifest in the folder, takes the nearest above it."""
    if request.verb in ("pack", "publish") or (request.directory and request.runner != "yarn"):
        return False
    return bool(resolver.project.files.children(directory))  # an empty one may be a submodule


def check_filters(plan: Plan, call: Call, where: Destination, picked: list[Package]) -> bool:
    """Note the filters that name no workspace, and return whether the command goes on."""
    chosen = call.request.selection
    # nx also has projects without a manifest.
    if not chosen or not (chosen.include or chosen.start) or chosen.syntax in ("", "nx"):
        return True
    stray = selection.unmatched(where.resolver.project, chosen, where.directory)
    if chosen.syntax == "turbo":  # a glob may match nothing, and a name may not
        fails = any(map(_PLAIN_NAME, stray))
    else:
        fails = chosen.needs_match and bool(stray) and not picked
    # Beside filters that match, a glob may just be there for workspaces to come.
    telling = (each for each in stray if globs.is_literal(each) or not picked)
    plan.unmatched += [Unmatched(call, each, None, fails) for each in telling]
    if fails:
        plan.failure = f"no workspace matches `{stray[0]}`"
    return not fails


def note_empty_glob(plan: Plan, call: Call, request: Request, package: Package) -> bool:
    """Note a glob that names no script. Return whether the command goes on, as npm-run-all does."""
    fails = request.script.startswith("/") and not request.if_present
    plan.unmatched.append(Unmatched(call, request.script, package, fails))
    if fails:
        plan.failure = f"no script of {package.name} matches `{request.script}`"
    return not fails
