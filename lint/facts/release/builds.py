"""Work out whether a release builds a package before it packs the tarball."""

import posixpath
from collections.abc import Iterator

from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.release.outputs import Output, Writers, folder_output, output_of
from lclint.facts.release.procedures import Procedure, Unread
from lclint.facts.release.releases import Release, Releases
from lclint.facts.release.tool_commands import configured_commands
from lclint.plan.effects import only_sets_version, paths_named_by, writes_of
from lclint.plan.pipeline.commands import Focus
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.planner import Planner, focus_for
from lclint.plan.schedule import PACK
from lclint.plan.trace import Call, ManagerWork, Run
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.actions import SCRIPT_VERBS, Program
from lclint.shell.syntax import Feature
from lclint.shell.tools import Writes

_SCRIPTS_SETTINGS = frozenset({"ignore-scripts", "enableScripts"})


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
                elif _may_change_anything(planner, command, each):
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
    edited = set(map(posixpath.normpath, replaced))
    return settings in edited or (
        "package.json" in edited and not _has_only_version_edits(planner, event.step.command)
    )


def _has_only_version_edits(planner: Planner, text: str) -> bool:
    """True if the text edits the manifest with jq or sed, and only to set its version."""
    edits = [
        each
        for each in planner.analyse(text).all_actions()
        if isinstance(each, Program) and each.name in ("jq", "sed")
        if "package.json" in map(posixpath.normpath, each.arguments)
    ]
    return bool(edits) and all(map(only_sets_version, edits))
