"""`lclint explain publish` shows the release that users install from, or says that it guesses."""

import json

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import in_process, lay, manifest, monorepo, steps

MEMBERS = {name: manifest({"prepack": "tsc"}, name) for name in "abc"}


def flow(name, *commands):
    return {f".github/workflows/{name}.yml": next(iter(workflow(*commands).values()))}


def said(folder):
    return " ".join(in_process(folder, "explain", "publish").out.split())


def packed(folder):
    return "".join(sorted(each[0] for each in steps(folder, "publish") if each.endswith("prepack")))


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("a-first", "npm publish -w a --tag dev"),
        ("a-first", "npm publish -w a --tag pr-${{ github.run_id }}"),
        ("a-first", "npx lerna publish --canary"),
        ("a-first", "npx changeset publish --tag snapshot"),
        ("a-nightly", "npm publish -w a --tag $TAG"),
    ],
)
def test_a_preview_is_named_but_not_planned(name, command, tmp_path):
    lay(tmp_path, monorepo(MEMBERS) | flow(name, command) | flow("ship", "npm publish -w b"))
    assert packed(tmp_path) == "b"
    assert f"See `lclint explain .github/workflows/{name}.yml`" in said(tmp_path)
    assert "guess" not in said(tmp_path)


def test_packages_with_a_workflow_each_make_one_release(tmp_path):
    files = flow("one", "npm publish -w a") | flow("two", "cd packages/c && npm publish")
    lay(tmp_path, monorepo(MEMBERS) | files | flow("again", "npm publish -w a"))
    assert packed(tmp_path) == "ac"


def test_a_root_that_is_not_private_is_not_taken_for_the_release(tmp_path):
    root = {"package.json": manifest({"prepack": "tsc"}, "root", workspaces=["packages/*"])}
    lay(tmp_path, monorepo(MEMBERS) | root | workflow("cd packages/b && npm publish"))
    assert packed(tmp_path) == "b"
    assert "publishes 1 of 3 packages" in said(tmp_path)


@pytest.mark.parametrize(
    "commands",
    [["npx lerna exec -- npm publish"], ["npm exec -ws -- npm pack", "npm publish *.tgz"]],
)
def test_exec_releases_each_workspace(commands, tmp_path):
    assert packed(lay(tmp_path, monorepo(MEMBERS) | workflow(*commands))) == "abc"
    assert "guess" not in said(tmp_path)


@pytest.mark.parametrize(
    "files",
    [
        {},
        workflow("node scripts/publish.js"),
        workflow("cd $FOLDER && npm publish"),
        workflow("npm publish -w a", "npm publish $TARBALL"),
        workflow("npm publish -ws --tag canary"),
    ],
)
def test_the_first_line_admits_a_guess(files, tmp_path):
    assert said(lay(tmp_path, monorepo(MEMBERS) | files)).startswith("A guess: ")


@pytest.mark.parametrize("files", [{}, workflow("deno publish"), workflow("npm publish")])
def test_a_lone_package_is_no_guess(files, tmp_path):
    assert "guess" not in said(lay(tmp_path, {"package.json": MEMBERS["a"]} | files))


def test_semantic_release_publishes_its_pkg_root_and_a_comment_decides_nothing(tmp_path):
    settings = """module.exports = { plugins: [
      // ['@semantic-release/npm', { pkgRoot: 'packages/a' }],
      ['@semantic-release/npm', { pkgRoot: 'packages/c' }],
    ] };"""
    lay(
        tmp_path, monorepo(MEMBERS) | {".releaserc.js": settings} | workflow("npx semantic-release")
    )
    assert packed(tmp_path) == "c"
    assert "guess" not in said(tmp_path)


@pytest.mark.parametrize(
    ("command", "target", "is_followed"),
    [
        ("nx release publish", {}, True),
        ("nx release --yes", {"dependsOn": ["build"]}, True),
        ("nx release publish", {"options": {"packageRoot": "dist/{projectRoot}"}}, False),
        ("nx release publish --projects=a", {}, False),
        ("nx release --skip-publish", {}, False),
        ("nx release publish", {"dependsOn": 1}, False),
    ],
)
def test_nx_releases_the_projects_of_its_settings(command, target, is_followed, tmp_path):
    settings = {
        "release": {"projects": ["a", "c"]},
        "targetDefaults": {"nx-release-publish": target},
    }
    lay(
        tmp_path, monorepo(MEMBERS) | {"nx.json": json.dumps(settings)} | workflow(f"npx {command}")
    )
    assert (packed(tmp_path) == "ac") is is_followed
    assert said(tmp_path).startswith("A guess: ") is not is_followed


def test_a_root_without_workspaces_is_a_guess_where_a_job_publishes_another_folder(tmp_path):
    files = {"package.json": MEMBERS["a"], "library/package.json": MEMBERS["b"]}
    lay(tmp_path, files | workflow("cd library && npm publish"))
    assert said(tmp_path).startswith("A guess: ")
    assert "guess" not in said(tmp_path / "library")


@pytest.mark.parametrize("name", ["a-edge", "a-dry-run"])
def test_a_job_that_is_named_for_a_trial_gives_way_under_the_same_tag(name, tmp_path):
    command = "npm publish --tag latest"
    lay(tmp_path, {"package.json": manifest()} | flow(name, command) | flow("ship", command))
    assert f"Other releases: .github/workflows/{name}.yml" in said(tmp_path)


@pytest.mark.parametrize(
    ("command", "is_release"),
    [
        ("npx @changesets/cli publish", True),
        ("npx @changesets/cli@2 -- publish", True),
        ("npx @changesets/cli -- status", False),
    ],
)
def test_changesets_may_be_called_by_its_package(command, is_release, tmp_path):
    lay(tmp_path, monorepo(MEMBERS, {"ship": command}) | flow("main", "npm run ship"))
    assert said(tmp_path).startswith("changesets (from .github") is is_release


def test_metamasks_action_publishes_each_public_workspace(tmp_path):
    step = "      - uses: MetaMask/action-npm-publish@v5\n"
    jobs = "on: push\njobs:\n  ship:\n    steps:\n      - uses: actions/checkout@v4\n" + step
    members = MEMBERS | {"b": manifest({"prepack": "tsc"}, "b", private=True)}
    files = {".github/workflows/main.yml": jobs, ".yarnrc.yml": "nodeLinker: node-modules\n"}
    lay(tmp_path, monorepo(members, packageManager="yarn@4.5.0") | files)
    assert packed(tmp_path) == "ac"
    assert "guess" not in said(tmp_path)
