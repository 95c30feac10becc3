"""The scenarios by topic. Each topic gives, for a manager id, its scenarios by name."""

from collections.abc import Callable

from tests.conformance.scenarios import consumers, install, nested, publish, run, workspaces
from tests.conformance.scenarios.model import Scenario

TOPICS: dict[str, Callable[[str], dict[str, Scenario]]] = {
    "install": install.scenarios,
    "publish": publish.scenarios,
    "run": run.scenarios,
    "nested": nested.scenarios,
    "workspaces": workspaces.scenarios,
    "consumers": consumers.scenarios,
}
