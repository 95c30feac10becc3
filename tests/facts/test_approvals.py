"""The finer points of approvals, held against what the real managers built."""

import json

import pytest

from tests.conformance import approving
from tests.conformance.managers import family
from tests.support import findings, lay, plan

RECORDED = json.loads(approving.RECORDING.read_text())
CASES = [(pm, key) for pm in approving.MANAGER_IDS for key in approving.cases(pm)]


@pytest.mark.parametrize(("pm", "key"), CASES)
def test_a_dependency_is_built_where_the_manager_built_it(pm, key, tmp_path):
    case, real = approving.cases(pm)[key], RECORDED[pm]["outcomes"][key]
    (folder,) = approving.DEPENDENCIES[case.kind]
    manifest = approving.dependency("addon" if folder == "other" else folder)["package.json"]
    files = approving.project(pm, case) | {f"node_modules/{folder}/package.json": manifest}
    lay(tmp_path, {approving.LOCKFILES[family(pm)]: RECORDED[pm]["lockfiles"][case.kind]} | files)
    planned = plan(tmp_path, "install")
    (dependency,) = planned["dependencies"]
    runs = "runs" if dependency["runs"] else "skipped"
    assert ("fails" if planned["outcome"] == "fails" else runs) == real
    errors = [each for each in findings(tmp_path) if each["severity"] == "error"]
    assert bool(errors) == (real == "fails")
