"""`explain --since` says that work starts or stops only where it does."""

import pytest

import lclint
from tests.since.repository import branched
from tests.since.test_changes import NOTHING, WORKFLOW, changes, locked, package, shown, workflow
from tests.support import lay, manifest, monorepo

ADDON = {"version": "1.0.0", "hasInstallScript": True}
CHECKS = {"lint": "eslint .", "test": "jest"}
NPM_11, YARN_1, YARN_4 = (
    {"packageManager": each} for each in ("npm@11.21.0", "yarn@1.22.22", "yarn@4.13.0")
)


def unpinned(addon, scripts=None):
    return locked(addon) | package(scripts, private=True, dependencies={"tool": "1"})


def test_a_script_may_stay_in_the_root_when_its_package_moves(tmp_path):
    before = package(CHECKS) | workflow("npm run lint", "npm test")
    root = {"lint": "eslint .", "test": "npm test -w lib"}
    after = monorepo({"lib": manifest({"test": "jest"})}, root)
    assert shown(branched(tmp_path, before, after)) == NOTHING
    lay(tmp_path, monorepo({}, root | {"lint": "eslint packages"}))
    assert changes(tmp_path) == [("job", "changes", "lint")]


def test_a_package_and_its_job_may_be_renamed_at_once(tmp_path):
    after = package(CHECKS, name="other") | workflow("npm test", job="check")
    assert shown(branched(tmp_path, package(CHECKS) | workflow("npm test"), after)) == NOTHING


def test_a_renamed_job_does_not_hide_a_new_one(tmp_path):
    new = {".github/workflows/new.yml": workflow("npm test", job="added")[WORKFLOW]}
    branched(tmp_path, package(CHECKS) | workflow("npm test"), new)
    (tmp_path / WORKFLOW).rename(tmp_path / ".github/workflows/renamed.yml")
    found = lclint.explain(since="main", cwd=tmp_path).scripts
    assert [(each.change, each.job) for each in found] == [("starts", "added")]


@pytest.mark.parametrize(
    ("command", "expected"),
    [("yarn run version", []), ("yarn run test", [("release", "stops", "version")])],
)
def test_a_version_script_that_a_job_calls_is_no_hook(tmp_path, command, expected):
    scripts = CHECKS | {"version": "changeset version && node sync.js"}
    branched(tmp_path, package(scripts, **YARN_1) | workflow(command), package(scripts, **YARN_4))
    assert changes(tmp_path) == expected


def test_a_release_by_hand_is_part_of_the_release(tmp_path):
    scripts = CHECKS | {"release": "npm run lint && npm publish"}
    branched(tmp_path, package(CHECKS), package(scripts))
    assert set(changes(tmp_path)) == {("release", "starts", each) for each in ("lint", "release")}


def test_a_release_script_does_not_stop_when_a_job_takes_it_over(tmp_path):
    branched(tmp_path, package({"release": "npm publish"}), workflow("npm run release"))
    assert changes(tmp_path) == [("job", "starts", "release")]


@pytest.mark.parametrize(
    ("before", "after", "is_told"),
    [
        ("changeset publish", "changeset publish --tag next", True),
        ("cross-env A=1 npm dedupe", "cross-env A=1 npm prune", True),
        ("run-s lint test", "npm-run-all lint test", False),
    ],
)
def test_a_tools_own_command_is_work(tmp_path, before, after, is_told):
    files = package(CHECKS | {"ship": before}) | workflow("npm run ship")
    branched(tmp_path, files, package(CHECKS | {"ship": after}))
    assert (("job", "changes", "ship") in changes(tmp_path)) is is_told


def test_naming_the_version_of_node_changes_nothing(tmp_path):
    before = unpinned(ADDON, {"preinstall": "node check.js"})
    assert shown(branched(tmp_path, before, {".nvmrc": "20\n"})) == NOTHING
    assert shown(tmp_path, "install") == NOTHING


@pytest.mark.parametrize("command", [(), ("install",)])
@pytest.mark.parametrize(
    ("files", "runs"),
    [({}, None), ({".nvmrc": "20\n"}, True), ({".npmrc": "ignore-scripts=true\n"}, False)],
)
def test_a_verdict_needs_a_version_that_is_known(tmp_path, command, files, runs):
    branched(tmp_path, unpinned(None) | files, unpinned(ADDON))
    (added,) = lclint.explain(command, since="main", cwd=tmp_path).dependencies
    assert added.runs is runs


def test_a_change_between_known_versions_is_told(tmp_path):
    after = package(private=True, dependencies={"tool": "1"}, packageManager="npm@12.0.0")
    assert "now  addon@1.0.0  does not run" in shown(branched(tmp_path, locked(ADDON), after))


def test_a_global_install_is_named_in_full(tmp_path):
    branched(tmp_path, package() | workflow("npm install npm@10 -g"), workflow("echo none"))
    assert "drop `npm install npm@10 -g`" in shown(tmp_path)


@pytest.mark.parametrize(
    ("command", "is_followed"),
    [
        ("nr lint", True),
        ("nr --if-present lint --fix", True),
        ("nr -C docs lint", False),
        ("nr lint -w docs", False),
        ("nr", False),
    ],
)
def test_nr_runs_a_script(tmp_path, command, is_followed):
    before = package(CHECKS, **NPM_11) | workflow("npm i -g @antfu/ni", "nci", command)
    branched(tmp_path, before, package(CHECKS | {"lint": "biome check"}, **NPM_11))
    assert changes(tmp_path) == ([("job", "changes", "lint")] if is_followed else [])


@pytest.mark.parametrize(("folder", "script"), [("./apps/web", "build"), ("src/web", "other")])
def test_a_folder_that_an_image_enters_shows_its_context(tmp_path, folder, script):
    image = f"FROM node:22\nWORKDIR /app\nCOPY . .\nRUN cd {folder} && npm run {script}\n"
    files = package() | {
        "apps/web/package.json": manifest({"build": "cd ../.. && node make.js"}, "web"),
        "apps/web/src/web/package.json": manifest({"other": "node -v"}, "inner"),
        "make.js": "",
    }
    branched(tmp_path, files | {"apps/web/Dockerfile": "FROM node:22\n"})
    assert changes(lay(tmp_path, {"apps/web/Dockerfile": image})) == [("stage", "starts", script)]
