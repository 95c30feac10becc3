"""The finer points of approvals, held against what the real managers built."""

import json

import pytest

from tests.conformance import approving
from tests.conformance.managers import family
from tests.support import findings, in_process, lay, plan

RECORDED = json.loads(approving.RECORDING.read_text())
CASES = [(pm, key) for pm in approving.MANAGER_IDS for key in approving.cases(pm)]


@pytest.mark.parametrize(("pm", "key"), CASES)
def test_a_dependency_is_built_where_the_manager_built_it(pm, key, tmp_path, request):
    if pm == "pnpm@10" and "dangerouslyAllowAllBuilds" in key:
        reason = "pnpm 10 refuses that setting beside `allowBuilds`, which lclint does not know"
        request.applymarker(pytest.mark.xfail(reason=reason, strict=True))
    case, real = approving.cases(pm)[key], RECORDED[pm]["outcomes"][key]
    (folder,) = approving.DEPENDENCIES[case.kind]
    copy = approving.dependency("addon" if folder == "other" else folder)
    files = approving.project(pm, case) | {f"node_modules/{folder}/{k}": v for k, v in copy.items()}
    lay(tmp_path, {approving.LOCKFILES[family(pm)]: RECORDED[pm]["lockfiles"][case.kind]} | files)
    planned = plan(tmp_path, "install")
    assert len(planned["dependencies"]) == (case.kind != "gypfile-false" or real != "skipped")
    runs = "runs" if any(each["runs"] for each in planned["dependencies"]) else "skipped"
    assert ("fails" if planned["outcome"] == "fails" else runs) == real
    errors = [each for each in findings(tmp_path) if each["severity"] == "error"]
    assert bool(errors) == (real == "fails")


def test_a_comment_in_a_lockfile_is_passed_over(tmp_path):
    case = approving.Case({}, {})
    lines = RECORDED["pnpm@12"]["lockfiles"]["registry"].split("\n")
    lockfile = "\n".join(line and f"{line}  # why" for line in lines)
    copy = {"node_modules/addon/package.json": approving.dependency("addon")["package.json"]}
    lay(tmp_path, approving.project("pnpm@12", case) | copy | {"pnpm-lock.yaml": lockfile})
    assert [each["name"] for each in plan(tmp_path, "install")["dependencies"]] == ["addon"]


@pytest.mark.parametrize("parts", [200, 201, 20_000])
@pytest.mark.parametrize("pm", ["npm@12", "bun@1"])
def test_a_key_of_too_many_parts_is_refused(pm, parts, tmp_path):
    key = "/".join(["node_modules", *"a" * (parts - 1)])
    needs = {"dependencies": {"b": "1.0.0"}}
    lockfile = {"packages": {key: needs if pm == "npm@12" else ["a@1.0.0", needs]}}
    files = approving.project(pm, approving.Case({}, {}))
    lay(tmp_path, files | {approving.LOCKFILES[family(pm)]: lockfile})
    said = " ".join(in_process(tmp_path, "explain", "install").out.split())
    assert ("a key in it has more than 200 parts" in said) is (parts > 200)
