"""Find the programs of a job or image that load a sibling workspace before it is built."""

import posixpath
from collections.abc import Callable, Iterator
from functools import cache, partial

from lclint.data import programs_of_kind
from lclint.facts.project_facts import Facts
from lclint.facts.release.outputs import Writers, builds_no_other, folder_output
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import CopyStep, OpaqueStep, Pipeline
from lclint.plan.effects import BUILD_NAMES, paths_named_by
from lclint.plan.machine.faults import Assumption, Fault, hook_of
from lclint.plan.machine.inputs import program_file
from lclint.plan.ordering import closure
from lclint.plan.pipeline.commands import reach_of, steps_of
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.plan.pipeline.walker import PipelineWalker
from lclint.plan.trace import Plan, Run
from lclint.project.entry_points import entry_points, files_behind, needs_building
from lclint.project.imports import (
    has_path_alias,
    imports_of,
    lists_its_files,
    may_redirect,
    sources_of,
)
from lclint.project.package import PRODUCTION_FIELDS, Package, strings
from lclint.project.paths import resolve
from lclint.project.ranges import satisfies
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.tools import Effect

_IS_ASSET = Regex(r"\.(?:s?css|json|svg|md)$").search
_IS_DECLARATION = Regex(r"\.d\.[cm]?ts$").search
_IS_WHOLE_PACKAGE = Regex(
    r"run|\.|src|true|false|\d+%?|tsconfig(?:\.build)?\.json|(?:vitest|jest)\.config\.\w+"
).fullmatch
_LOADING_NOTHING = {"-b", "--build", "--noCheck", "--version", "prepare"}  # as in `nuxt prepare`
# Besides compilers, the kinds of program that load a package's imports in each kind of work.
_LOADERS = {Effect.BUILD: ("bundlers", "library-bundlers"), Effect.CHECK: ("test-runners",)}


def unbuilt_siblings(
    facts: Facts, walker: PipelineWalker, plan: PipelinePlan
) -> Iterator[tuple[CommandPlan, Fault]]:
    """Yield the first command that lacks each sibling's build."""
    if not plan.pipeline.has_state or plan.pipeline.is_only_called:
        return
    timeline, reported = cache(partial(_Timeline, facts, walker, plan)), set()
    for command in filter(_counts, plan.commands):
        for run in command.plan.runs:
            package = _package_loaded_by(facts, run)
            if not (
                package and (needed := facts.remember(_needed_builds, package, _named_siblings))
            ):
                continue
            for sibling in timeline(command.command.step.condition).unbuilt(command, run, needed):
                is_linked = sibling in facts.remember(_needed_builds, package, _linked_siblings)
                is_there = is_linked and command.has_file(sibling.document.path)
                if is_there and sibling not in reported and _loads(facts, run, package, sibling):
                    reported.add(sibling)
                    assumption = Assumption(f"{run.program.name} loads its `{needed[sibling]}`")
                    yield command, Fault("sibling", sibling.name, run, assumptions=(assumption,))


def _counts(command: CommandPlan) -> bool:
    """A step with `continue-on-error` counts, since it hides the failure and does not mend it."""
    step = command.command.step
    is_caught = command.command.is_tolerated and not step.may_fail
    return command.is_sure and not (is_caught or isinstance(step, Start))


def build_script(package: Package) -> str:
    return next((each for each in BUILD_NAMES if each in package.scripts), "")


def _package_loaded_by(facts: Facts, run: Run) -> Package | None:
    """Return the workspace that the program builds, checks, tests or runs."""
    program, effect = run.program, facts.planner.tools.effect(run.program)
    is_lenient = not _LOADING_NOTHING.isdisjoint(program.arguments)
    if is_lenient or run.is_tolerated or not run.directory:
        return None
    loaders = programs_of_kind("typescript-compilers", *_LOADERS.get(effect, ()))
    is_loader = program.name in loaders or program_file(program)
    is_linked = is_loader and facts.projects.of(run.directory).is_linked(run.directory)
    return facts.project.files.package(run.directory) if is_linked else None


def _named_siblings(facts: Facts, package: Package) -> list[Package]:
    return facts.projects.of(package.directory).siblings_needed_by(package)


def _linked_siblings(facts: Facts, package: Package) -> list[Package]:
    facts = facts.at(package.directory)
    ranges, manager = package.dependencies(), facts.planner.manager
    takes_ranges = manager.pick(manager.LINKS_PLAIN_RANGES)
    return [
        each
        for each in facts.project.siblings_needed_by(package)
        if (spec := str(ranges[each.name])).startswith(("workspace:", "link:"))
        or (spec.startswith("file:") and manager.LINKS_FILE_RANGES != "none")
        or (takes_ranges and (spec == "*" or satisfies(str(each.data.get("version")), spec)))
    ]


def _needed_builds(
    facts: Facts, package: Package, siblings_of: Callable[[Facts, Package], list[Package]]
) -> dict[Package, str]:
    """Return the built folder of each sibling that it needs, also through those with none."""
    checkout = facts.project.checkout

    def through(each: Package) -> list[Package]:
        is_end = each is not package and facts.snapshot.ask(needs_building, checkout, each)
        return [] if is_end else facts.remember(siblings_of, each)

    needed = (each for each in closure([package], through) if each != package)
    return {each: folder for each in needed if (folder := facts.remember(_output_folder, each))}


def _output_folder(facts: Facts, package: Package) -> str:
    """Return the ignored folder that the package's code is loaded from, if all of it is built."""
    paths = files_behind(package) or [path for f, path in entry_points(package) if f == "exports"]
    if not paths and "bin" not in package.data:  # others then import its files by their paths
        paths = [posixpath.normpath(each) for each in strings(package.data.get("files"))]
    return _built_folder(facts, package, paths) if build_script(package) else ""


def _built_folder(facts: Facts, package: Package, paths: list[str]) -> str:
    checkout = facts.project.checkout
    folders = [each.strip("/").partition("/")[0] for each in paths if not _IS_ASSET(each)]
    outputs = {resolve(package.directory, each) for each in folders}
    are_built = all(
        checkout.is_ignored(each) and checkout.is_tracked(each) is False for each in outputs
    )
    return folders[0] if folders and are_built else ""


def _loads(facts: Facts, run: Run, package: Package, sibling: Package) -> bool:
    """True unless the package's settings or sources show that the program does without it."""
    name, project = run.program.name, facts.projects.of(package.directory)
    files, folders = project.files, (package.directory, project.directory)
    is_compiler = name in programs_of_kind("typescript-compilers")
    is_test = name in programs_of_kind("test-runners")
    if any(has_path_alias(files, each, sibling.name) for each in folders):
        return False
    if file := program_file(run.program):
        start = (resolve(package.directory, file),)
        return _imports(facts, package, start, sibling, reads_types=False)
    is_redirected = any(may_redirect(files, each, sibling, in_tests=is_test) for each in folders)
    if is_redirected and not is_compiler:
        return False
    reads_types, is_direct = is_compiler, sibling.name in package.dependencies()
    if name in programs_of_kind("library-bundlers"):
        reads_types = any(_IS_DECLARATION(path) for _, path in entry_points(package))
        is_left_out = not reads_types and sibling.name in package.dependencies(PRODUCTION_FIELDS)
        if is_left_out or not is_direct:
            return False
    operands = (each.removeprefix("./") for each in paths_named_by(run))
    if (is_test or is_compiler) and not all(map(_IS_WHOLE_PACKAGE, operands)):
        return False  # it may read only some of the files
    if is_compiler and lists_its_files(files, package.directory):
        return False
    sources = files.lasting.ask(sources_of, project.checkout, package.directory, is_test)
    if any(map(files.text, sources)):
        return _imports(facts, package, sources, sibling, reads_types=reads_types)
    # Where no source has any text, they are taken to need what the manifest declares.
    return not is_test and (not is_compiler or (is_direct and bool(sources)))


def _imports(
    facts: Facts, package: Package, start: tuple[str, ...], sibling: Package, *, reads_types: bool
) -> bool:
    """True if the modules import the sibling's built code, or other siblings' sources that do."""
    checkout, pending, seen = facts.project.checkout, [(package, start)], set()
    while pending:
        importer, modules = pending.pop()
        linked = {each.name: each for each in facts.remember(_linked_siblings, importer)}
        imports = checkout.files.lasting.ask(imports_of, checkout, importer.directory, modules)
        for module, is_type, _ in imports:
            name = "/".join(module.split("/")[: 2 if module.startswith("@") else 1])
            if name not in linked or module in seen or (is_type and not reads_types):
                continue
            seen.add(module)
            other = linked[name]
            paths = files_behind(other, module[len(name) + 1 :])
            if other == sibling and _built_folder(facts, sibling, paths):
                return True
            # Of several conditions, any may hold, so only the last one is followed.
            pending.append((other, tuple(resolve(other.directory, each) for each in paths[-1:])))
    return False


class _Timeline:
    """The work of a pipeline, and of the stages that it starts or copies from, in order."""

    def __init__(
        self, facts: Facts, walker: PipelineWalker, plan: PipelinePlan, condition: str
    ) -> None:
        """Steps that cannot run where `condition` holds are left out."""
        self._condition = condition
        self._planner, self._walker = facts.planner, walker
        self._writers = Writers(facts.planner)
        self._runs: list[Run] = []  # each at its moment
        self._added = 0  # how many of them the writers know
        self._doubts: list[int] = []  # after each, any package may be built
        self._copied: set[str] = set()
        self._moments: dict[tuple[CommandPlan | None, int], int] = {}  # by the run's identity
        self._ends: dict[CommandPlan | None, int] = {}
        self._built_by: dict[Package, int] = {}
        self._seen: set[Pipeline] = set()
        self._add(plan)

    def unbuilt(self, command: CommandPlan, run: Run, folders: dict[Package, str]) -> list[Package]:
        """Return the siblings whose folders nothing can have built when the program starts."""
        # The order of hooks, and of scripts that run at once, is a question for LC209.
        is_unordered = run.step.wave or hook_of(run)
        moment = self._ends[command] if is_unordered else self._moments[command, id(run)]
        if any(each < moment for each in self._doubts):
            return []
        open_ones = (each for each in folders if self._built_by.get(each, moment + 1) > moment)
        return [each for each in open_ones if not self._may_have(each, folders[each], moment)]

    def _may_have(self, sibling: Package, folder: str, moment: int) -> bool:
        output = folder_output(sibling, resolve(sibling.directory, folder))
        while not (folder in self._copied or self._writers.may_write(output, moment)):
            if self._added >= moment:
                return False
            self._add_runs(min(moment, 2 * self._added + 1))
        self._built_by[sibling] = moment
        return True

    @property
    def _now(self) -> int:
        return len(self._runs)

    def _add_runs(self, end: int) -> None:
        """Builds mostly come early, so later work is judged only while a sibling lacks one."""
        for moment, run in enumerate(self._runs[self._added : end], self._added):
            self._writers.add_run(moment, run, is_local=builds_no_other(self._planner, run))
        self._added = end

    def _add(self, plan: PipelinePlan) -> None:
        if (pipeline := plan.pipeline) in self._seen:
            return
        self._seen.add(pipeline)
        if pipeline.parent:
            self._add(self._walker.walk(pipeline.parent))
        elif isinstance(pipeline, Stage) and plan.start.unread:
            self._doubts.append(-1)
        for source in pipeline.copies_from.values() if isinstance(pipeline, Stage) else ():
            self._add(self._walker.walk(source))
        planned = {(each.command.step, each.command.position): each for each in plan.commands}
        for step, _, commands in steps_of(self._planner, pipeline):
            if isinstance(step, CopyStep):
                self._copied.update(part for each in step.sources or () for part in each.split("/"))
            elif excludes(step.condition, self._condition):
                continue
            elif isinstance(step, OpaqueStep) and step.paths is not None:
                self._writers.add_restored(self._now - 1, step.paths)
            elif isinstance(step, OpaqueStep) and "files" in step.changes:
                self._doubts.append(self._now - 1)
            for each in () if isinstance(step, Start) else commands:
                command = planned.get((each.step, each.position))
                self._add_work(command, command.plan if command else reach_of(self._planner, each))

    def _add_work(self, command: CommandPlan | None, plan: Plan) -> None:
        unfollowed = (each.request for each in plan.calls if each.invocation is None)
        may_build = any(
            each.verb in (*SCRIPT_VERBS, "install", "ci") and not each.is_global
            for each in unfollowed
        )
        is_broken = plan.calls and (plan.outcome != "ok" or plan.cut_off)
        if may_build or is_broken or plan.has_unparsed_script:
            self._doubts.append(self._now - 1)
        for run in plan.runs:
            self._moments[command, id(run)] = self._now
            self._runs.append(run)
        self._ends[command] = self._now
