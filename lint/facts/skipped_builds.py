"""What install scripts would have made, where a pipeline skips them and then needs it."""

import os
import re
from collections.abc import Iterator

from lclint.facts.patches import patches_for_production
from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.pipeline_plans import plan_pipeline
from lclint.facts.project_facts import Facts
from lclint.pipelines.docker_stage import Stage, Start
from lclint.pipelines.model import Pipeline, Run
from lclint.plan.machine.programs import table
from lclint.plan.machine.state import EVERYTHING, State, on_machine
from lclint.plan.machine.tree import Modules, folders_up_from, joined
from lclint.plan.pipeline_plan import PipelinePlan
from lclint.project.approvals import lists_of_root
from lclint.project.files import join, relative
from lclint.project.lockfiles.graph import chains
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.project.source import read_text
from lclint.regex import Regex
from lclint.structs import Struct, replace

_SWITCHES = ("ignore-scripts", "ignore_scripts", "IGNORE_SCRIPTS", "skip-build")
_STARTS_NODE = Regex(r"\b(?:node|npm|yarn|pnpm|pm2|pm2-runtime|tsx)\b").search
_STARTS_SHELL_SCRIPT = Regex(r"\.(?:ba)?sh\b|entrypoint|^\W*\$|\./[\w/-]+(?:\s|$)").search


class SkippedBuild(Struct, frozen=True):
    name: str
    work: str  # such as `the install script of sqlite3`
    remedy: str
    because: str
    pipeline: Pipeline
    install: Place
    use: Place


def skipped_builds(facts: Facts) -> list[SkippedBuild]:
    images = pipelines_with_state(facts, kinds=("dockerfile",))
    jobs = pipelines_with_state(facts, _SWITCHES, ("github", "gitlab"))
    found: dict[tuple[str, str], SkippedBuild] = {}
    for pipeline in (*images, *jobs):
        if isinstance(pipeline, Stage) and not pipeline.is_last:
            continue
        for step, state in _uses(plan_pipeline(facts, pipeline)):
            for each in _skipped_at(facts, pipeline, step, state):
                found.setdefault((each.install.document.path, each.name), each)
    return list(found.values())


def _uses(plan: PipelinePlan) -> Iterator[tuple[Run, State]]:
    """The steps that load the project's dependencies, each with the state at its end."""
    for each in plan.steps:
        step = each.step
        if isinstance(step, Start):
            texts = [step.command, *(s.command for c in each.commands for s in c.plan.steps)]
            if _STARTS_NODE(step.command) and not any(map(_STARTS_SHELL_SCRIPT, texts)):
                # The server itself is no program that installs.
                yield step, replace(each.after, tree=each.state.tree)
        elif isinstance(step, Run) and plan.pipeline.kind != "dockerfile":
            calls = (call for command in each.commands for call in command.plan.calls[:1])
            if any(call.request.script == "test" for call in calls):
                yield step, each.after


def _skipped_at(
    facts: Facts, pipeline: Pipeline, step: Run, state: State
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
            because = f"`{because}`" if because.startswith("--") else because
            yield SkippedBuild(name, work, remedy, because, pipeline, modules.place, step.place)


def _package_at(facts: Facts, state: State, directory: str) -> Package | None:
    found = (state.tree.find(joined(each, "package.json")) for each in folders_up_from(directory))
    origin = next((each.origin for each in found if each and each.origin), None)
    return facts.project.files.package(os.path.dirname(origin)) if origin else facts.project.root


def _made_by_scripts(
    facts: Facts, package: Package, modules: Modules
) -> Iterator[tuple[str, str, str]]:
    manager, needed = facts.installer.manager, package.mapping("dependencies")
    rebuilder = "npm" if manager.name == "bun" or manager.id == "yarn@1" else manager.name
    for name in _addons(facts, package):
        yield name, f"the install script of {name}", f"{rebuilder} rebuild {name}"
    if not modules.skipped_hooks:
        return
    hooks = [
        each for each in facts.hooks("install", package, usual=True) if each in package.scripts
    ]
    runs = [run for hook in hooks for run in facts.planner.reach(package, hook).runs]
    programs = {(run.program.name, *run.program.arguments[:1]) for run in runs}
    if ("patch-package",) in programs and patches_for_production(package):
        yield "patch-package", "patch-package", "npx patch-package"
    schema = read_text(join(package.directory, "prisma/schema.prisma"))
    # With `output`, the client is written among the sources, and may be copied or committed.
    is_in_modules = "prisma-client-js" in schema and not re.search(r"(?m)^\s*output\s*=", schema)
    if "@prisma/client" in needed and is_in_modules and ("prisma", "generate") in programs:
        yield "prisma", "`prisma generate`", "npx prisma generate"


def _addons(facts: Facts, package: Package) -> Iterator[str]:
    """The package's own dependencies, and those further down whose build the project approves."""
    needed, known = package.mapping("dependencies"), table("addons")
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
    for name, version in sorted(versions.items()):
        number = re.match(r"[~^]?(\d{1,9})(?:\.(\d{1,9}))?", version)
        limit = tuple(map(int, known[name].split(".")))
        if number and (int(number[1]), int(number[2] or 0)) < limit:
            yield name
