"""A script has the name of one of the manager's own commands, and is called without `run`."""

from tests.conformance.managers import tool
from tests.conformance.scenarios.builders import single
from tests.conformance.scenarios.model import Scenario

_NAMES = {
    "pnpm": ("deploy", "setup", "rebuild", "prune"),
    "yarn": ("check", "pack"),
    "bun": ("build",),
}


def scenarios(pm: str) -> dict[str, Scenario]:
    return {
        f"built-in-{name}": single(
            "run all", ["all", name], then={"all": f"({tool(pm)} {name} || true)"}
        )
        for name in _NAMES.get(tool(pm), ())
    }
