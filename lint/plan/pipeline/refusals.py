"""Tell when the manager that a machine has refuses the project."""

from lclint.plan.machine.programs import OTHER_NODE, PINNED_YARN, Lack, Programs
from lclint.plan.pipeline.managers import manager_set_up, node_too_old, planner_on
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.project.paths import ancestors, resolve

_SKIPPING_THE_CHECK = ("SKIP_YARN_COREPACK_CHECK", "COREPACK_ROOT")
_YARN_PATHS = {".yarnrc.yml": "yarnPath", ".yarnrc": "yarn-path"}


def refusal_of(planner: Planner, plan: CommandPlan, name: str, programs: Programs) -> Lack | None:
    """Return why the manager `name`, with which a pipeline's command starts, does not go on."""
    command = plan.command
    request = next((each for each in command.requests if each.runner == name), None)
    if request is None or request.directory or request.is_global or not plan.is_sure:
        return None
    if request.verb == "other" and not command.step.action:
        return None  # it may come before the checkout, or be one that asks for no project
    planner = planner_on(planner.at(plan.package.directory), command.pipeline)
    path = command.environment.get("PATH", "")
    if name == "yarn" and programs.lacks(PINNED_YARN, plan.state, path):
        return _by_yarn_1(planner, plan)
    if not programs.lacks(OTHER_NODE, plan.state, path):
        return None
    manager = planner.runner(name)
    if name == "npm":
        return None if request.has_flag("--force", "-f") else _by_dev_engines(plan)
    is_known = isinstance(manager, Manager) and planner.is_known_version(manager)
    return _by_node(plan, manager) if is_known and isinstance(manager, Manager) else None


def _by_yarn_1(planner: Planner, plan: CommandPlan) -> Lack | None:
    """Yarn 1.22.22 stops at any pin but its own, unless it hands over to a `yarnPath` first."""
    manifests = (each.document for each in (plan.package, planner.project.root) if each)
    pins = (each.get("packageManager") for each in manifests if plan.has_file(each.path))
    pin = next((each for each in pins if isinstance(each, str)), "")
    if not pin or pin.startswith(("yarn@0.", "yarn@1.")):
        return None
    if any(each in plan.command.environment for each in _SKIPPING_THE_CHECK):
        return None
    remedy = ""
    for folder in ancestors(plan.package.directory):
        for file, key in _YARN_PATHS.items():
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


def _by_dev_engines(plan: CommandPlan) -> Lack | None:
    wanted = plan.package.document.get("devEngines", "packageManager")
    setup = manager_set_up(plan.command.pipeline, "npm")
    if not (isinstance(wanted, dict) and setup and setup.manager.version >= (11,)):
        return None
    name = wanted.get("name")
    is_forced = any(each.lower() == "npm_config_force" for each in plan.command.environment)
    if (
        name not in ("pnpm", "yarn", "bun")
        or wanted.get("onFail") in ("warn", "ignore")
        or is_forced
    ):
        return None
    refusal = f"{setup.manager.label} refuses a project whose `devEngines` asks for {name}"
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
    least = ".".join(map(str, manager.pick(manager.LEAST_NODE)))
    refusal = f"{manager.label} needs Node.js {least} or later, and this is Node.js {node.version}"
    remedy = f"use a newer Node.js, or an older {manager.title}"
    assumption = (
        "" if pipeline.image or pipeline.parent else f"{manager.title} runs on that Node.js"
    )
    return Lack(manager.name, refusal=refusal, remedy=remedy, assumption=assumption)
