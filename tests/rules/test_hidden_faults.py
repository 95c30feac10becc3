"""Faults that stand behind a tool which cannot mend them, or in an image beside the workspaces."""

from tests.rules.test_absent_programs import PNPM, job, project, stage
from tests.support import findings


def codes(folder, fields, files):
    return [each["code"] for each in findings(project(folder, fields, files))]


def test_a_container_brings_no_program_to_the_runner(tmp_path):
    steps = job("run: docker compose up -d", "run: pnpm install")
    assert codes(tmp_path, PNPM, steps) == ["LC401"]


def test_a_rebuild_for_electron_writes_no_file_of_the_project(tmp_path):
    fields = {
        "scripts": {"postinstall": "electron-builder install-app-deps && node setup.js"},
        "devDependencies": {"electron-builder": "^25"},
    }
    assert codes(tmp_path, fields, {".git/HEAD": "", "setup.cjs": ""}) == ["LC402"]


def test_one_image_for_all_workspaces_is_checked(tmp_path):
    image = stage("node:22", "COPY . .", "RUN pnpm install")["Dockerfile"]
    files = {"packages/Dockerfile": image, "packages/a/package.json": {"name": "a"}}
    assert codes(tmp_path, {"workspaces": ["packages/*"]}, files) == ["LC401"]
