"""The release of a manager that a pipeline's commands start."""

import re

from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline
from lclint.plan.releases import find_release
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Runner
from lclint.project.node_versions import bundled_npm


def runner_of(facts: Facts, pipeline: Pipeline) -> Runner | None:
    """Corepack gives the other managers the pinned version, but npm comes with Node.js."""
    name, root = facts.installer.manager.name, facts.project.root
    is_pinned = facts.choices.installer or (root and "packageManager" in root.fields)
    own = None if is_pinned or name == "npm" else release_set_up(pipeline, name)
    return own or npm_of(facts, pipeline)


def npm_of(facts: Facts, pipeline: Pipeline) -> Manager | None:
    """The pipeline's own npm, unless the user has chosen one."""
    chosen = facts.choices.installer
    return None if chosen and chosen.manager.name == "npm" else release_set_up(pipeline, "npm")


def release_set_up(pipeline: Pipeline, name: str) -> Manager | None:
    """The release of that manager which the pipeline itself asks for."""
    versions = [each.version for each in pipeline.setups if each.tool == name][-1:]
    if name == "npm" and versions in ([""], ["latest"]):
        return find_release(name).manager
    if name == "npm" and not versions:
        versions = [bundled_npm(each.version) for each in pipeline.setups if each.tool == "node"]
    if not versions or not all(re.match(r"[~^]?\d", each) for each in versions):
        return None
    return max((find_release(name, each).manager for each in versions), key=lambda m: m.version)
