"""The three invariants of docs/architecture.md, each as a check of one project on disk."""

import contextlib
import json
import sys
from pathlib import Path
from unittest import mock

from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.session import Session
from lclint.memo import Memo
from lclint.rules import all_rules
from lclint.shell import words
from tests.invariants.monorepos import PROGRAMS
from tests.support import findings, in_process, lay, plan, snapshot


def no_work_is_lost(folder):
    start, before = snapshot(folder), _programs(folder)
    target = "pnpm@11" if b"yarn@4" in start["package.json"] else "yarn@4"
    for words_ in (["--fix"], ["--fix", "--unsafe-fixes"], ["migrate", "--to", target, "--switch"]):
        ran = in_process(folder, *words_)
        assert ran.status in (0, 1), ran.err
        after = _programs(folder)
        for made in snapshot(folder).keys() - start.keys():
            Path(folder, made).unlink()
        lay(folder, start)
        assert before - after == set(), words_


def _programs(folder):
    return {
        (path.parent.name, command)
        for path in Path(folder).rglob("package.json")
        for text in json.loads(path.read_text())["scripts"].values()
        for command in text.split(" && ")
        if command in PROGRAMS
    }


def one_answer(folder):
    whole = _findings_by_package(folder, folder)
    assert _findings_by_package(folder, folder, backwards=True) == whole
    with _without_memos_and_filters():
        assert _findings_by_package(folder, folder) == whole
    for package in sorted(Path(folder, "packages").iterdir()):
        alone = _findings_by_package(folder, package)
        assert alone.get(str(package)) == whole.get(str(package))


def _findings_by_package(folder, path, *, backwards=False):
    checker = Checker(Session(all_rules(), Options(), str(folder)), [str(path)])
    if backwards:
        checker.scope.targets.reverse()
    found = {}
    for each in checker.check():
        fix = each.fix and (each.fix.title, each.fix.safety, [a.text for _, a in each.fix.changes])
        told = each.rule.code, each.severity, each.path, each.problem.message, each.problem.help
        found.setdefault(each.subject.package.directory, []).append((*told, fix))
    return found


@contextlib.contextmanager
def _without_memos_and_filters():
    real = words.may_start
    users = [
        module
        for name, module in sys.modules.items()
        if name.startswith("lclint.") and getattr(module, "may_start", None) is real
    ]
    with contextlib.ExitStack() as patches:
        patches.enter_context(mock.patch.object(Memo, "ask", lambda _, ask, *given: ask(*given)))
        for module in users:
            patches.enter_context(mock.patch.object(module, "may_start", lambda *_: True))
        yield


def check_agrees_with_explain(folder):
    found = [each for each in findings(folder) if each["severity"] != "note"]
    for file in ("Dockerfile", ".github/workflows/ci.yml", ".github/workflows/release.yml"):
        jobs = plan(folder, file)["jobs"] if Path(folder, file).exists() else []
        for step in (step for job in jobs for step in job["steps"] if step["ends_job"]):
            if step["outcome"] == "loops" or "script" in step["failure"] or "`" in step["failure"]:
                assert any(_is_about(each, step) for each in found), step


def _is_about(finding, step):
    lines = [(each["path"], each["line"]) for each in (finding, *finding["related"])]
    scripts = {(each["package"], each["script"]) for each in step["scripts"]}
    return (step["path"], step["line"]) in lines or (
        (finding["package"], finding["script"]) in scripts
    )


def a_release_has_one_plan(folder):
    file = ".github/workflows/release.yml"
    release = plan(folder, "publish")
    if release["evidence"] != file and not any(file in note for note in release["notes"]):
        return
    steps = plan(folder, file)["jobs"][0]["steps"]
    packing = [each for each in steps if "pack the tarball" in each["manager_actions"]]
    if packing and packing[0]["outcome"] == "ok" and "run release" not in packing[0]["command"]:
        assert _scripts(release["steps"]) == _scripts(packing[0]["scripts"])


def _scripts(steps):
    return [(each["package"], each["script"], each["command"]) for each in steps]


CHECKS = (no_work_is_lost, one_answer, check_agrees_with_explain, a_release_has_one_plan)
