"""The scenarios by topic. Each topic gives, for a manager id, its scenarios by name."""

from collections.abc import Callable

from tests.conformance.scenarios import (
    approvals,
    built_ins,
    consumers,
    install,
    linking,
    loops,
    native,
    nested,
    publish,
    publishers,
    run,
    upkeep,
    workspace_installs,
    workspaces,
)
from tests.conformance.scenarios.model import Scenario

TOPICS: dict[str, Callable[[str], dict[str, Scenario]]] = {
    "install": install.scenarios,
    "publish": publish.scenarios,
    "run": run.scenarios,
    "nested": nested.scenarios,
    "workspaces": workspaces.scenarios,
    "consumers": consumers.scenarios,
    "workspace_installs": workspace_installs.scenarios,
    "loops": loops.scenarios,
    "native": native.scenarios,
    "linking": linking.scenarios,
    "approvals": approvals.scenarios,
    "built_ins": built_ins.scenarios,
    "upkeep": upkeep.scenarios,
    "publishers": publishers.scenarios,
}
