"""What a command writes, as both a release and a machine see it."""

import pytest

from tests.pipelines.test_releases import DIST, RELEASE, reported, workflow
from tests.support import codes, lay, manifest

SET_VERSION = "jq '.version = 2' package.json > new"
EDITS = [
    ("sed -i /husky/d package.json", True),
    ("sed --in-place /husky/d package.json", True),
    ("sed -Ei /husky/d *.json", True),
    ("sed -i /husky/d $FILE", True),
    ("cat other.json > package.json", True),
    ("cat other.json | tee package.json", True),
    ("V=$(jq -r .version package.json); echo $V > package.json", True),
    ("sed s/VERSION/2/ template.json > package.json", True),
    (f"{SET_VERSION}; jq .manifest other.json > package.json", True),
    (f"{SET_VERSION}; cat new > package.json", False),
    ("sed -i s/a/b/ src/*.ts", False),
    ("sed -n 1p package.json", False),
    ('sed -i \'s/"version": .*/"version": "2",/\' package.json', False),
    ("npm pkg delete scripts.prepare", True),
    ("npm set-script prepare ''", True),
    ("npm pkg set version=2.0.0", False),
    ("npm pkg get scripts", False),
    ("git add package.json", False),
    ("echo package.json", False),
]


@pytest.mark.parametrize(("line", "edits"), EDITS)
def test_a_release_is_in_doubt_after_an_edit(line, edits, tmp_path):
    files = {"package.json": manifest({"build": "tsc"}, **DIST), **workflow(line, "npm publish")}
    assert len(reported(tmp_path, files)) == (0 if edits else 1)


@pytest.mark.parametrize(("line", "edits"), EDITS)
def test_a_machine_is_in_doubt_after_the_same_edits(line, edits, tmp_path):
    own = manifest({"prepare": "husky"}, private=True, devDependencies={"husky": "^9.0.0"})
    lay(tmp_path, {"package.json": own, **workflow(line, "npm ci --omit=dev")})
    assert codes(tmp_path, "--select", "LC401") == ([] if edits else ["LC401"])


def test_a_version_edit_does_not_excuse_another_tool(tmp_path):
    own = manifest({"prepare": "husky"}, private=True, devDependencies={"husky": "^9.0.0"})
    line = f"{SET_VERSION}; gulp strip --file package.json"
    lay(tmp_path, {"package.json": own, **workflow(line, "npm ci --omit=dev")})
    assert codes(tmp_path, "--select", "LC401") == []


def test_a_new_manifest_elsewhere_is_no_edit(tmp_path):
    own = manifest({"build": "tsc"}, **DIST)
    files = {"package.json": own, **workflow("echo {} > demo/package.json", "npm publish")}
    assert len(reported(tmp_path, files)) == 1


@pytest.mark.parametrize(
    ("line", "count"),
    [
        ("npm config set ignore-scripts false --location project", 0),
        ("echo ignore-scripts=false >> .npmrc", 0),
        ("rm .npmrc", 0),
        ("npm config set fund false", 1),
        ("echo fund=false >> .npmrc", 1),
        ("echo ignore-scripts", 1),
    ],
)
def test_a_step_may_switch_scripts_on_again(line, count, tmp_path):
    files = {"package.json": manifest({"prepack": "tsc"}), ".npmrc": "ignore-scripts=true\n"}
    assert len(reported(tmp_path, files | workflow(line, "npm publish"))) == count


def test_switching_scripts_off_builds_nothing(tmp_path):
    lines = workflow("npm config set ignore-scripts true", "npm publish")
    files = {"package.json": manifest({"build": "tsc"}, **DIST), **lines}
    assert reported(tmp_path, files) == [("LC107", "error", "package.json")]


@pytest.mark.parametrize(("main", "count"), [("dist/index.js", 1), ("dist/addon.node", 0)])
def test_fetched_binaries_are_only_an_addon(main, count, tmp_path):
    own = manifest({"build": "tsc", "prepack": "prebuildify-ci download"}, main=main)
    assert len(reported(tmp_path, {"package.json": own, **workflow("npm publish")})) == count


@pytest.mark.parametrize(
    ("more", "count"),
    [
        ("env: {NPM_TOKEN: x}", 0),
        ("with:\n          token: ${{ secrets.NPM_TOKEN }}", 0),
        ("with:\n          script: ship $NODE_AUTH_TOKEN # now", 0),
        ("# NPM_TOKEN: x", 1),
        ("name: Needs no NPM_TOKEN", 1),
        ("with:\n          script: |\n            # NPM_TOKEN\n            ship", 1),
    ],
)
def test_a_job_is_given_the_token(more, count, tmp_path):
    text = f"jobs:\n  release:\n    steps:\n      - uses: someone/else@v1\n        {more}\n"
    files = {"package.json": manifest({"build": "tsc"}, **DIST), RELEASE: text}
    assert len(reported(tmp_path, files)) == count
