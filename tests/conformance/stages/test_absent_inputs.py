"""Each recorded absence, as a Dockerfile: the plan and the check must end as the manager did."""

import json
from pathlib import Path

import pytest

from tests.conformance.managers import release, tool
from tests.conformance.stages.absent_inputs import MANAGERS, absences, command, recorded
from tests.conformance.stages.scenarios import LOCKFILES
from tests.support import findings, in_process, lay

RECORDED = recorded()
CASES = [
    (n, pm, mode) for pm in MANAGERS for n, each in absences(pm).items() for mode in each.modes
]


def is_beyond_lclint(name, pm, mode):
    """True for the failures about which lclint stays quiet."""
    return tool(pm) == "npm" and (name, mode) == ("linked-workspace", "unlocked")


def lay_image(folder, pm, absence, mode, left_out):
    root = json.loads(absence.files["package.json"])
    root["packageManager"] = f"{tool(pm)}@{release(pm).version}"
    # pnpm 8 does not lock the file of hooks.
    locks_hooks = ".pnpmfile.cjs" in absence.files and pm != "pnpm@8"
    lock = {LOCKFILES[tool(pm)]: "pnpmfileChecksum: x\n" if locks_hooks else ""}
    files = absence.files | {"package.json": root} | ({} if mode == "unlocked" else lock)
    lines = [
        "FROM node:24",
        "WORKDIR /app",
        f"RUN npm install --global {root['packageManager']}",
        *(f"COPY {name} {name}" for name in files if not Path(name).is_relative_to(left_out)),
        f"RUN {command(pm, mode, absence.flags)}",
    ]
    return lay(folder, files | {"Dockerfile": "\n".join(lines)})


@pytest.mark.parametrize(("name", "pm", "mode"), CASES)
def test_an_install_fails_where_the_real_one_did(name, pm, mode, tmp_path):
    absence = absences(pm)[name]
    fails = RECORDED[f"{name} {pm}"][mode] == "fails" and not is_beyond_lclint(name, pm, mode)
    lay_image(tmp_path, pm, absence, mode, absence.left_out)
    assert bool(findings(tmp_path, "--select", "LC402")) is fails
    plan = in_process(tmp_path, "explain", "Dockerfile").out
    assert ("the install needs" in plan) is fails, plan
    if fails:
        lay_image(tmp_path, pm, absence, mode, "nothing")
        assert findings(tmp_path, "--select", "LC402") == []
