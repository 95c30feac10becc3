"""Work out whether a release builds a package before it packs the tarball."""

import posixpath
import re
from itertools import chain

from lclint.data import programs_of_kind
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.release.procedures import Focus, Unread
from lclint.facts.release.releases import Release, Releases
from lclint.plan.effects import BUILD_NAMES, effect_of, paths_named_by, writes_of
from lclint.plan.ordering import closure
from lclint.plan.planner import Planner, focus_for
from lclint.plan.schedule import PACK
from lclint.plan.trace import Call, ManagerWork, Run
from lclint.project.entry_points import entry_points
from lclint.project.package import Package
from lclint.project.paths import is_within, resolve
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.release_tools import settings_of
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.syntax import Feature
from lclint.shell.tools import Effect, Writes

_OUTPUT_FOLDERS = frozenset({"dist", "lib", "build", "out"})
_SCRIPTS_SETTINGS = frozenset({"ignore-scripts", "enableScripts"})
_MAKES_NO_FILES = (Writes.NOTHING, Writes.GIT_HOOKS, Writes.MODULES, Writes.REMOVAL)


def unbuilt_releases(releases: Releases, package: Package) -> list[Release] | None:
    """Return the releases that pack the package unbuilt, or None if it is built or may be.

    The list is empty if no release is written down. Each CI job stands alone, but of several
    scripts, people may run only the one that builds.
    """
    found = releases.of(package)
    if by_jobs := [each for each in found if each.is_by_job]:
        sure = [each for each in by_jobs if each.is_sure]
        # A condition that we cannot decide may pick the variant of a matrix that builds.
        built = {_identity(each) for each in sure if _is_built(releases, each, package)}
        return [each for each in sure if _identity(each) not in built] or None
    if any(not each.is_sure or _is_built(releases, each, package) for each in found):
        return None
    return None if releases.unread(package) else found


def is_built_before_release(releases: Releases, package: Package) -> bool:
    """True if a release builds the package, or may, before the first hook of its publish."""
    return any(_is_built(releases, each, package, by_hooks=False) for each in releases.of(package))


def is_pruned_before_release(releases: Releases, package: Package) -> bool:
    """True if a release may lack the devDependencies when it packs, so that no hook can build."""
    for packing in (each.packing for each in releases.of(package)):
        events = releases.events_of(packing.procedure)
        start = next((i for i, each in enumerate(events) if packing.is_same(each)), len(events))
        installs = [
            call.request.production or call.environment.get("NODE_ENV") == "production"
            for call in (each.what for each in events[:start])
            if isinstance(call, Call) and not call.request.is_global
            if call.request.verb in ("install", "ci") or call.request.built_in == "prune"
        ]
        if installs and installs[-1]:
            return True
    return False


def _identity(release: Release) -> tuple[Place, Place]:
    return release.packing.procedure.pipeline.place, release.packing.command.step.place


def _is_built(
    releases: Releases, release: Release, package: Package, *, by_hooks: bool = True
) -> bool:
    focus = focus_for(releases.snapshot, releases.planner.project, package)
    timeline = releases.planner.project.files.memo.ask(_Timeline, release.packing, focus)
    return timeline.builds(package, by_hooks=by_hooks)


class _Timeline:
    """The events of a procedure around one of its commands, sorted out once for all packages."""

    def __init__(self, command: ReleaseCommand, focus: Focus) -> None:
        self._planner = planner = command.procedure.planner
        events = command.procedure.events(focus)
        # We do not follow the order of a Makefile, or of another service's jobs.
        if command.procedure.is_job or command.procedure.script:
            events = [each for each in events if each.step <= command.step]
        self._end = len(events)
        self._start = next((i for i, each in enumerate(events) if command.is_same(each)), self._end)
        # A shell function is walked where it is defined, which may be before the build.
        script = planner.analyse(command.command.step.command).script
        if command.command.is_conditional and Feature.FUNCTION in script.features:
            self._start = self._end
        self._packed: dict[str, int] = {}
        self._first_doubt = self._end  # after it, any package may be built
        self._writers: list[tuple[int, Run]] = []
        self._by_folder: dict[str | None, list[tuple[int, Run]]] = {}
        for index, each in enumerate(event.what for event in events):
            if isinstance(each, ManagerWork):
                if each.milestone == PACK and each.package and index > self._start:
                    self._packed.setdefault(each.package.directory, index)
            elif _may_change_anything(planner, command, each):
                self._first_doubt = min(self._first_doubt, index)
            elif isinstance(each, Run) and _may_make_files(planner, each):
                self._writers.append((index, each))
                self._by_folder.setdefault(each.directory, []).append((index, each))

    def builds(self, package: Package, *, by_hooks: bool) -> bool:
        """True if anything before the packing builds the package, or may."""
        end = self._packed.get(package.directory, self._end) if by_hooks else self._start
        likeliest_first = chain(self._by_folder.get(package.directory, ()), self._writers)
        return self._first_doubt < end or any(
            index < end and _may_build(self._planner, run, package)
            for index, run in likeliest_first
        )


def _may_change_anything(
    planner: Planner, command: ReleaseCommand, event: Run | Call | Unread
) -> bool:
    """True for work that is not followed, and for an edit to the manifest or to its settings."""
    if isinstance(event, Unread):
        return True
    if isinstance(event, Call):
        request = event.request
        if request.built_in == "pkg" and request.arguments[:1] in (("set",), ("delete",)):
            return any(each.partition("=")[0] != "version" for each in request.arguments[1:])
        if request.verb == "other":
            return any(each.partition("=")[0] in _SCRIPTS_SETTINGS for each in request.arguments)
        is_install = request.verb in ("install", "ci") and not request.is_global
        return event.invocation is None and (is_install or request.verb in SCRIPT_VERBS)
    replaced = [each.path for each in event.redirects if not each.appends]
    is_edit = event.program.name == "sed" and any(
        w.startswith("-i") for w in event.program.arguments
    )
    if is_edit or writes_of(planner, event) in (Writes.REMOVAL, Writes.COPY):
        replaced += [posixpath.basename(each) for each in paths_named_by(event)]
    settings = command.scripts_off.file if command.scripts_off else ""
    return any(posixpath.normpath(each) in ("package.json", settings) for each in replaced)


def _may_make_files(planner: Planner, run: Run) -> bool:
    program, project = run.program, planner.project
    if program.is_wrapper:  # a task runner's settings may add tasks of their own
        return planner.tools.writes(program) in (Writes.OUTPUT, Writes.ANYTHING)
    if planner.tools.fires(program):
        settings = settings_of(project.files, project.root, program.name)
        return settings is not None and settings.may_run_commands
    is_passive = writes_of(planner, run) in _MAKES_NO_FILES and not run.redirects
    return not is_passive or _is_part_of_build(planner, run)


def _is_part_of_build(planner: Planner, run: Run) -> bool:
    """True for any work in a script that the project itself calls a build."""
    is_named = run.step.script.partition(":")[0] in BUILD_NAMES
    return is_named and effect_of(planner, run) is not Effect.NOTHING


def _may_build(planner: Planner, run: Run, package: Package) -> bool:
    is_bounded = writes_of(planner, run) in (*_MAKES_NO_FILES, Writes.NAMES, Writes.COPY)
    is_launcher = run.program.is_wrapper or planner.tools.fires(run.program)
    if is_bounded and not (
        is_launcher or _is_part_of_build(planner, run) or _names_output(planner, run, package)
    ):
        return False
    return _reaches(planner, run, package)


def _names_output(planner: Planner, run: Run, package: Package) -> bool:
    """True if a path that the program writes has a part that holds one of the entry points."""
    outputs = {path.partition("/")[0] for _, path in entry_points(package)} or _OUTPUT_FOLDERS
    writes, paths = writes_of(planner, run), [each.path for each in run.redirects]
    paths += paths_named_by(run) if writes in (Writes.NAMES, Writes.COPY) else []
    is_open = any("*" in each or "$" in each for each in paths) or paths[-1:] in (["."], ["./"])
    if writes is Writes.COPY and is_open:
        return True
    return any(not outputs.isdisjoint(re.split(r"[/\\]", path)) for path in paths)


def _reaches(planner: Planner, run: Run, package: Package) -> bool:
    """True unless the work is in another package's folder, and for that package alone."""
    if run.directory is None:
        return True
    arguments = run.program.arguments
    named = [resolve(run.directory, word) for word in arguments if "/" in word]
    if any(is_within(package.directory, each) for each in (run.directory, *named)):
        return True
    is_compiler = run.program.name in programs_of_kind("typescript-compilers")
    folder = named[0] if is_compiler and len(named) == 1 else run.directory
    project, other = planner.projects.nearest(folder) or (planner.project, None)
    if other is None or is_within(other.directory, package.directory):
        return True
    is_unknown = writes_of(planner, run) is Writes.UNKNOWN
    if other.is_private and is_unknown:  # a package with the repository's tools may build any other
        return True
    goes_further = is_unknown or not {"-b", "--build"}.isdisjoint(arguments)
    return goes_further and package.directory in project.files.memo.ask(_needed_by, project, other)


def _needed_by(project: Project, package: Package) -> set[str]:
    return {each.directory for each in closure([package], project.siblings_needed_by)}
