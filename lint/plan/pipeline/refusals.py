"""Tell when the manager that a machine has refuses the project."""

import os
import re

from lclint.data import names_in
from lclint.plan.machine.programs import OTHER_NODE, PINNED_YARN, Lack, Programs
from lclint.plan.pipeline.commands import stands_before
from lclint.plan.pipeline.managers import (
    PNPM_SETTINGS_FILES,
    manager_set_up,
    managers_on,
    node_too_old,
    planner_on,
)
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.project import globs
from lclint.project.detection import MANAGER_NAMES, YARN_PATHS
from lclint.project.paths import ancestors, relative, resolve
from lclint.regex import Regex

_FORMAT = Regex(r"lockfileVersion\W+(\d+)").findall


def refusal_of(planner: Planner, plan: CommandPlan, name: str, programs: Programs) -> Lack | None:
    """Return why the manager `name`, with which a pipeline's command starts, does not go on."""
    lack = _refusal(planner, plan, name, programs)
    if lack and lack.program != "yarn":  # the newest Yarn on the registry stays Yarn 1
        setups = managers_on(planner.at(plan.package.directory), plan.command.pipeline)
        assumed = [lack.assumption, *(e.assumption for e in setups if e.manager.name == name)]
        return lack._replace(assumption=" and ".join(filter(None, assumed)))
    return lack


def _refusal(planner: Planner, plan: CommandPlan, name: str, programs: Programs) -> Lack | None:
    command = plan.command
    request = next((each for each in command.requests if each.runner == name), None)
    if request is None or request.directory or request.is_global or not plan.is_sure:
        return None
    if command.command.words[0].text == "npx":
        return None  # it may fetch another version
    if request.verb == "other" and request.built_in != "deploy" and not command.step.action:
        return None  # it may come before the checkout, or be one that asks for no project
    planner = planner_on(planner.at(plan.package.directory), command.pipeline)
    path = command.environment.get("PATH", "")
    if name == "yarn" and programs.lacks(PINNED_YARN, plan.state, path):
        return _by_yarn_1(planner, plan)
    manager, is_own_node = planner.runner(name), programs.lacks(OTHER_NODE, plan.state, path)
    if not isinstance(manager, Manager):
        return None
    if name == "npm":
        setup = manager_set_up(command.pipeline, name)
        if not (setup and is_own_node and stands_before(setup.place, command)):
            return None
        manager = setup.manager
        if lack := _by_dev_engines(planner, plan, manager):
            return lack
    elif not planner.is_known_version(manager):
        return None
    elif is_own_node and (lack := _by_node(plan, manager)):
        return lack
    if request.built_in == "deploy":
        return _by_deploy(planner, plan, manager)
    flags = dict(request.flags)
    is_frozen = request.verb == "ci" or flags.get("--frozen-lockfile") in ("", "true")
    lack = _by_lockfile(planner, plan, manager) if is_frozen else None
    return lack or _by_pin(planner, plan, manager)


def unkeyed_cache(plan: CommandPlan, paths: tuple[str | None, ...], top: str) -> Lack | None:
    """Return why an action finds none of the files from which it makes its cache's key."""
    pipeline, tree = plan.command.pipeline, plan.state.tree
    known = [each for each in paths if each and globs.is_literal(relative(top, each))]
    if not known or len(known) < len(paths) or pipeline.is_only_called or not pipeline.has_state:
        return None
    # A folder that is not there may be a submodule's.
    if any(tree.find(each) or not tree.find(resolve(each, "../package.json")) for each in known):
        return None
    refusal = f"its cache needs {relative(top, known[0])}, which is not there"
    remedy = "name the lockfile in `cache-dependency-path`, or take `cache` out"
    return Lack(os.path.basename(known[0]), refusal=refusal, remedy=remedy)


def _is_there(plan: CommandPlan, path: str) -> bool:
    found = plan.state.tree.find(plan.launch.on_machine(path))
    return found is not None and found.is_sure and found.origin == path


def _is_lifted(planner: Planner, plan: CommandPlan, refusal: str) -> bool:
    """True if a flag, a variable, a file or an earlier command names a setting that lifts it."""
    settings = names_in("provisions", "lifted-by", refusal)
    folders = (planner.project.directory, plan.package.directory)
    paths = (resolve(folder, file) for folder in folders for file in PNPM_SETTINGS_FILES)
    texts = [*map(planner.project.files.text, paths), plan.command.text, *plan.command.environment]
    words = re.findall(r"[\w-]+", " ".join((*texts, *plan.state.named)).lower())
    return any(re.sub(r"^p?npm_config|[_-]", "", each) in settings for each in words)


def _by_pin(planner: Planner, plan: CommandPlan, manager: Manager) -> Lack | None:
    root = planner.project.root
    pin = root and _is_there(plan, root.document.path) and root.document.get("packageManager")
    other = str(pin).partition("@")[0]
    if other == manager.name or other not in MANAGER_NAMES or not manager.pick(manager.OBEYS_PIN):
        return None
    if _is_lifted(planner, plan, "pin"):
        return None
    refusal = f"{manager.label} refuses a project whose `packageManager` names {other}"
    return Lack(manager.name, refusal=refusal, remedy=f"use {other} here")


def _by_lockfile(planner: Planner, plan: CommandPlan, manager: Manager) -> Lack | None:
    for file, version in manager.pick(manager.UNREADABLE_LOCKFILES):
        path = resolve(planner.project.directory, file)
        if _is_there(plan, path) and version in _FORMAT(planner.project.files.text(path, 1024)):
            refusal = f"{manager.label} cannot read {file}, whose format is version {version}"
            remedy = f"use the version of {manager.title} that wrote it"
            return Lack(manager.name, refusal=refusal, remedy=remedy)
    return None


def _by_deploy(planner: Planner, plan: CommandPlan, manager: Manager) -> Lack | None:
    if not manager.pick(manager.DEPLOYS_ONLY_INJECTED) or _is_lifted(planner, plan, "deploy"):
        return None
    refusal = f"{manager.label} refuses `deploy` unless the workspaces are injected"
    return Lack(manager.name, refusal=refusal, remedy="add `--legacy`")


def _by_yarn_1(planner: Planner, plan: CommandPlan) -> Lack | None:
    """Yarn 1.22.22 stops at any pin but its own, unless it hands over to a `yarnPath` first."""
    manifests = (each.document for each in (plan.package, planner.project.root) if each)
    pins = (each.get("packageManager") for each in manifests if _is_there(plan, each.path))
    pin = next((each for each in pins if isinstance(each, str)), "")
    if not pin or pin.startswith(("yarn@0.", "yarn@1.")) or _is_lifted(planner, plan, "yarn"):
        return None
    remedy = ""
    for folder in ancestors(plan.package.directory):
        for file, key in YARN_PATHS.items():
            found = plan.state.tree.find(plan.launch.on_machine(resolve(folder, file)))
            source = found.origin if found and found.origin else resolve(folder, file)
            has_path = key in planner.project.files.text(source)
            if file in plan.state.named or (found and has_path):
                return None
            remedy = remedy or (
                f"copy {file} and the release that it names first" if has_path else ""
            )
    refusal = f"Yarn 1 refuses a project whose `packageManager` is {pin.partition('+')[0]}"
    if not pin.startswith("yarn@"):
        remedy = f"use {pin.partition('@')[0]} here"
    return Lack("yarn", refusal=refusal, remedy=remedy)


def _by_dev_engines(planner: Planner, plan: CommandPlan, npm: Manager) -> Lack | None:
    wanted = plan.package.document.get("devEngines", "packageManager")
    if not isinstance(wanted, dict) or wanted.get("onFail") in ("warn", "ignore"):
        return None
    name = wanted.get("name")
    is_other = name in ("pnpm", "yarn", "bun") and npm.version >= (11,)
    if not is_other or _is_lifted(planner, plan, "dev-engines"):
        return None
    refusal = f"{npm.label} refuses a project whose `devEngines` asks for {name}"
    return Lack("npm", refusal=refusal, remedy=f'use {name} here, or set `"onFail": "warn"` there')


def _by_node(plan: CommandPlan, manager: Manager) -> Lack | None:
    pipeline = plan.command.pipeline
    nodes = [each for each in pipeline.setups if each.tool == "node"]
    versions = {each.version for each in pipeline.setups if each.tool == manager.name}
    is_first = all(plan.command.step in pipeline.steps[each.position :] for each in nodes)
    # With several set-ups, their order and the matrix decide which meets which.
    is_plain = len({each.place for each in nodes}) == 1 and len(versions) <= 1 and is_first
    if not (is_plain and (node := node_too_old(pipeline, manager))):
        return None
    least = ".".join(map(str, manager.least_node))
    refusal = f"{manager.label} needs Node.js {least} or later, and this is Node.js {node.version}"
    remedy = f"use a newer Node.js, or an older {manager.title}"
    assumption = (
        "" if pipeline.image or pipeline.parent else f"{manager.title} runs on that Node.js"
    )
    return Lack(manager.name, refusal=refusal, remedy=remedy, assumption=assumption)
