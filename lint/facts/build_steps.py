"""Whether a package is built on a route before its tarball is packed."""

import re
from collections.abc import Iterator
from itertools import chain

from lclint.facts.effects import effect_of
from lclint.facts.release_commands import ReleaseCommand
from lclint.facts.release_settings import settings_of
from lclint.facts.routes import Event, ManagerCall, Packed, Unread
from lclint.plan import trace
from lclint.plan.ordering import closure
from lclint.plan.planner import Planner
from lclint.project.entry_points import entry_points
from lclint.project.files import is_within, resolve
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.options import names
from lclint.shell.tools import Effect
from lclint.structs import Struct

# The machine's own commands, which make files only where they are told to.
UTILITIES = names(
    "apk apt apt-get awk base64 basename brew bun changeset chown corepack cut declare diff "
    "dirname du env find gh git gpg head jq lerna local node npm nvm pnpm read readonly realpath "
    "return sed shift sort ssh-add ssh-agent ssh-keyscan tail tee tr trap tree uname uniq volta "
    "wc whoami yarn yq bc changelogithub codecov conventional-changelog coveralls envinfo rustup"
)
# They bring files from elsewhere, or run tasks that their own settings add.
_BRINGS_FILES = Regex(
    r"(?:turbo(?!.* (?:--filter|-F)[ =][@\w])|nx"
    r"|gh (?:run|release) download|git (?:checkout|switch|restore|clone|apply|reset))\b"
    r"|find .*-exec|.*(?:--include-(?:filtered-)?dependencies|ignore-scripts|enableScripts)"
    r"|(?:node|bun) (?!-[vp]\b|--(?:version|print)\b)"
).match
_FUNCTION = Regex(r"\(\)\s*\{|\bfunction\s").search
_SETS_FIELD = Regex(r"p?npm pkg (?:set|delete) (?!version=\S+$)").match
_SETTINGS = (".npmrc", ".yarnrc", "bunfig.toml", "pnpm-workspace.yaml")
_BUILD_NAMES = ("build", "compile", "bundle", "transpile")
# Whatever they are asked to do may depend on the build, or stand in for it.
_TASK_RUNNERS = names("make gulp grunt heft lerna preconstruct")
_PASSIVE = (
    *(Effect.CHECK, Effect.CLEAN, Effect.CONDITION, Effect.GATE, Effect.GIT_HOOKS),
    *(Effect.LOGIN, Effect.NOTHING, Effect.SIDE_EFFECT, Effect.CONTRIBUTOR),
)
_OUTPUT_FOLDERS = ("dist", "lib", "build", "out")


def is_built_for(command: ReleaseCommand, package: Package, *, by_hooks: bool = True) -> bool:
    """Whether anything before the packing builds the package, or may."""
    planner = command.route.planner
    # The walk that all packages share settles most, and spares one for each.
    shared = planner.project.files.memo.ask(_shared_events, command)
    likeliest_first = chain(shared.runs_by_folder.get(package.directory, ()), shared.events)
    if shared.may_change_settings or any(_may_build(planner, e, package) for e in likeliest_first):
        return True
    return any(
        _may_build(planner, event, package) or _may_change_settings(command, event)
        for event in _events_before(command, package, by_hooks=by_hooks)
    )


class _SharedEvents(Struct, frozen=True):
    events: list[Event]
    runs_by_folder: dict[str | None, list[Event]]
    may_change_settings: bool


def _shared_events(command: ReleaseCommand) -> _SharedEvents:
    events = list(_events_before(command, None, by_hooks=False))
    by_folder: dict[str | None, list[Event]] = {}
    for event in events:
        if isinstance(event, trace.Run):
            by_folder.setdefault(event.directory, []).append(event)
    return _SharedEvents(events, by_folder, any(_may_change_settings(command, e) for e in events))


def _events_before(
    command: ReleaseCommand, package: Package | None, *, by_hooks: bool
) -> Iterator[Event]:
    route = command.route
    # We do not follow the order of a Makefile or another service's jobs.
    is_ordered = route.pipeline.has_state or bool(route.script)
    # A shell function is walked where it is defined, which may be before the build.
    has_function = command.made.call.is_conditional and _FUNCTION(command.made.run.command)
    for index in range(command.step + 1 if is_ordered else len(route.pipeline.steps)):
        has_begun = False
        for event in route.events(index, package):
            has_begun = has_begun or (index == command.step and command.is_same(event))
            is_packed = isinstance(event, Packed) and event.package is package
            if has_begun and not has_function and (is_packed or not by_hooks or package is None):
                break
            yield event


def _may_change_settings(command: ReleaseCommand, event: Event) -> bool:
    """The release may see another manifest, or be rid of the file that switches scripts off."""
    if not isinstance(event, trace.Run):
        return False
    words = " ".join((event.program.name, *event.program.arguments))
    if event.writes_file:
        words += f" {event.step.command}"
    return any(
        name in words
        and re.search(rf"(?:^(?:rm|mv|cp|sed -i)\b.*|(?<!>)> *){re.escape(name)}", words)
        for name in ("package.json", *(each for each in _SETTINGS if each in command.scripts_off))
    ) or bool(_SETS_FIELD(words))


def _may_build(planner: Planner, event: Event, package: Package) -> bool:
    if isinstance(event, ManagerCall):
        request = event.call.request
        is_local_install = request.verb in ("install", "ci") and not request.is_global
        if event.job is None:
            return request.verb in SCRIPT_VERBS or is_local_install
        selection = request.selection
        if selection is None or request.verb not in SCRIPT_VERBS:
            return False
        if selection.is_plain and not (selection.include or selection.exclude):
            is_member = event.job.project.is_member(package.directory)
            return is_member and request.script == "build" and "build" in package.scripts
        # A filter that is computed may pick this package.
        return any("$" in each for each in selection.include)
    if isinstance(event, trace.Run):
        return _makes_files(planner, event, package) and _reaches(planner, event, package)
    return isinstance(event, Unread)


def _makes_files(planner: Planner, run: trace.Run, package: Package) -> bool:
    program = run.program
    words = " ".join((program.name, *program.arguments))
    if program.is_wrapper:
        return bool(_BRINGS_FILES(words))
    if planner.tools.fires(program):
        return bool(
            re.search(
                r"exec|extends|hooks|[sS]cript|require\(|import ",
                settings_of(planner, program.name),
            )
        )
    effect = effect_of(planner, run)
    # The project's own word for what a script does.
    if effect is not Effect.NOTHING and run.step.script.partition(":")[0] in _BUILD_NAMES:
        return True
    if effect is Effect.UNKNOWN and program.name in UTILITIES:
        return bool(_BRINGS_FILES(words)) or _names_output(run, package)
    if effect in (Effect.FILES, Effect.DOWNLOAD) or (effect is Effect.NOTHING and run.writes_file):
        return _names_output(run, package)
    return effect not in _PASSIVE or program.name in _TASK_RUNNERS


def _names_output(run: trace.Run, package: Package) -> bool:
    folders = {path.partition("/")[0] for _, path in entry_points(package)} or _OUTPUT_FOLDERS
    text = run.step.command if run.writes_file else " ".join(run.program.arguments)
    is_copy = run.program.name in ("cp", "mv", "ln", "cpy", "cpx", "ncp", "copyfiles", "shx")
    return any(each in text for each in folders) or (
        is_copy and bool(re.search(r"[*$]| \.$", text))
    )


def _reaches(planner: Planner, run: trace.Run, package: Package) -> bool:
    """Work in another package's folder is for that package, and maybe for those that it needs."""
    if run.directory is None:
        return True
    arguments = run.program.arguments
    named = [resolve(run.directory, word) for word in arguments if "/" in word]
    if any(is_within(package.directory, each) for each in (run.directory, *named)):
        return True
    is_compiler = run.program.name == "tsc"
    folder = named[0] if is_compiler and len(named) == 1 else run.directory
    nearest = planner.projects.nearest(folder)
    project, other = nearest or (planner.project, None)
    if other is None or is_within(other.directory, package.directory):
        return True
    # A package that holds the repository's tools may build any other.
    if other.is_private and effect_of(planner, run) is Effect.UNKNOWN:
        return True
    goes_further = {"-b", "--build"} & set(arguments) or effect_of(planner, run) is Effect.UNKNOWN
    return bool(goes_further) and package in project.files.memo.ask(_needed_by, project, other)


def _needed_by(project: Project, package: Package) -> set[Package]:
    return set(closure([package], project.siblings_needed_by))
