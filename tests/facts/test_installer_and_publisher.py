"""Who installs and who publishes, and the evidence."""

import pytest

from tests.support import in_process, lay, manifest, plan

WORKFLOW = """
jobs:
  release:
    steps:
      - run: |
          npm ci
          npm publish --tag ${{ inputs.tag }}
"""


@pytest.mark.parametrize(
    ("fields", "files", "release", "evidence"),
    [
        ({}, {}, "npm@12.2.3", None),
        (
            {"packageManager": "yarn@4.13.0+sha512.ab"},
            {"bun.lock": ""},
            "yarn@4.13.0",
            "packageManager",
        ),
        (
            {"devEngines": {"packageManager": [{"name": "pnpm", "version": "^9.1"}]}},
            {},
            "pnpm@9.15.9",
            "devEngines.packageManager",
        ),
        (
            {},
            {".yarnrc.yml": "yarnPath: r/yarn-3.6.0.cjs"},
            "yarn@3.6.0",
            "yarnPath in .yarnrc.yml",
        ),
        ({}, {"yarn.lock": "# yarn lockfile v1"}, "yarn@1.22.22", "yarn.lock"),
        ({}, {"yarn.lock": "__metadata:\n  version: 6\n"}, "yarn@3.8.7", "yarn.lock"),
        ({}, {"yarn.lock": "", ".yarnrc.yml": ""}, "yarn@4.18.1", "yarn.lock"),
        ({}, {"pnpm-lock.yaml": "lockfileVersion: '6.0'"}, "pnpm@8.15.9", "pnpm-lock.yaml"),
        ({}, {"package-lock.json": {"lockfileVersion": 1}}, "npm@6.14.18", "package-lock.json"),
        ({}, {"bun.lockb": b"\0\xff"}, "bun@1.4.5", "bun.lockb"),
        (
            {"engines": {"pnpm": "10.x"}},
            {"pnpm-lock.yaml": "lockfileVersion: '9.0'"},
            "pnpm@10.34.10",
            "pnpm-lock.yaml and engines",
        ),
        ({"engines": {"npm": "please-use-yarn", "yarn": "^1.22"}}, {}, "yarn@1.22.22", "engines"),
    ],
)
def test_installer(fields, files, release, evidence, tmp_path):
    planned = plan(lay(tmp_path, {"package.json": manifest(**fields), **files}), "install")
    name = planned["manager"].partition("@")[0]
    assert (f"{name}@{planned['manager_version']}", planned["evidence"]) == (release, evidence)


def test_an_unknown_version_gets_the_nearest_model_and_a_note(tmp_path):
    planned = plan(lay(tmp_path, {"package.json": manifest()}), "pack --pm pnpm@99")
    assert planned["manager"] == "pnpm@12"
    assert planned["notes"] == ["lclint does not know pnpm 99, and plans as for pnpm 12."]


def test_an_unknown_manager_is_an_error(tmp_path):
    ran = in_process(lay(tmp_path, {"package.json": manifest()}), "--pm", "pnmp")
    assert ran.status == 2
    assert "did you mean `pnpm`?" in ran.err


@pytest.mark.parametrize(
    ("scripts", "files", "flags", "runner"),
    [
        ({}, {}, "", "yarn@4"),
        ({"release": "yarn build && npm publish"}, {}, "", "npm@12"),
        ({"release": "yarn lerna publish"}, {}, "", "lerna"),
        ({"release": "np"}, {}, "", "npm@12"),
        ({"try": "npm publish --dry-run"}, {}, "", "yarn@4"),
        ({}, {".github/workflows/a.yml": WORKFLOW}, "", "npm@12"),
        ({}, {".changeset/config.json": "{}", "lerna.json": "{}"}, "", "changeset"),
        ({}, {"lerna.json": "{}"}, "", "lerna"),
        ({}, {"lerna.json": "{}"}, "--publisher pnpm@9", "pnpm@9"),
        ({}, {"lerna.json": "{}"}, "--pm bun", "bun@1"),
    ],
)
def test_publisher(scripts, files, flags, runner, tmp_path):
    lay(tmp_path, {"package.json": manifest(scripts, packageManager="yarn@4.1.0"), **files})
    assert plan(tmp_path, f"publish {flags}")["runner"] == runner


@pytest.mark.parametrize(
    ("scripts", "files", "evidence"),
    [
        ({}, {".gitlab-ci.yml": "a:\n  script:\n    - npm publish\n"}, ".gitlab-ci.yml"),
        ({}, {".circleci/config.yml": "steps:\n- run: npm publish\n"}, ".circleci/config.yml"),
        ({}, {"Makefile": "release:\n\t@npm publish\n"}, "Makefile"),
        ({}, {"Makefile": "release:\n\techo 'npm publish'\n# npm publish\n"}, None),
        ({"release": "sh ./go.sh"}, {"go.sh": "set -e\nnpm publish\n"}, "the `release` script"),
        ({}, {".releaserc": "{}"}, ".releaserc"),
        ({}, {".releaserc": '{"plugins": ["semantic-release-yarn"]}'}, None),
    ],
)
def test_a_publisher_outside_the_manifests(scripts, files, evidence, tmp_path):
    own = manifest(scripts, packageManager="yarn@4.18.1")
    planned = plan(lay(tmp_path, {"package.json": own, **files}), "publish")
    expected = ("npm@12", evidence) if evidence else ("yarn@4", "packageManager")
    assert (planned["manager"], planned["evidence"]) == expected
