"""Record which folders each real manager takes as workspaces.

Usage: python -m tests.conformance.membership
tests/project/test_workspaces.py replays the recording.
"""

import json
import re
from pathlib import Path

from tests.conformance import toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import MANAGERS, family
from tests.conformance.sandbox import Sandbox

RECORDING = Path(__file__).parent.parent / "project" / "recorded_workspaces.json"
MANAGER_IDS = ("npm@11", "yarn@1", "yarn@4", "pnpm@9", "pnpm@10", "pnpm@12", "bun@1")
FOLDERS = ("libs/a", "libs/b", "libs/b/inner", "libs/.hidden", "apps/web")
# What `workspaces` in package.json holds, and `packages` in pnpm-workspace.yaml.
_PATTERNS = (
    ["libs/*", "!libs/b"],
    ["!libs/b", "libs/*"],
    ["libs/*", "!libs/b", "libs/b"],
    ["libs/*", "!libs/*", "libs/a"],
    ["libs/b", "libs/a", "!libs/b"],
    ["libs/**", "!libs/b"],
    ["libs/**", "!libs/b/**"],
    ["libs/**", "!libs/b/**", "libs/b/inner"],
    ["libs/**", "!**/inner/**"],
    ["./libs/*/", "!./libs/b"],
    ["libs/b/**"],
    ["{libs,apps}/*"],
    [".", "apps/web"],
)


def declarations(pm: str) -> list[dict]:
    own = "yaml" if family(pm) == "pnpm" else "field"
    other = "field" if own == "yaml" else "yaml"
    both = {"field": ["libs/*"], "yaml": ["apps/*"]}
    without_list = [{"yaml": None}, {"yaml": None, "field": ["libs/*"]}] * (own == "yaml")
    return [*({own: each} for each in _PATTERNS), {other: ["libs/*"]}, both, *without_list]


def project(pm: str, declared: dict) -> dict[str, str]:
    root = {"name": "root", "private": True, "packageManager": pm_field(pm)}
    if "field" in declared:
        root["workspaces"] = declared["field"]
    files = {"package.json": json.dumps(root)}
    if "yaml" in declared:
        listed = declared["yaml"]
        text = f"packages: {json.dumps(listed)}\n" if listed else "catalog: {}\n"
        files["pnpm-workspace.yaml"] = text
    for index, folder in enumerate(FOLDERS):
        files[f"{folder}/package.json"] = json.dumps({"name": f"member{index}", "version": "1.0.0"})
    return files


def pm_field(pm: str) -> str:
    return f"{pm.partition('@')[0]}@{MANAGERS[pm].version}"


def _members(sandbox: Sandbox, folder: Path) -> list[str] | None:
    """None where the manager refuses the project."""
    command = {
        "npm": "npm install --package-lock-only && cat package-lock.json",
        "yarn": "yarn install && ls node_modules",
        "berry": "yarn workspaces list --json",
        "pnpm": "pnpm install && cat pnpm-lock.yaml",
        "bun": "bun install --lockfile-only && { cat bun.lock || true; }",
    }[family(sandbox.pm)]
    sandbox.log = ""
    if sandbox.run(["sh", "-c", command], folder, pnpm_config_pm_on_fail="ignore") != 0:
        return None
    output = sandbox.log.partition("\n")[2]
    if family(sandbox.pm) == "pnpm":
        return [each for each in FOLDERS if re.search(rf"(?m)^  {re.escape(each)}:", output)]
    return [each for index, each in enumerate(FOLDERS) if f"member{index}" in output]


def main() -> None:
    toolchain.install()
    isolate()
    rows = []
    for pm in MANAGER_IDS:
        with Sandbox(pm) as sandbox:
            for index, declared in enumerate(declarations(pm)):
                members = _members(sandbox, sandbox.lay_out(f"p{index}", project(pm, declared)))
                rows.append({"pm": pm, "declared": declared, "members": members})
    RECORDING.write_text("[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n")


if __name__ == "__main__":
    main()
