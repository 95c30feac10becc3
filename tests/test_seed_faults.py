"""The tool that measures recall seeds only sure faults, and its figure can fail."""

import shlex
import subprocess
import sys

import pytest

from tests.support import lay
from tools import seed_faults
from tools.faults import faults_of
from tools.plain_steps import Repository

PACKAGE = {
    "name": "lib",
    "version": "1.0.0",
    "main": "dist/index.js",
    "scripts": {"build": "tsc"},
    "devDependencies": {"typescript": "5"},
}
IMAGE = "FROM node:22\nWORKDIR /app\nCOPY {} ./\nRUN npm ci {}\n"


def workflow(*commands):
    steps = "".join(f"      - run: {each}\n" for each in commands)
    text = f"jobs:\n  ship:\n    steps:\n      - uses: actions/checkout@v4\n{steps}"
    return {".github/workflows/ship.yml": text}


def checkout(folder, files):
    lay(folder, {"package.json": PACKAGE, ".gitignore": "dist\n"} | files)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Start"]):
        subprocess.run(["git", *arguments], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.mark.parametrize(
    ("files", "kinds"),
    [
        (
            workflow("npm run build", "npm publish"),
            {"renamed-script", "build-removed", "build-skipped"},
        ),
        (workflow("npm run build", "node other.js", "npm publish"), {"renamed-script"}),
        (workflow("npm run build", "npm publish") | {".gitignore": ""}, {"renamed-script"}),
        (workflow("npm run build --if-present", "npm run build || true"), set()),
        ({"Dockerfile": IMAGE.format("package.json", "")}, {"uncopied-file"}),
        ({"Dockerfile": IMAGE.format(".", "--omit=dev")}, {"dev-tool-hook"}),
        ({"Dockerfile": IMAGE.format("package.json", "--omit=dev --ignore-scripts")}, set()),
        ({"Dockerfile": IMAGE.format("package.json elsewhere.txt", "")}, set()),
    ],
)
def test_only_sure_faults_are_seeded(files, kinds, tmp_path):
    assert {each.kind for each in faults_of(Repository(checkout(tmp_path, files)))} == kinds


def test_the_figure_follows_what_the_linter_reports(tmp_path, capsys):
    folder = checkout(tmp_path / "lib", workflow("npm run build", "npm publish"))
    arguments = [str(tmp_path), "--kind", "build-removed"]
    assert seed_faults.main(arguments) == 0
    assert "1 of 1 faults" in capsys.readouterr().out
    blind = shlex.join([sys.executable, "-m", "lclint", "--ignore", "LC107"])
    assert seed_faults.main([*arguments, "--command", blind]) == 1
    assert "missed: lib build-removed" in capsys.readouterr().out
    assert Repository(folder).git("status", "--porcelain") == ""


def test_each_fault_is_tried_alone(tmp_path):
    folder = checkout(tmp_path, {"Dockerfile": IMAGE.format("package.json", "--omit=dev")})
    command = [sys.executable, "-m", "lclint"]
    trials = list(seed_faults.trials(folder, command, ["uncopied-file", "dev-tool-hook"]))
    assert [("seeded/" in diff, is_found) for _, is_found, diff in trials] == [
        (True, True),
        (False, True),
    ]
