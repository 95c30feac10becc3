"""The signs of a manager's version, and how sure they are."""

import pytest

from lclint.project.node_versions import bundled_npm
from tests.support import lay, manifest, plan

NPM = {"package-lock.json": {"lockfileVersion": 3}}
PNPM = {"pnpm-lock.yaml": "lockfileVersion: '9.0'\n"}


@pytest.mark.parametrize(
    ("node", "npm"),
    [
        ("v20.11.1", "9 || 10"),
        ("22.x", "10"),
        ("lts/jod", "10"),
        ("^16.14 || ^22", "7 || 8 || 10"),
        (">= 16.0.0 <18", "7 || 8"),
        (">=22 <=24", "10 || 11"),
        ("10.x - 14.x", "6"),
        ("0.10", "6"),
        (">=18.17", ">=8"),
        ("26", "11"),
        ("27", ">=11"),
        ("lts/*", "11"),
        ("*", ""),
        ("*", ""),
    ],
)
def test_the_npm_that_comes_with_node(node, npm):
    assert bundled_npm(node) == npm


@pytest.mark.parametrize(
    ("fields", "files", "manager", "evidence"),
    [
        ({}, NPM | {".nvmrc": "# ours\nv20\n"}, "npm@10", "package-lock.json and .nvmrc"),
        ({}, {".tool-versions": "ruby 3.1\nnodejs 24.1.0\n"}, "npm@11", ".tool-versions"),
        ({"engines": {"node": "22.x"}}, NPM, "npm@10", "package-lock.json and engines.node"),
        ({"engines": {"node": ">=10"}}, NPM, "npm@12", "package-lock.json"),
        ({"engines": {"npm": "11"}}, NPM | {".nvmrc": "20"}, "npm@11", None),
        ({"packageManager": "npm@12.0.2"}, {".nvmrc": "20"}, "npm@12", "packageManager"),
        ({"volta": {"node": "22.1.0", "npm": "11.6.0"}}, NPM, "npm@11", None),
        ({}, {"package-lock.json": {"lockfileVersion": 2}}, "npm@8", "package-lock.json"),
        # A later npm keeps this format, so the Node.js counts for more.
        ({}, {"package-lock.json": {"lockfileVersion": 2}, ".nvmrc": "22"}, "npm@10", None),
        ({}, NPM | {".nvmrc": "14"}, "npm@12", "package-lock.json"),
        ({}, PNPM | {".nvmrc": "20"}, "pnpm@12", "pnpm-lock.yaml"),
        ({}, PNPM | {"pnpm-workspace.yaml": "onlyBuiltDependencies: [a]"}, "pnpm@10", None),
        ({"pnpm": {"overrides": {}}}, PNPM, "pnpm@10", "pnpm-lock.yaml and pnpm.overrides"),
        ({"packageManager": "pnpm@11.1.0", "pnpm": {"overrides": {}}}, {}, "pnpm@11", None),
        (
            {"packageManager": "yarn@1.22.22"},
            {".yarnrc.yml": "yarnPath: .yarn/releases/yarn-4.7.0.cjs"},
            "yarn@4",
            "yarnPath in .yarnrc.yml",
        ),
        ({"packageManager": "yarn@1.22.22"}, {".yarnrc.yml": "a: b"}, "yarn@1", "packageManager"),
    ],
)
def test_signs_narrow_the_version(fields, files, manager, evidence, tmp_path):
    planned = plan(lay(tmp_path, {"package.json": manifest(**fields), **files}), "install")
    assert planned["manager"] == manager
    assert evidence in (None, planned["evidence"])
