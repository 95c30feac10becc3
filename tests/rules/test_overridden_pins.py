"""A job that sets up another pnpm than the project pins has the version that really starts."""

import pytest

from tests.rules.test_absent_programs import job, node, reported, stage
from tests.rules.test_refusals import pnpm
from tests.support import lay, manifest, steps

PIN = {"packageManager": "pnpm@11.7.0"}
NODE_20, INSTALL = node("node-version: 20"), "run: pnpm install"
OFF, ON = (f"manage-package-manager-versions={each}" for each in ("false", "true"))
BY_VARIABLE = "{run: pnpm install, env: {npm_config_manage_package_manager_versions: 'false'}}"
IN_IMAGE = ("COPY . .", "RUN pnpm install")


@pytest.mark.parametrize(
    ("files", "gets_pin"),
    [
        (job(NODE_20, pnpm(10), INSTALL), True),
        (job(NODE_20, pnpm(10), INSTALL) | {".npmrc": ON}, True),
        (job(NODE_20, pnpm(9), INSTALL) | {".npmrc": ON}, True),
        (stage("node:20", "RUN corepack enable && corepack install -g pnpm@9", *IN_IMAGE), True),
        (job(NODE_20, pnpm(10), f'run: echo "{OFF}" >> .npmrc', INSTALL), False),
        (job(NODE_20, pnpm(10), INSTALL) | {".npmrc": OFF}, False),
        (job(NODE_20, pnpm(10), BY_VARIABLE), False),
        (job(NODE_20, pnpm(9), INSTALL), False),
        (stage("node:20", "RUN npm install -g pnpm@9", *IN_IMAGE), False),
    ],
)
def test_only_the_pinned_version_needs_a_newer_node(files, gets_pin, tmp_path):
    messages = [each["message"] for each in reported(tmp_path, PIN, files)]
    assert [each.partition(" or later")[0] for each in messages] == (
        ["pnpm 11 needs Node.js 22.13"] if gets_pin else []
    )


@pytest.mark.parametrize(("version", "is_reported"), [("7.1.0", False), ("8.6.0", True)])
@pytest.mark.parametrize("is_pinned", [True, False])
def test_an_older_pnpm_is_not_held_to_its_models_node(version, is_reported, is_pinned, tmp_path):
    fields = {"packageManager": f"pnpm@{version}"} if is_pinned else {}
    files = job(node("node-version: 14"), pnpm(version), INSTALL)
    assert bool(reported(tmp_path, fields, files)) is is_reported


def test_pnpm_does_not_name_a_package_by_its_folder(tmp_path):
    files = {
        "package.json": {"packageManager": "pnpm@10.20.0", "scripts": {"build": "a"}},
        "pnpm-workspace.yaml": "packages: [core]\n",
        "core/package.json": manifest({"build": "b"}, "@acme/tool"),
    }
    folder = lay(tmp_path / "tool", files)
    assert steps(folder, "pnpm --filter tool run build") == ["@acme/tool build"]
