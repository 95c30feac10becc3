"""`lclint explain publish` plans the command that the release runs."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import in_process, lay, manifest, monorepo, plan, steps

HOOKS = {"version": "stamp", "prepack": "tsc", "prepublishOnly": "jest"}
MEMBERS = {name: manifest(HOOKS, name) for name in "abc"}


def packed(folder, words="publish"):
    return "".join(each[0] for each in steps(folder, words) if each.endswith(" prepack"))


def test_the_heading_cites_the_line_of_the_workflow(tmp_path):
    lay(tmp_path, monorepo(MEMBERS) | workflow("npm ci", "npx lerna publish from-package --yes"))
    text = in_process(tmp_path, "explain", "publish").out
    assert text.startswith("lerna (from .github/workflows/release.yml:5) publishes 3 of 3 packages")
    assert "lerna publish from-package --yes`" in text
    for words in ("publish", "publish -w a"):
        assert "a version" not in steps(tmp_path, words)
    assert packed(tmp_path, "publish -w b") == packed(tmp_path / "packages/b") == "b"


@pytest.mark.parametrize(
    ("commands", "packages"),
    [
        (["npm publish --workspaces"], "abc"),
        (["npm publish -w a -w c"], "ac"),
        (["npm publish -w b", "cd packages/c && npm publish"], "bc"),
        (["npm publish --workspaces --ignore-scripts"], ""),
        (["for d in packages/*; do (cd $d && npm publish); done"], "abc"),
    ],
)
def test_the_release_says_which_packages_are_published(commands, packages, tmp_path):
    assert packed(lay(tmp_path, monorepo(MEMBERS) | workflow(*commands))) == packages


def test_a_release_with_scripts_off_runs_no_hook_unless_a_manager_is_named(tmp_path):
    lay(tmp_path, {"package.json": manifest(HOOKS)} | workflow("npm publish --ignore-scripts"))
    assert steps(tmp_path, "publish") == []
    for words in ("npm publish", "publish --pm npm@11"):
        assert steps(tmp_path, words) == ["prepublishOnly", "prepack"]


def test_an_uploaded_tarball_has_the_hooks_of_whoever_packs_it(tmp_path):
    own = manifest(HOOKS, packageManager="yarn@4.18.0")
    lay(tmp_path, {"package.json": own} | workflow("yarn pack", "npm publish package.tgz"))
    planned = plan(tmp_path, "publish")
    assert (planned["runner"], steps(tmp_path, "publish")) == ("yarn@4", ["prepack"])
    assert "`npm publish package.tgz` uploads that and runs no hook" in planned["notes"][0]


def test_lerna_does_not_run_the_script_that_started_it_again(tmp_path):
    lay(tmp_path, monorepo(MEMBERS, {"publish": "lerna publish from-package"}))
    assert (packed(tmp_path), "root publish" in steps(tmp_path, "publish")) == ("abc", False)


def test_an_install_fails_where_it_leaves_out_the_tool_of_a_hook(tmp_path):
    own = manifest({"prepare": "husky"}, devDependencies={"husky": "^9"})
    lay(tmp_path, {"package.json": own})
    assert plan(tmp_path, "install")["outcome"] == "ok"
    assert "production install leaves out" in plan(tmp_path, "npm ci --omit=dev")["failure"]


def test_a_release_of_one_package_is_not_taken_for_the_roots(tmp_path):
    members = {"a": MEMBERS["a"], "demo": manifest(HOOKS, "demo", private=True)}
    lay(tmp_path, monorepo(members) | {".changeset/config.json": {}})
    lines = in_process(tmp_path, "explain", "publish").out.splitlines()
    assert ") publishes 1 of 2 packages" in lines[0]
    assert lines[-1] == "Not published: 1 private package."
