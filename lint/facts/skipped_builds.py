"""Work out what install scripts would have made, where a pipeline skips them and then needs it."""

import os
import posixpath
from collections.abc import Iterator
from typing import NamedTuple

from lclint.data import programs_of_kind, table
from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.facts.dependencies.known import does_without, is_addon, needs_its_script
from lclint.facts.patches import patches_for_production
from lclint.facts.pipelines import own_commands, pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import Pipeline, RunStep
from lclint.plan.brought import locked_dependencies
from lclint.plan.machine.inputs import shell_script_of
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.machine.state import ALL_APPROVED, EVERYTHING, State, on_machine
from lclint.plan.machine.traces import words_in
from lclint.plan.machine.tree import Modules
from lclint.plan.pipeline.plans import PipelinePlan, StepPlan
from lclint.plan.pipeline.walker import is_shell_file
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation
from lclint.plan.trace import Run
from lclint.project.approvals import lists_of_root
from lclint.project.lockfiles.graph import Locked, chains
from lclint.project.lockfiles.script_table import script_table
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.actions import Program, Request
from lclint.structs import Struct, replace

_ALL_ARGUMENTS = ("$@", "${@}")
_CLIENT = "@prisma/client"
_HAS_OUTPUT = Regex(r"(?m)^\s*output\s*=").search


class Need(NamedTuple):
    name: str
    work: str  # such as `the install script of sqlite3`
    command: str = ""  # that makes up for it. An addon needs a rebuild instead
    owner: Package | None = None  # in whose folder that is run


class SkippedBuild(Struct, frozen=True):
    need: Need
    message: str  # why its script does not run, and what misses it
    remedy: str
    pipeline: Pipeline
    place: Place  # of the install, or of a rebuild that does nothing
    use: Place | None = None


class _Use(NamedTuple):
    place: Place
    state: State  # with all that has run by then
    directory: str  # on the machine
    user: str  # such as `the tests start`
    checked: Package | None = None  # a build checks its types, and loads no addon


def skipped_builds(facts: Facts) -> list[SkippedBuild]:
    found: dict[tuple[str, str], SkippedBuild] = {}
    for plan in pipeline_plans(facts):
        needed = [each for use in _uses(facts, plan) for each in _skipped_at(facts, plan, use)]
        idle = list(_idle_rebuilds(facts, plan))
        if isinstance(plan.pipeline, Stage):  # a later stage may build what this one does not need
            idle = [each for each in idle if any(each.need == other.need for other in needed)]
        for each in (*idle, *needed):
            found.setdefault((each.place.document.path, each.need.name), each)
    return list(found.values())


def _uses(facts: Facts, plan: PipelinePlan) -> Iterator[_Use]:
    """Yield the steps that load the project's dependencies, or read their types."""
    pipeline = plan.pipeline
    for each in plan.steps:
        step = each.step
        directory = on_machine(step.directory or "") if isinstance(step, RunStep) else ""
        if isinstance(step, Start):
            is_started = isinstance(pipeline, Stage) and pipeline.is_last
            if is_started and (words := _words_on_start(facts, step, each)) is not None:
                # The server itself is no program that installs.
                files = (c.state for c in each.commands[-1:] if c.plan.runs and not c.plan.steps)
                state = next(files, each.after)  # as in `bun server.js`
                state = replace(state, tree=each.state.tree, named=state.named | words)
                yield _Use(step.place, state, directory, "the container starts")
            continue
        for command in each.commands:
            requests = (call.request for call in command.plan.calls[:1])
            if pipeline.kind != "dockerfile" and any(own.script == "test" for own in requests):
                yield _Use(step.place, each.after, directory, "the tests start")
            for run in filter(_checks_types, command.plan.runs if command.is_required else ()):
                state = replace(each.after, tree=command.state.tree)
                user = f"`{run.program.name}` checks the types of {run.step.package.name}"
                yield _Use(command.place(), state, command.launch.directory, user, run.step.package)


def _checks_types(run: Run) -> bool:
    program, readers = run.program, table("unbuilt")[_CLIENT]["read-by"]
    names = {program.name, " ".join((program.name, *program.arguments[:1]))}
    return not (names.isdisjoint(readers) or run.is_conditional or run.is_tolerated)


def _words_on_start(facts: Facts, step: Start, plan: StepPlan) -> frozenset[str] | None:
    """Return the words of the shell files on the way to Node.js, which may name a remedy.

    Return None if the container starts no Node.js, or may first build what was skipped.
    """
    analysis = facts.planner.analyse(step.command)
    words = [word.text for command in analysis.script.commands for word in command.words]
    programs = [run.program for command in plan.commands for run in command.plan.runs]
    programs += (each for each in analysis.all_actions() if isinstance(each, Program))
    if any(each.name.startswith("$") for each in programs):
        return None
    files = {*filter(None, map(shell_script_of, programs))}
    files.update(each for each in (*words, *(p.name for p in programs)) if each.endswith(".sh"))
    # A rebuild is left to the plan, which knows whether it works.
    named = frozenset() if "rebuild" in words else words_in(" ".join(words))
    for file in files:
        inner = _plain_words(facts, _shell_text(facts, step, plan.state, file), step)
        if inner is None:
            return None
        words += inner
        named |= words_in(" ".join(inner))
    starts_node = not programs_of_kind("node-starters").isdisjoint(map(posixpath.basename, words))
    return named if starts_node else None


def _shell_text(facts: Facts, step: Start, state: State, file: str) -> str:
    """Return the text of a shell file that the image has from the repository, or nothing."""
    origin = state.origin_of_program(file, step.directory)
    text = facts.project.files.text(origin) if origin else ""
    return text if is_shell_file(file, text) else ""


def _plain_words(facts: Facts, text: str, step: Start) -> list[str] | None:
    """Return a shell file's words, unless it calls a manager, or something that is not read."""
    analysis = facts.planner.analyse(text)
    if not (text and analysis.is_parsed) or analysis.requests:
        return None
    for each in analysis.all_actions():
        if isinstance(each, Program) and each.name not in _ALL_ARGUMENTS:
            is_computed = each.name.startswith("$") and each.arguments != ("--version",)
            is_unread = is_computed or each.name.endswith(".sh")
            if is_unread or shell_script_of(each) or each.name in ("eval", "make", "node-gyp"):
                return None
    lines = [[word.text for word in each.words] for each in analysis.script.commands]
    if any(line[:1] == ["cd"] and line[1:] != [step.directory] for line in lines):
        return None
    return [word for line in lines for word in line]


def _skipped_at(facts: Facts, plan: PipelinePlan, use: _Use) -> Iterator[SkippedBuild]:
    state, project = use.state, facts.project
    nearest = state.tree.modules_seen_from(use.directory)[:1] if use.directory else ()
    modules = nearest[0].modules if nearest and nearest[0].is_sure else None
    if not (modules and modules.place and modules.unbuilt_because) or EVERYTHING in state.ran:
        return
    package = use.checked or _package_at(facts, state, use.directory)
    is_ours = modules.project == project.directory or project.is_member(modules.project)
    if package is None or not is_ours:
        return
    needs = [] if use.checked else [_addon(name) for name in _addons(facts, package)]
    if modules.skipped_hooks:
        needs += _made_by_hooks(facts, package, only_types=bool(use.checked))
    for need in needs:
        names = {need.name, f"@{need.name}"}
        is_refused = need.owner is None and _is_refused(facts, need.name)
        has_run = not (state.ran.isdisjoint({*names, ALL_APPROVED}) or is_refused)
        if not has_run and state.named.isdisjoint(names):
            message = (
                f"{modules.unbuilt_because} keeps {need.work} from running, "
                f"and nothing makes up for it before {use.user}"
            )
            remedy = _remedy(facts, need, modules)
            yield SkippedBuild(need, message, remedy, plan.pipeline, modules.place, use.place)


def _is_refused(facts: Facts, name: str) -> bool:
    """True if pipelines rebuild the addon, alone or with others, but never with an approval."""
    refusals = [
        isinstance(manager, Manager)
        and not may_change_approvals(command.state, invocation)
        and BuildPolicy(invocation.project, manager).verdict(Locked(name, "")).is_undecided
        for plan in pipeline_plans(facts)
        for command in plan.commands
        for runner, invocation in command.plan.invocations
        if invocation.request.verb == "rebuild"
        and name in (invocation.request.arguments or (name,))
        for manager in (facts.installer.plausible if runner is facts.planner.manager else [runner])
    ]
    # A key may name a version, which is not known here.
    listed = (entry.name for each in lists_of_root(facts.project) for entry in each.entries)
    return bool(refusals) and all(refusals) and name not in listed


def _addon(name: str) -> Need:
    return Need(name, f"the install script of {name}")


def _idle_rebuilds(facts: Facts, plan: PipelinePlan) -> Iterator[SkippedBuild]:
    """Yield the addons that a command asks to rebuild, and that stay unbuilt all the same."""
    is_unbuilt = False
    for command in own_commands(facts, plan):
        for manager, invocation in command.plan.invocations[:1]:
            request = invocation.request
            if command.is_install:
                is_unbuilt = bool(invocation.scripts_off)
            if not (is_unbuilt and request.verb == "rebuild" and isinstance(manager, Manager)):
                continue
            for name in request.arguments:
                owners = [p for p in facts.project.packages() if name in p.dependencies()]
                is_needed = any(name in _addons(facts, each) for each in owners)
                if is_needed and plan.state.ran.isdisjoint({name, EVERYTHING, ALL_APPROVED}):
                    why = f"{invocation.scripts_off} holds for it too"
                    if not invocation.scripts_off:
                        why = f"it does not reach the dependencies of {owners[0].name}"
                    cause = f"this rebuild leaves {name} unbuilt: {why}"
                    remedy = f"write `{rebuild_command(facts, manager, invocation, name)}`"
                    yield SkippedBuild(_addon(name), cause, remedy, plan.pipeline, command.place())


def _remedy(facts: Facts, need: Need, modules: Modules) -> str:
    """Say what to do, in the words of the manager that has installed."""
    commands = (each for plan in pipeline_plans(facts) for each in plan.commands)
    install = next((each for each in commands if each.place() == modules.place), None)
    if not (modules.skipped_hooks and install):
        return "let the install run scripts" if modules.skipped_hooks else "copy that file first"
    manager, invocation = install.plan.invocations[0]
    if not isinstance(manager, Manager):
        manager = facts.installer.manager
    if manager.name == "bun" and not need.owner:
        return "let the install run scripts"  # Bun cannot rebuild, and its image has no npm
    if need.owner:
        folder = relative(install.package.directory, need.owner.directory)
        line = f"{manager.BINARY_RUNNER} {need.command}"
        return f"run `{line if folder == '.' else f'(cd {folder} && {line})'}` after the install"
    line = rebuild_command(facts, manager, invocation, need.name)
    verdict = BuildPolicy(invocation.project, manager).verdict(Locked(need.name, ""))
    first = f"approve {need.name}, and " if verdict.is_undecided else ""
    return f"{first}run `{line}` after the install"


def rebuild_command(facts: Facts, manager: Manager, like: Invocation, name: str) -> str:
    """Return a command that builds the addon, with the settings and variables of another."""
    runner = facts.planner.npm if "rebuild" in manager.pick(manager.REJECTS) else manager
    plain = facts.planner.invocation(
        Request("rebuild"),
        runner,
        like.package,
        environment=like.environment,
        has_file=like.has_file,
    )
    is_narrow = not manager.pick(manager.REBUILDS_ALL_WORKSPACES) and like.project.workspaces
    words = (runner.name, "-r" if is_narrow else "", "rebuild", name)
    return " ".join(filter(None, (*words, "--ignore-scripts=false" if plain.scripts_off else "")))


def _package_at(facts: Facts, state: State, directory: str) -> Package | None:
    found = state.manifest_seen_from(directory)
    origin = found[1].origin if found else None
    return facts.project.files.package(os.path.dirname(origin)) if origin else facts.project.root


def _made_by_hooks(facts: Facts, package: Package, *, only_types: bool) -> Iterator[Need]:
    files = facts.project.files
    has_patches = not only_types and patches_for_production(files, package)
    if has_patches and ("patch-package",) in _programs_on_install(facts, package):
        yield Need("patch-package", "patch-package", "patch-package", package)
    for each in (package, *facts.project.siblings_needed_by(package)):
        path = resolve(each.directory, "prisma/schema.prisma")
        schema = files.text(path) if _CLIENT in each.mapping("dependencies") else ""
        # With `output`, the client is written among the sources, and may be copied or committed.
        is_in_modules = "prisma-client-js" in schema and not _HAS_OUTPUT(schema)
        if is_in_modules and ("prisma", "generate") in _programs_on_install(facts, each):
            yield Need("prisma", "`prisma generate`", "prisma generate", each)


def _programs_on_install(facts: Facts, package: Package) -> set[tuple[str, ...]]:
    hooks = package.scripts.keys() & facts.hooks("install", package, usual=True)
    runs = (run for hook in hooks for run in facts.planner.reach(package, hook).runs)
    return {(run.program.name, *run.program.arguments[:1]) for run in runs}


def _addons(facts: Facts, package: Package) -> Iterator[str]:
    """Yield the package's own dependencies, and those further down whose build the project
    approves.
    """
    needed = package.mapping("dependencies")
    lists = lists_of_root(facts.project)
    approved = {entry.name for each in lists for entry in each.entries if entry.allows}
    wrapped = {addon for n, addon in table("dependencies")["addon-wrappers"].items() if n in needed}
    wanted = set(filter(is_addon, needed.keys() | approved | wrapped))
    graph = facts.lockfile if wanted else None
    versions = {n: script_table().newest_for(n, str(needed[n])) for n in wanted if n in needed}
    if graph:
        direct = locked_dependencies(graph, facts.project, package)
        for locked in chains((package.name, direct[name]) for name in needed if name in direct):
            is_missed = locked.name in needed or not does_without(locked)
            if locked.name in wanted and is_missed and direct.get(locked.name, locked) is locked:
                versions[locked.name] = "" if locked.has_install_script is False else locked.version
    return (name for name in sorted(versions) if needs_its_script(name, versions[name]))
