"""lclint as others install it: by pre-commit and uvx from a git repository, and by action.yml."""

import os
import shutil
import subprocess
import sys

import pytest
from ruamel.yaml import YAML

from tests.support import BASH, CHECKOUT, COMMAND, lay, manifest, monorepo, scripts_of

SHIPPED = (
    "lint",
    "rules",
    "fixes",
    "pyproject.toml",
    "README.md",
    "LICENSE",
    ".pre-commit-hooks.yaml",
)
FAULTY = manifest({"prepublish": "tsc"})


def commit_all(folder):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "-A"], [*identity, "commit", "-m", "start"], ["tag", "v0"]):
        subprocess.run(["git", *words], cwd=folder, check=True, capture_output=True)


@pytest.fixture
def source(tmp_path):
    """lclint's own repository, with the tag v0."""
    source = tmp_path / "lclint"
    source.mkdir()
    for name in SHIPPED:
        (shutil.copytree if (CHECKOUT / name).is_dir() else shutil.copy)(
            CHECKOUT / name, source / name
        )
    commit_all(source)
    return source


@pytest.mark.node  # as slow as those, and .ci/run installs uv for them
def test_uvx_runs_it_from_git(source, tmp_path):
    project = lay(tmp_path / "project", {"package.json": FAULTY})
    command = [sys.executable, "-m", "uv", "tool", "run", "--python", sys.executable]
    command += ["--from", f"git+{source.as_uri()}", "lclint"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True)
    assert (done.returncode, "[LC101]" in done.stdout) == (1, True), done.stderr


@pytest.mark.installs
def test_the_hooks_under_the_real_pre_commit(source, tmp_path):
    hooks = [{"id": "lclint"}, {"id": "lclint-fix"}]
    config = {"repos": [{"repo": source.as_uri(), "rev": "v0", "hooks": hooks}]}
    files = monorepo({"a": FAULTY}) | {
        "fixtures/package.json": "{",
        ".pre-commit-config.yaml": config,
    }
    project = lay(tmp_path / "project", files)
    commit_all(project)

    def pre_commit(*words):
        environment = os.environ | {"PRE_COMMIT_HOME": str(tmp_path / "cache")}
        command = [sys.executable, "-m", "pre_commit", "run", *words]
        return subprocess.run(command, cwd=project, env=environment, capture_output=True, text=True)

    checked = pre_commit("lclint", "--files", "package.json")
    assert (checked.returncode, "[LC101]" in checked.stdout) == (1, True), checked.stdout
    assert "files were modified by this hook" in pre_commit("lclint-fix", "--all-files").stdout
    assert scripts_of(project, "packages/a/package.json") == {"prepack": "tsc"}
    assert pre_commit("--all-files").returncode == 0
    hooked = monorepo({}, {"prepare": "husky"}, devDependencies={"husky": "9"})
    lay(project, hooked | {"Dockerfile": "FROM node:22\nCOPY . .\nRUN npm install --omit=dev\n"})
    assert "--> Dockerfile:3:" in pre_commit("lclint", "--files", "Dockerfile").stdout


def test_the_actions_last_step_annotates_and_writes_sarif(tmp_path):
    step = YAML(typ="safe").load(CHECKOUT / "action.yml")["runs"]["steps"][-1]
    environment = os.environ | {
        "LCLINT": COMMAND,
        "ARGS": "--select LC1",
        "SARIF_FILE": "a b.sarif",
    }
    folder = lay(tmp_path, {"package.json": FAULTY})
    done = subprocess.run(
        [BASH, "-ec", step["run"]], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.startswith("::warning file=package.json")) == (1, True)
    assert '"ruleId": "LC101"' in (tmp_path / "a b.sarif").read_text()
