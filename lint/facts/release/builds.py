"""Work out whether a release builds a package before it packs the tarball."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from lclint.data import programs_of_kind
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.release.outputs import Output, Writers, folder_output, output_of
from lclint.facts.release.procedures import Procedure, Unread
from lclint.facts.release.releases import Release, Releases
from lclint.facts.release.tool_commands import configured_commands
from lclint.plan.effects import edited_fields, edited_manifests, rewritten, writes_of
from lclint.plan.pipeline.commands import Focus
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.planner import Planner, focus_for
from lclint.plan.schedule import PACK, ScriptsOff
from lclint.plan.trace import Call, ManagerWork, Run
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.syntax import Feature


class Build(Enum):
    """What is known of a package's build when it is released."""

    MAY_RUN = auto()
    SKIPPED_BY_JOB = auto()
    SKIPPED_BY_HAND = auto()  # by every script that people release it with
    NO_RELEASE = auto()  # none is written down


class Verdict(NamedTuple):
    build: Build
    unbuilt: tuple[Release, ...] = ()  # the releases that skip the build, best first


def build_on_release(releases: Releases, package: Package) -> Verdict:
    """Judge whether the package is built before it is packed.

    Each CI job stands alone, but of several scripts, people may run only the one that builds.
    """
    found = releases.of(package)
    if by_jobs := [each for each in found if each.is_by_job]:
        sure = [each for each in by_jobs if each.is_sure]
        # A condition that we cannot decide may pick the variant of a matrix that builds.
        built = {_identity(each) for each in sure if _is_built(releases, each, package)}
        unbuilt = tuple(each for each in sure if _identity(each) not in built)
        return Verdict(Build.SKIPPED_BY_JOB if unbuilt else Build.MAY_RUN, unbuilt)
    may_build = any(not each.is_sure or _is_built(releases, each, package) for each in found)
    if may_build or releases.unread(package):
        return Verdict(Build.MAY_RUN)
    return Verdict(Build.SKIPPED_BY_HAND if found else Build.NO_RELEASE, tuple(found))


def unmade_folder(releases: Releases, package: Package) -> tuple[str, Release] | None:
    """Return an ignored folder of the package that a job publishes, though no step has made it."""
    found = releases.from_ignored_folders().get(package.directory, [])
    made = {
        _identity(release)
        for folder, release in found
        if _timeline(releases, release.packing, package).builds(
            folder_output(package, folder), by_hooks=True
        )
    }
    return next((each for each in found if _identity(each[1]) not in made), None)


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
    output = output_of(releases.planner.project, package)
    return _timeline(releases, release.packing, package).builds(output, by_hooks=by_hooks)


def _timeline(releases: Releases, command: ReleaseCommand, package: Package) -> "_Timeline":
    focus = Focus(focus_for(releases.snapshot, releases.planner.project, package))
    return releases.planner.project.files.memo.ask(_Timeline, command, focus)


class _Timeline:
    """The events of a procedure around one of its commands, sorted out once for all packages."""

    def __init__(self, command: ReleaseCommand, focus: Focus) -> None:
        procedure, planner = command.procedure, command.procedure.planner
        events, steps = procedure.events(focus), procedure.pipeline.steps
        # We do not follow the order of a Makefile, or of another service's jobs.
        if procedure.is_job or procedure.script:
            conditions = [getattr(each, "condition", "") for each in steps[: command.step + 1]]
            taken = {i for i, each in enumerate(conditions) if not excludes(each, conditions[-1])}
            events = [each for each in events if each.step in taken]
        self._end = len(events)
        self._start = next((i for i, each in enumerate(events) if command.is_same(each)), self._end)
        # A shell function is walked where it is defined, which may be before the build.
        script = planner.analyse(command.command.step.command).script
        if command.command.is_conditional and Feature.FUNCTION in script.features:
            self._start = self._end
        invocations = (each.what.invocation for each in events if isinstance(each.what, Call))
        switches = {each.scripts_off for each in invocations if each and each.scripts_off}
        settings = [each for each in (*switches, command.scripts_off) if each and each.file]
        self._packed: dict[str, int] = {}
        self._first_doubt = self._end  # after it, any package may be built
        self._writers = Writers(planner)
        for index, event in enumerate(events):
            for each in _work_of(planner, event.what, focus):
                if isinstance(each, ManagerWork):
                    if each.milestone == PACK and each.package and index > self._start:
                        self._packed.setdefault(each.package.directory, index)
                elif isinstance(each, Unread) and each.paths is not None:
                    self._writers.add_restored(index, each.paths)
                elif _may_change_anything(planner, each, settings):
                    self._first_doubt = min(self._first_doubt, index)
                elif isinstance(each, Run):
                    self._writers.add_run(index, each)

    def builds(self, output: Output, *, by_hooks: bool) -> bool:
        """True if anything before the packing writes the output, or may."""
        end = self._packed.get(output.directory, self._end) if by_hooks else self._start
        return self._first_doubt < end or self._writers.may_write(output, end)


def _work_of(
    planner: Planner, event: Run | Call | ManagerWork | Unread, focus: Focus
) -> Iterator[Run | Call | ManagerWork | Unread]:
    """Yield the event, or for a release tool the work that its settings add."""
    if not (isinstance(event, Run) and planner.tools.fires(event.program)):
        yield event
    elif pipeline := configured_commands(planner.project, event):
        yield from (each.what for each in Procedure(planner, pipeline).events(focus))
    else:
        yield Unread()


def _may_change_anything(
    planner: Planner, event: Run | Call | Unread, settings: list[ScriptsOff]
) -> bool:
    """True for work that is not followed, and for an edit to a manifest.

    So it is for a change to one of the `settings` by which the plan has scripts off.
    """
    if isinstance(event, Unread):
        return True
    if isinstance(event, Call):
        request = event.request
        if fields := edited_fields(request):
            return set(fields) != {"version"}
        if request.verb == "other":
            return any(_names_setting(request.arguments, each) for each in settings)
        is_install = request.verb in ("install", "ci") and not request.is_global
        return event.invocation is None and (is_install or request.verb in SCRIPT_VERBS)
    writes, arguments = writes_of(planner, event), event.program.arguments
    for each in settings:
        is_appended = event.redirects and _names_setting(arguments, each)
        if is_appended or rewritten(event, writes, each.file):
            return True
    if event.program.name in programs_of_kind("manifest-editors"):
        return False  # these take scripts out, and put no build in
    directory, files = event.directory, planner.project.files
    return any(  # one that a build adds, such as dist/package.json, changes no plan
        directory is None or re.search(r"[$`*?{]", each) or files.exists(resolve(directory, each))
        for each in edited_manifests(event, writes)
    )


def _names_setting(words: tuple[str, ...], setting: ScriptsOff) -> bool:
    """True if one of the words holds the setting's key, with dashes or in camel case."""
    key = setting.name.rpartition(".")[2].replace("-", "").lower()
    return key in re.findall(r"\w+", " ".join(words).replace("-", "").lower())
