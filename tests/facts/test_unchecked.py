"""The places at which lclint says that it lost track."""

from pathlib import Path

import pytest

from lclint import limits
from lclint.facts.project_facts import Facts
from lclint.facts.unchecked import unchecked_in_project
from lclint.project.files import Files
from lclint.project.project import Projects
from tests.support import lay, manifest

JOB = "on: push\njobs:\n  ship:\n    runs-on: ubuntu-latest\n    steps:\n"
WORKFLOW = ".github/workflows/ci.yml"


def gaps(folder, files):
    lay(folder, {".git/HEAD": "", "package.json": manifest({"build": "tsc"}), **files})
    projects = Projects(Files())
    found = unchecked_in_project(Facts(projects, projects.of(str(folder))))
    return [(Path(each.path).name, each.line, each.job, each.reason) for each in found]


def job(*steps):
    return {WORKFLOW: JOB + "".join(f"      - {each}\n" for each in steps)}


@pytest.mark.parametrize(
    ("steps", "line", "words"),
    [
        (("uses: someone/thing@v1", "run: npm ci"), 6, "someone/thing"),
        (("run: npm ci", "run: ./mystery", "run: npm publish"), 7, "`./mystery`"),
        (("run: cd $WHERE && npm ci",), 6, "folder"),
        (("run: npm ci", "run: npm run $TASK"), 7, "known only when it runs"),
        (("run: npm pkg set scripts.x=y", "run: npm ci"), 7, "changed package.json"),
    ],
)
def test_a_gap_is_named_with_its_place(tmp_path, steps, line, words):
    [found] = gaps(tmp_path, job(*steps))
    assert found[:3] == ("ci.yml", line, "ship")
    assert words in found[3]


@pytest.mark.parametrize(
    "steps",
    [
        ("uses: actions/checkout@v4", "run: npm ci", "run: npm run build", "run: npm publish"),
        ("run: npm ci", "uses: someone/thing@v1"),
        ("run: npm ci && ./mystery",),
        ("uses: someone/thing@v1", "run: npm run build"),
    ],
)
def test_what_cannot_hide_a_fault_of_an_install_or_release_is_no_gap(tmp_path, steps):
    assert gaps(tmp_path, job(*steps)) == []


def test_a_stage_has_the_gaps_of_the_one_that_it_starts_from(tmp_path):
    image = "FROM acme/base AS base\nFROM base\nCOPY package.json ./\nRUN npm ci\n"
    [found] = gaps(tmp_path, {"Dockerfile": image})
    assert found[:3] == ("Dockerfile", 1, "base")


def test_files_that_are_not_read_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIPELINE_FILES", 2)
    texts = {"a": JOB, "b": "jobs: [", "c": JOB}
    found = gaps(tmp_path, {f".github/workflows/{k}.yml": v for k, v in texts.items()})
    assert [each[:3] for each in found] == [("b.yml", None, ""), ("c.yml", None, "")]
