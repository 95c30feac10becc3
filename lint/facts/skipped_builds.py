"""Work out what install scripts would have made, where a pipeline skips them and then needs it."""

import os
import posixpath
import re
from collections.abc import Iterator

from lclint.data import programs_of_kind, table
from lclint.facts.dependencies.known import needs_its_script
from lclint.facts.patches import patches_for_production
from lclint.facts.pipelines import pipeline_plans
from lclint.facts.project_facts import Facts
from lclint.pipelines.docker.stage import Stage, Start
from lclint.pipelines.model import Pipeline, RunStep
from lclint.plan.machine.inputs import shell_script_of
from lclint.plan.machine.state import EVERYTHING, State, on_machine
from lclint.plan.machine.tree import Modules
from lclint.plan.pipeline.plans import PipelinePlan, StepPlan
from lclint.project.approvals import lists_of_root
from lclint.project.lockfiles.graph import chains
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.project.place import Place
from lclint.shell.actions import Program
from lclint.structs import Struct, replace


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
            if _starts_node_alone(facts, step, each):
                # The server itself is no program that installs.
                yield step, replace(each.after, tree=each.state.tree)
        elif isinstance(step, RunStep) and plan.pipeline.kind != "dockerfile":
            calls = (call for command in each.commands for call in command.plan.calls[:1])
            if any(call.request.script == "test" for call in calls):
                yield step, each.after


def _starts_node_alone(facts: Facts, step: Start, plan: StepPlan) -> bool:
    """True if a container starts Node.js, and no shell script that may build something first."""
    own = facts.planner.analyse(step.command).script.commands
    words = [word.text for command in own for word in command.words]
    if programs_of_kind("node-starters").isdisjoint(map(posixpath.basename, words)):
        return False
    programs = [run.program for command in plan.commands for run in command.plan.runs]
    programs += [
        each
        for each in facts.planner.analyse(step.command).all_actions()
        if isinstance(each, Program)
    ]
    return not any(
        each.name.startswith("$") or each.name.endswith(".sh") or shell_script_of(each)
        for each in programs
    ) and not any(word.endswith(".sh") for word in words)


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
    needed, known = package.mapping("dependencies"), table("dependencies")["addons"]
    lists = lists_of_root(facts.project)
    approved = {entry.name for each in lists for entry in each.entries if entry.allows}
    wanted = (needed.keys() | approved) & known.keys()
    graph = facts.lockfile if wanted else None
    versions = {name: str(needed[name]) for name in wanted if name in needed}
    if graph:
        direct = graph.direct.get(relative(facts.project.directory, package.directory), {})
        for locked in chains((package.name, direct[name]) for name in needed if name in direct):
            if locked.name in wanted and direct.get(locked.name, locked) is locked:
                versions[locked.name] = "" if locked.has_install_script is False else locked.version
    return (name for name in sorted(versions) if needs_its_script(name, versions[name]))
