"""A finding in a Dockerfile or workflow is reported, accepted and selected like any other."""

import re

import pytest
from ruamel.yaml import YAML

from lclint.engine.fixing import Change
from lclint.project.document import Document
from lclint.project.source import Source
from lclint.report import diff
from tests.support import CHECKOUT, findings, in_process, lay, manifest, monorepo

HOOK = ("--force-exclude", "--with-workspaces")
INSTALL = "NPM_TOKEN=hunter2 npm ci --omit=dev"
IMAGE = f"FROM node:22\nENV DB_PASSWORD hunter2\nWORKDIR /app\nCOPY . .\n\nRUN {INSTALL}\n"
WORKFLOW = f"""\
jobs:
  build:
    runs-on: ubuntu-latest
    steps: [{{ uses: actions/checkout@v4 }}, {{ run: echo ready }}, {{ run: echo set }},
      {{ run: echo go }},
      {{ run: {INSTALL} }}]
"""
PROJECT = monorepo({"a": manifest(name="a")}, {"prepare": "husky"}, devDependencies={"husky": "9"})


@pytest.fixture(params=["Dockerfile", "docker/web.Dockerfile", ".github/workflows/ci.yml"])
def name(request, tmp_path):
    """The pipeline's file, which has a fault in line 6."""
    text = WORKFLOW if request.param.endswith(".yml") else IMAGE
    lay(tmp_path, PROJECT | {request.param: text, ".git/HEAD": "", "package-lock.json": {}})
    return request.param


def places(folder, *arguments):
    return [each["path"] for each in findings(folder, *arguments)]


@pytest.mark.parametrize(
    ("output_format", "place"),
    [
        ("full", "--> NAME:6:"),
        ("concise", "^NAME:6:"),
        ("json", r'"path": "NAME",\s+"line": 6,'),
        ("sarif", r'"uri": "NAME",[^}]+},\s+"region": {\s+"startLine": 6,'),
        ("github", "file=NAME,line=6,"),
        ("gitlab", r'"path": "NAME",\s+"lines": {\s+"begin": 6,'),
        ("junit", 'file="NAME" line="6"'),
    ],
)
def test_each_format_has_its_line_and_no_secret(output_format, place, name, tmp_path):
    out = in_process(tmp_path, "--output-format", output_format).out
    assert re.search(place.replace("NAME", re.escape(name)), out)
    assert "hunter2" not in out


@pytest.mark.parametrize("flag", ["--add-ignores", "--write-baseline"])
def test_it_can_be_accepted_and_stays_so_when_its_line_moves(flag, name, tmp_path):
    lay(tmp_path, {"lclint.toml": 'baseline = "b.json"', "b.json": {"version": 1, "findings": []}})
    in_process(tmp_path, name, flag)
    in_process(tmp_path, "packages/a", "--write-baseline")
    lay(tmp_path, {name: "# moved\n" + (tmp_path / name).read_text()})
    assert in_process(tmp_path) == (0, "No findings in 2 packages (1 suppressed).\n", "")
    assert "hunter2" not in (tmp_path / "b.json").read_text()
    assert places(lay(tmp_path, {"Dockerfile.new": IMAGE})) == ["Dockerfile.new"]


def test_it_can_be_excluded(name, tmp_path):
    lay(tmp_path, {"lclint.toml": f'exclude = ["{name.partition("/")[0]}"]'})
    assert places(tmp_path) == places(tmp_path, *HOOK, name) == []
    assert places(tmp_path, name) == [name]


def test_its_file_or_folder_can_be_named(name, tmp_path):
    assert places(tmp_path, name.partition("/")[0]) == places(tmp_path, *HOOK, name) == [name]
    assert places(tmp_path, *HOOK, "package.json") == [name]
    lay(tmp_path, {"packages/a/package.json": manifest({"prepublish": "tsc"})})
    assert places(tmp_path, name) == [name]
    assert places(tmp_path, "packages/a") == ["packages/a/package.json"]


def test_pre_commit_passes_its_file(name):
    for hook in YAML(typ="safe").load(CHECKOUT / ".pre-commit-hooks.yaml"):
        assert re.search(hook["files"], name)


def test_a_workflow_reaches_a_project_in_a_subfolder(tmp_path):
    name = ".github/workflows/ci.yml"
    workflow = WORKFLOW + "defaults: { run: { working-directory: web } }\n"
    lay(tmp_path / "web", PROJECT | {"package-lock.json": {}})
    lay(tmp_path, {name: workflow, ".git/HEAD": ""})
    assert places(tmp_path, *HOOK, name) == places(tmp_path) == [name]


def test_a_members_dockerfile_is_checked_with_its_folder(tmp_path):
    image = IMAGE.replace(
        "COPY . .", "COPY package.json package-lock.json ./\nCOPY packages packages"
    )
    lay(tmp_path, PROJECT | {"packages/a/Dockerfile": image, "package-lock.json": {}})
    assert places(tmp_path, "packages/a") == places(tmp_path) == ["packages/a/Dockerfile"]


@pytest.mark.parametrize(("gap", "has_context"), [(0, False), (5, True)])
def test_a_diff_shows_no_secret_and_keeps_its_context_where_it_can(gap, has_context, tmp_path):
    before = Document(str(tmp_path / "Dockerfile"), Source("ENV NPM_TOKEN=hunter2\n" + "#\n" * gap))
    text = diff.render([Change(before, before.with_text(before.text + "RUN a\n"))], str(tmp_path))
    assert ("hunter2" in text, "\n " in text, "+RUN a" in text) == (False, has_context, True)
