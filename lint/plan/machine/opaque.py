"""Work out what a step that lclint cannot read may have changed."""

import posixpath
from itertools import takewhile

from lclint.pipelines.model import OpaqueStep, Pipeline
from lclint.plan.machine.state import EVERYTHING, State, on_machine
from lclint.plan.machine.traces import EDITED_MANIFESTS
from lclint.plan.machine.tree import ANYWHERE, Unknown, joined
from lclint.project import globs
from lclint.project.checkout import MODULES
from lclint.project.paths import is_within
from lclint.structs import replace

_INSTALL_SETTINGS = frozenset({"NODE_ENV", "ignore-scripts", "include"})


def after_opaque(state: State, step: OpaqueStep, pipeline: Pipeline, top: str) -> State:
    """Return the state after the step. `top` is the folder of the job's checkout."""
    if step.paths is not None:
        return _after_restoring(state, step, step.paths, top)
    if step.changes == {"environment"}:
        state = replace(state, named=state.named | _INSTALL_SETTINGS)
        return state.with_unknown_tools(step.name)
    if pipeline.kind == "dockerfile" or "manifests" in step.changes:
        return state.adding(EDITED_MANIFESTS).after_unreadable(step.name)
    return state.with_unknown(ANYWHERE).with_unknown_tools(step.name)


def _after_restoring(state: State, step: OpaqueStep, paths: tuple[str, ...], top: str) -> State:
    """Return the state after a cache or an artifact, which brings its own paths and no more."""
    for path in paths:
        parts = on_machine(path).split("/")
        folder = "/".join(takewhile(globs.is_literal, parts)) or "/"
        if parts[-1].startswith(".pnp"):  # with Plug'n'Play, this file is the install
            folder = joined(posixpath.dirname(folder), MODULES)
        name = MODULES if MODULES in parts else "*"
        state = state.adding(Unknown(folder, name, installs=True))
    if all(is_within(top, each) for each in paths):
        return state
    return state.with_unknown_tools(step.name, EVERYTHING)
