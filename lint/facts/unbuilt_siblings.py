"""Find the programs of a job or image that load a sibling workspace before it is built."""

import posixpath
from collections.abc import Iterator
from functools import cache, partial

from lclint.data import programs_of_kind
from lclint.facts.project_facts import Facts
from lclint.facts.release.outputs import Writers, folder_output
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import CopyStep, OpaqueStep, Pipeline
from lclint.plan.effects import BUILD_NAMES, paths_named_by
from lclint.plan.machine.faults import Assumption, Fault, hook_of
from lclint.plan.pipeline.commands import reach_of, steps_of
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.pipeline.plans import CommandPlan, PipelinePlan
from lclint.plan.pipeline.walker import PipelineWalker
from lclint.plan.trace import Plan, Run
from lclint.project.entry_points import ENTRY_FIELDS, entry_points
from lclint.project.imports import imports_of, may_redirect
from lclint.project.package import PRODUCTION_FIELDS, Package, strings
from lclint.project.paths import resolve
from lclint.project.tsconfig import has_path_alias, lists_its_files, refers_to
from lclint.regex import Regex
from lclint.shell.actions import SCRIPT_VERBS
from lclint.shell.tools import Effect

_IS_ASSET = Regex(r"\.(?:s?css|json|svg|md)$").search
_IS_DECLARATION = Regex(r"\.d\.[cm]?ts$").search
_WHOLE_PACKAGE = {"run", ".", "tsconfig.json", "tsconfig.build.json"}
_LOADERS = ("typescript-compilers", "bundlers", "library-bundlers", "test-runners")


def unbuilt_siblings(
    facts: Facts, walker: PipelineWalker, plan: PipelinePlan
) -> Iterator[tuple[CommandPlan, Fault]]:
    """Yield the first command that lacks each sibling's build."""
    if not plan.pipeline.has_state or plan.pipeline.is_only_called:
        return
    timeline, reported = cache(partial(_Timeline, facts, walker, plan.pipeline)), set()
    for command in filter(_counts, plan.commands):
        for run in command.plan.runs:
            for sibling in _siblings_loaded_by(facts, run):
                folder = facts.remember(_output_folder, sibling)
                if not folder or sibling in reported or not command.has_file(sibling.document.path):
                    continue
                before = timeline(command.command.step.condition)
                if not before.may_have(command, run, sibling, folder) and _loads(
                    facts, run, sibling
                ):
                    reported.add(sibling)
                    assumption = Assumption(f"{run.program.name} loads its `{folder}`")
                    yield command, Fault("sibling", sibling.name, run, assumptions=(assumption,))


def _counts(command: CommandPlan) -> bool:
    """A step with `continue-on-error` counts, since it hides the failure and does not mend it."""
    step = command.command.step
    is_caught = command.command.is_tolerated and not step.may_fail
    return command.is_sure and not (is_caught or isinstance(step, Start))


def build_script(package: Package) -> str:
    return next((each for each in BUILD_NAMES if each in package.scripts), "")


def _siblings_loaded_by(facts: Facts, run: Run) -> list[Package]:
    """Return the linked siblings of the package that the program builds, checks or tests."""
    program, package = run.program, run.step.package
    if not any(program.name in programs_of_kind(kind) for kind in _LOADERS) or run.is_tolerated:
        return []
    facts = facts.at(package.directory)
    is_whole = run.directory == package.directory and facts.project.is_linked(package.directory)
    is_lenient = not {"-b", "--build", "--noCheck", "--version"}.isdisjoint(program.arguments)
    wanted = Effect.CHECK if program.name in programs_of_kind("test-runners") else Effect.BUILD
    is_compiler = program.name in programs_of_kind("typescript-compilers")
    if is_lenient or not (
        is_whole and (is_compiler or facts.planner.tools.effect(program) is wanted)
    ):
        return []
    ranges, manager = package.dependencies(), facts.planner.manager
    return [
        each
        for each in facts.project.siblings_needed_by(package)
        if (spec := str(ranges[each.name])).startswith("workspace:")
        or (
            manager.pick(manager.LINKS_PLAIN_RANGES)
            and spec.lstrip("^~") in ("*", each.data.get("version"))
        )
    ]


def _output_folder(facts: Facts, package: Package) -> str:
    """Return the ignored folder that the package's code is loaded from, if all of it is built."""
    checkout = facts.project.checkout
    if not (
        build_script(package) and package.mapping("publishConfig").keys().isdisjoint(ENTRY_FIELDS)
    ):
        return ""
    paths = [path for field, path in entry_points(package) if field != "bin"]
    if not paths and "bin" not in package.data:  # others then import its files by their paths
        paths = [posixpath.normpath(each) for each in strings(package.data.get("files"))]
    code = [each for each in paths if not _IS_ASSET(each)]
    folders = [each.strip("/").partition("/")[0] for each in code]
    outputs = (resolve(package.directory, each) for each in folders)
    are_built = all(
        checkout.is_ignored(each) and checkout.is_tracked(each) is False for each in outputs
    )
    return folders[0] if folders and are_built else ""


def _loads(facts: Facts, run: Run, sibling: Package) -> bool:
    """True unless the package's settings or sources show that the program does without it."""
    package, name = run.step.package, run.program.name
    project = facts.projects.of(package.directory)
    files, folders = project.files, (package.directory, project.directory)
    is_compiler = name in programs_of_kind("typescript-compilers")
    is_aliased = any(has_path_alias(files, each, sibling.name) for each in folders)
    if is_aliased or refers_to(files, package.directory, sibling.directory):
        return False
    if not is_compiler and any(may_redirect(files, each, sibling) for each in folders):
        return False
    reads_types = is_compiler
    if name in programs_of_kind("library-bundlers"):
        reads_types = any(_IS_DECLARATION(path) for _, path in entry_points(package))
        if not reads_types and sibling.name in package.dependencies(PRODUCTION_FIELDS):
            return False
    is_test = name in programs_of_kind("test-runners")
    operands = {each.removeprefix("./") for each in paths_named_by(run)}
    if (is_test or is_compiler) and not operands <= _WHOLE_PACKAGE:
        return False  # it may read only some of the files
    if is_compiler and lists_its_files(files, package.directory):
        return False
    imports = files.lasting.ask(imports_of, project.checkout, package.directory)
    modules = [
        each.module
        for each in imports
        if each.is_in_test == is_test and (reads_types or not each.is_type)
    ]
    # Where no import can be read, a build is taken to need what its manifest declares.
    if not imports:
        return facts.planner.tools.effect(run.program) is Effect.BUILD
    return any(_is_built(facts, each, sibling) for each in modules)


def _is_built(facts: Facts, module: str, sibling: Package) -> bool:
    """True if an import names code that the sibling's build makes."""
    if not f"{module}/".startswith(f"{sibling.name}/") or _IS_ASSET(module):
        return False
    inside = module.removeprefix(sibling.name).lstrip("/")
    is_entry = not inside or "exports" in sibling.data
    return is_entry or facts.project.checkout.is_ignored(resolve(sibling.directory, inside))


class _Timeline:
    """The work of a pipeline, and of the stages that it starts or copies from, in order."""

    def __init__(
        self, facts: Facts, walker: PipelineWalker, pipeline: Pipeline, condition: str
    ) -> None:
        """Steps that cannot run where `condition` holds are left out."""
        self._condition = condition
        self._planner, self._walker = facts.planner, walker
        self._writers = Writers(facts.planner)
        self._now = 0
        self._doubts: list[int] = []  # after each, any package may be built
        self._copied: set[str] = set()
        self._moments: dict[tuple[CommandPlan | None, int], int] = {}  # by the run's identity
        self._ends: dict[CommandPlan | None, int] = {}
        self._seen: set[Pipeline] = set()
        self._add(pipeline)

    def may_have(self, command: CommandPlan, run: Run, sibling: Package, folder: str) -> bool:
        # The order of hooks, and of scripts that run at once, is a question for LC209.
        is_unordered = run.step.wave or hook_of(run)
        moment = self._ends[command] if is_unordered else self._moments[command, id(run)]
        if folder in self._copied or any(each < moment for each in self._doubts):
            return True
        output = folder_output(sibling, resolve(sibling.directory, folder))
        return self._writers.may_write(output, moment)

    def _add(self, pipeline: Pipeline) -> None:
        if pipeline in self._seen:
            return
        self._seen.add(pipeline)
        plan = self._walker.walk(pipeline)
        if pipeline.parent:
            self._add(pipeline.parent)
        elif isinstance(pipeline, Stage) and plan.start.unread:
            self._doubts.append(-1)
        for source in pipeline.copies_from.values() if isinstance(pipeline, Stage) else ():
            self._add(source)
        planned = {each.command: each for each in plan.commands}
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
                command = planned.get(each)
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
            self._writers.add_run(self._now, run)
            self._now += 1
        self._ends[command] = self._now
