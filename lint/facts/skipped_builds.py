"""Work out what install scripts would have made, where a pipeline skips them and then needs it."""

import os
import posixpath
import re
from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.facts.dependencies.known import does_without, is_addon, needs_its_script
from lclint.facts.patches import patches_for_production
from lclint.facts.pipelines import pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import Pipeline, RunStep
from lclint.plan.brought import locked_dependencies
from lclint.plan.machine.inputs import shell_script_of
from lclint.plan.machine.state import EVERYTHING, State, on_machine
from lclint.plan.machine.traces import words_in
from lclint.plan.machine.tree import Modules
from lclint.plan.pipeline.plans import PipelinePlan, StepPlan
from lclint.project.approvals import lists_of_root
from lclint.project.lockfiles.graph import chains
from lclint.project.lockfiles.script_table import script_table
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.project.place import Place
from lclint.shell.actions import Program
from lclint.structs import Struct, replace

_ALL_ARGUMENTS = ("$@", "${@}")


class SkippedBuild(Struct, frozen=True):
    name: str
    work: str  # such as `the install script of sqlite3`
    remedy: str
    because: str
    pipeline: Pipeline
    install: Place
    use: Place


def skipped_builds(facts: Facts) -> list[SkippedBuild]:
    found: dict[tuple[str, str], SkippedBuild] = {}
    for plan in pipeline_plans(facts):
        pipeline = plan.pipeline
        if isinstance(pipeline, Stage) and not pipeline.is_last:
            continue
        for step, state in _uses(facts, plan):
            for each in _skipped_at(facts, pipeline, step, state):
                found.setdefault((each.install.document.path, each.name), each)
    return list(found.values())


def _uses(facts: Facts, plan: PipelinePlan) -> Iterator[tuple[RunStep, State]]:
    """Yield the steps that load the project's dependencies, each with the state at its end."""
    for each in plan.steps:
        step = each.step
        if isinstance(step, Start):
            if (words := _words_on_start(facts, step, each)) is not None:
                # The server itself is no program that installs.
                named = each.after.named | words
                yield step, replace(each.after, tree=each.state.tree, named=named)
        elif isinstance(step, RunStep) and plan.pipeline.kind != "dockerfile":
            calls = (call for command in each.commands for call in command.plan.calls[:1])
            if any(call.request.script == "test" for call in calls):
                yield step, each.after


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
    named: frozenset[str] = frozenset()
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
    return text if file.endswith(".sh") or re.match(r"#!.*\b(?:ba|da)?sh\b", text) else ""


def _plain_words(facts: Facts, text: str, step: Start) -> list[str] | None:
    """Return a shell file's words, unless it calls a manager, or something that is not read."""
    analysis = facts.planner.analyse(text)
    if not (text and analysis.is_parsed) or analysis.requests:
        return None
    for each in analysis.all_actions():
        if isinstance(each, Program) and each.name not in _ALL_ARGUMENTS:
            is_unread = each.name.startswith("$") or each.name.endswith(".sh")
            if is_unread or shell_script_of(each) or each.name in ("eval", "make", "node-gyp"):
                return None
    lines = [[word.text for word in each.words] for each in analysis.script.commands]
    if any(line[:1] == ["cd"] and line[1:] != [step.directory] for line in lines):
        return None
    return [word for line in lines for word in line]


def _skipped_at(
    facts: Facts, pipeline: Pipeline, step: RunStep, state: State
) -> Iterator[SkippedBuild]:
    directory = on_machine(step.directory or "")
    nearest = state.modules_seen_from(directory)[:1] if directory else []
    modules = nearest[0].modules if nearest and nearest[0].is_sure else None
    if not (modules and modules.place and modules.unbuilt_because) or EVERYTHING in state.ran:
        return
    package = _package_at(facts, state, directory)
    if package is None or modules.project != facts.project.directory:
        return
    for name, work, remedy in _made_by_scripts(facts, package, modules):
        if name not in state.ran and name not in state.named:
            because = modules.unbuilt_because
            yield SkippedBuild(name, work, remedy, because, pipeline, modules.place, step.place)


def _package_at(facts: Facts, state: State, directory: str) -> Package | None:
    found = state.manifest_seen_from(directory)
    origin = found[1].origin if found else None
    return facts.project.files.package(os.path.dirname(origin)) if origin else facts.project.root


def _made_by_scripts(
    facts: Facts, package: Package, modules: Modules
) -> Iterator[tuple[str, str, str]]:
    manager, needed = facts.installer.manager, package.mapping("dependencies")
    rebuilder = "npm" if "rebuild" in manager.pick(manager.REJECTS) else manager.name
    for name in _addons(facts, package):
        yield name, f"the install script of {name}", f"{rebuilder} rebuild {name}"
    if not modules.skipped_hooks:
        return
    hooks = [
        each for each in facts.hooks("install", package, usual=True) if each in package.scripts
    ]
    runs = [run for hook in hooks for run in facts.planner.reach(package, hook).runs]
    programs = {(run.program.name, *run.program.arguments[:1]) for run in runs}
    if ("patch-package",) in programs and patches_for_production(facts.project.files, package):
        yield "patch-package", "patch-package", "npx patch-package"
    schema = facts.project.files.text(resolve(package.directory, "prisma/schema.prisma"))
    # With `output`, the client is written among the sources, and may be copied or committed.
    is_in_modules = "prisma-client-js" in schema and not re.search(r"(?m)^\s*output\s*=", schema)
    if "@prisma/client" in needed and is_in_modules and ("prisma", "generate") in programs:
        yield "prisma", "`prisma generate`", "npx prisma generate"


def _addons(facts: Facts, package: Package) -> Iterator[str]:
    """Yield the package's own dependencies, and those further down whose build the project
    approves.
    """
    needed = package.mapping("dependencies")
    lists = lists_of_root(facts.project)
    approved = {entry.name for each in lists for entry in each.entries if entry.allows}
    wanted = set(filter(is_addon, needed.keys() | approved))
    graph = facts.lockfile if wanted else None
    versions = {n: script_table().newest_for(n, str(needed[n])) for n in wanted if n in needed}
    if graph:
        direct = locked_dependencies(graph, facts.project, package)
        for locked in chains((package.name, direct[name]) for name in needed if name in direct):
            is_missed = locked.name in needed or not does_without(locked)
            if locked.name in wanted and is_missed and direct.get(locked.name, locked) is locked:
                versions[locked.name] = "" if locked.has_install_script is False else locked.version
    return (name for name in sorted(versions) if needs_its_script(name, versions[name]))
