"""LC403 takes a rebuild to work exactly where the real manager ran the dependency's script."""

import json

import pytest

from tests.conformance import rebuilding
from tests.conformance.managers import family
from tests.support import findings, lay

RECORDED = json.loads(rebuilding.RECORDING.read_text())


@pytest.mark.parametrize(
    ("pm", "key"), [(pm, key) for pm in rebuilding.MANAGER_IDS for key in rebuilding.cases(pm)]
)
def test_a_rebuild_is_reported_where_it_builds_nothing(pm, key, tmp_path):
    case = rebuilding.cases(pm)[key]
    lines = [
        "FROM node:24\nWORKDIR /app\nCOPY . .",
        *([f"RUN npm install --global {pm}"] if family(pm) == "npm" else []),
        f"RUN {rebuilding.INSTALLS[family(pm)]}",
        *([f"ENV {' '.join(rebuilding.VARIABLES)}"] if case.has_variable else []),
        f"RUN {case.command}",
        f"WORKDIR /app{'/api' if case.is_in_workspace else ''}",
        'CMD ["node", "server.js"]\n',
    ]
    lay(tmp_path, rebuilding.project(pm, case) | {"Dockerfile": "\n".join(lines)})
    assert bool(findings(tmp_path, "--select", "LC403")) != RECORDED[pm][key]
