"""Work out which managers a job or an image has, and in which versions."""

import os
import re
from functools import lru_cache
from typing import NamedTuple

from lclint.data import names_in, table
from lclint.pipelines.model import Pipeline, Setup
from lclint.pipelines.setups import BaseImage, base_image
from lclint.plan.machine.programs import PINNED_YARN
from lclint.plan.managers import known_versions, match_version
from lclint.plan.planner import Planner
from lclint.plan.runners.manager import Manager
from lclint.project.detection import MANAGER_NAMES, has_pin
from lclint.project.node_versions import bundled_npm, node_version
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.regex import Regex

PNPM_SETTINGS_FILES = (".npmrc", "pnpm-workspace.yaml")
# From this version of Node.js on, and in the last images of 18 and 20, Yarn 1 is 1.22.22.
_YARN_CHECKS_PINS_FROM = (22, 3)
# How pnpm is told to switch to the pinned version or not, in a file, a command or a variable.
_SWITCHING = Regex(r"(?i)(?:manage.?package.?manager.?versions|pm.?on.?fail)\W+(\w+)").findall


class ManagerSetup(NamedTuple):
    manager: Manager
    place: Place
    is_latest: bool = False  # the pipeline takes whichever version is the newest that day

    @property
    def assumption(self) -> str:
        """Return what must hold for the pipeline to get this version, or nothing."""
        manager, file = self.manager, os.path.basename(self.place.document.path)
        text = f"the newest {manager.name}, which {file} installs, is {manager.label}"
        return text if self.is_latest else ""


@lru_cache(maxsize=1024)
def manager_set_up(pipeline: Pipeline, name: str) -> ManagerSetup | None:
    """Return the version of a manager that the pipeline itself asks for, if it does."""
    if name not in MANAGER_NAMES:
        return None
    own = [each for each in pipeline.setups if each.tool == name]
    if len({each.version for each in own}) > 1:  # the order of the PATH would decide
        return None
    newest = [each for each in known_versions(name) if each.IS_ON_REGISTRY][-1]
    if own and own[-1].version == "latest":
        return ManagerSetup(newest, own[-1].place, is_latest=True)
    if not own and newest.IS_COREPACK_DEFAULT and (corepack := _corepack_set_up(pipeline)):
        variables = (variable for run in pipeline.runs for variable in run.environment)
        if "COREPACK_DEFAULT_TO_LATEST" not in variables:
            return ManagerSetup(newest, corepack.place, is_latest=True)
    if own:
        wanted = [(own[-1].version, own[-1].place)]
    else:
        nodes = [each for each in pipeline.setups if each.tool == "node" and name == "npm"]
        wanted = [(bundled_npm(each.version), each.place) for each in nodes]
    if not wanted or not all(re.match(r"[~^]?\d", version) for version, _ in wanted):
        return None
    found = (ManagerSetup(match_version(name, version).manager, at) for version, at in wanted)
    return max(found, key=lambda each: each.manager.version)


def managers_on(planner: Planner, pipeline: Pipeline) -> list[ManagerSetup]:
    """Return the pipeline's set-ups that decide which version a project's commands get."""
    found = (manager_set_up(pipeline, name) for name in MANAGER_NAMES)
    return [each for each in found if each and not _is_overruled(planner, pipeline, each.manager)]


def _is_overruled(planner: Planner, pipeline: Pipeline, manager: Manager) -> bool:
    own, root = planner.manager, planner.project.root
    if manager.name != own.name:
        return False
    # Corepack gives the other managers the pinned version, but npm comes with Node.js.
    is_pinned = manager.name != "npm" and root is not None and has_pin(root.document)
    hands_over = manager.IS_ON_REGISTRY and not own.IS_ON_REGISTRY  # as Yarn 1 does to `yarnPath`
    gets_pin = is_pinned and (manager.id == own.id or _switches_to_pin(planner, pipeline, manager))
    return planner.is_chosen or gets_pin or hands_over


def _switches_to_pin(planner: Planner, pipeline: Pipeline, manager: Manager) -> bool:
    """True if Corepack, or the manager itself, starts the version that the project pins."""
    default = manager.pick(manager.SWITCHES_TO_PIN)
    if default is None or any(each.tool == "corepack" for each in pipeline.setups):
        return True
    project = planner.project
    texts = [project.files.text(join(project.directory, each)) for each in PNPM_SETTINGS_FILES]
    texts += (f"{run.environment} {run.command}" for run in pipeline.runs)
    chosen = _SWITCHING("\n".join(texts))
    return chosen[-1] in ("true", "download") if chosen else default


def planner_on(planner: Planner, pipeline: Pipeline) -> Planner:
    """Return the project's planner as it is on the pipeline's machine."""
    return planner.project.files.lasting.ask(_planner_on, planner, pipeline)


def _planner_on(planner: Planner, pipeline: Pipeline) -> Planner:
    managers = tuple(each.manager for each in managers_on(planner, pipeline))
    provided: Planner = planner.project.files.lasting.ask(Planner.providing, planner, managers)
    return provided


def lacking_at_start(pipeline: Pipeline) -> frozenset[str]:
    """Return the programs that a pipeline's image or runner surely lacks."""
    reference = image_of(pipeline)
    if pipeline.is_on_own_runner:
        return frozenset()
    if pipeline.kind == "github" and not reference:
        return names_in("images", "hosted-runners", "lacks") | _lacked_by_runner(pipeline)
    image = base_image(reference)
    if image.tool != "node" or not image.lacks:
        return image.lacks
    lacks, version = set(image.lacks), node_version(image.version)
    # A tag such as `lts` may stand for an older image, by a digest or in a cache.
    if image.version[:1].isdigit():
        lacks |= _gone_from(image)
    is_newest = "@" not in reference and version in ((18,), (20,), (22,))
    if is_newest or version >= _YARN_CHECKS_PINS_FROM:
        lacks.add(PINNED_YARN)
    return frozenset(lacks)


def set_up_command(pipeline: Pipeline, manager: Manager) -> str:
    """Return the command that puts the manager on a machine that has Node.js."""
    if manager.IS_ON_REGISTRY:
        return f"npm install --global {manager!r}"
    force = " --force" if _comes_with_node(pipeline, "yarn") else ""  # both have a `yarn`
    first = "" if has_corepack(pipeline) else f"npm install --global{force} corepack && "
    return f"{first}corepack enable"


def has_manager(pipeline: Pipeline, manager: Manager) -> bool:
    """True if the pipeline can start the manager."""
    tools = {each.tool for each in pipeline.setups} | set(re.split(r"\W+", image_of(pipeline)))
    if manager.IS_ON_REGISTRY and manager.name in tools:
        return True
    if manager.COMES_WITH_NODE and _comes_with_node(pipeline, manager.name):
        return True
    return manager.IS_IN_COREPACK and _corepack_set_up(pipeline) is not None


def has_corepack(pipeline: Pipeline) -> bool:
    """True if `corepack enable` would work in the pipeline, as far as can be told."""
    is_installed = any(each.tool == "corepack" and each.version for each in pipeline.setups)
    return is_installed or _comes_with_node(pipeline, "corepack")


def node_too_old(pipeline: Pipeline, manager: Manager) -> Setup | None:
    """Return a set-up of Node.js on which the manager refuses to start."""
    for setup in pipeline.setups:
        version = node_version(setup.version) if setup.tool == "node" else ()
        if version and version < manager.least_node[: len(version)]:
            return setup
    return None


def _corepack_set_up(pipeline: Pipeline) -> Setup | None:
    found = next((each for each in pipeline.setups if each.tool == "corepack"), None)
    return found if found and has_corepack(pipeline) else None


def _comes_with_node(pipeline: Pipeline, tool: str) -> bool:
    """False if the pipeline runs in an official image that lacks one of Node.js's companions.

    A hosted runner keeps those of its own Node.js, whichever version a job adds.
    """
    image = base_image(reference := image_of(pipeline))
    if not reference and tool in _lacked_by_runner(pipeline):
        return False
    if image.tool != "node":
        return not image.tool or any(each.tool == "node" for each in pipeline.setups)
    if re.fullmatch(r"node(?::(?:alpine|slim))?", reference):
        image = base_image("node:latest")
    return tool not in _gone_from(image)


def _lacked_by_runner(pipeline: Pipeline) -> set[str]:
    label = pipeline.document.get("jobs", pipeline.name, "runs-on")
    return set(table("images")["hosted-runners"]["also-lacks"].get(str(label), ()))


def _gone_from(image: BaseImage) -> set[str]:
    gone = table("images")["gone-from-node"]
    return {tool for tool, major in gone.items() if node_version(image.version) >= (major,)}


def image_of(pipeline: Pipeline) -> str:
    """Return the image that the pipeline starts from, through any earlier stages."""
    return pipeline.lineage[-1].image
