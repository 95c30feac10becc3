"""What a manager takes a name for: its own command, a script, a file, or nothing."""

from tests.conformance.managers import tool
from tests.conformance.scenarios.builders import single
from tests.conformance.scenarios.model import Scenario

_NAMES = {
    "pnpm": ("deploy", "setup", "rebuild", "prune"),
    "yarn": ("check", "pack"),
    "bun": ("build",),
}
# What keeps `run build` from failing where there is no such script.
_WITHOUT_SCRIPT = {
    "bun": {"run-a-file": {"build.ts": ""}, "run-a-folder": {"build/index.js": ""}},
    "npm": {"run-if-present-setting": {".npmrc": "if-present=true\n"}},
}


def scenarios(pm: str) -> dict[str, Scenario]:
    found = {
        f"built-in-{name}": single(
            "run all", ["all", name], then={"all": f"({tool(pm)} {name} || true)"}
        )
        for name in _NAMES.get(tool(pm), ())
    }
    for name, files in _WITHOUT_SCRIPT.get(tool(pm), {}).items():
        found[name] = single("run all", ["all"], files, then={"all": f"{tool(pm)} run build"})
    return found
