"""Fixes across files, the summary, and writing."""

import errno
import os
import stat
import subprocess
from unittest import mock

import pytest

from lclint.engine import writing
from lclint.rules.shared.releasing import workflow
from tests.support import (
    codes,
    findings,
    in_process,
    installed,
    lay,
    manifest,
    monorepo,
    scripts_of,
    snapshot,
)

FAULTY = manifest({"prepublish": "tsc"})
TWO_FILES = monorepo(
    {"a": manifest({"prepublish": "tsc"}, "a")}, {"ship": "npm run prepublish -w a"}
)


def test_a_rename_follows_callers_in_other_workspaces(tmp_path):
    in_process(lay(tmp_path, TWO_FILES), "--fix", "packages/a")
    assert scripts_of(tmp_path) == {"ship": "npm run prepack -w a"}
    assert scripts_of(tmp_path, "packages/a/package.json") == {"prepack": "tsc"}


def test_a_siblings_call_by_pattern_holds_a_rename_back(tmp_path):
    caller = manifest({"go": "cd ../a && run-s 'pre*'"}, "b")
    members = {"a": manifest({"prepublish": "tsc"}, "a"), "b": caller}
    (finding,) = findings(lay(tmp_path, monorepo(members)), "packages/a")
    assert finding["no_fix_because"] == "`go` of b calls `prepublish` through a pattern"


def test_a_call_to_many_packages_holds_a_rename_back(tmp_path):
    members = {name: manifest({"prepublish": "tsc"}, name) for name in "ab"}
    lay(tmp_path, monorepo(members, {"all": "lerna run prepublish"}))
    assert {each["no_fix_because"] for each in findings(tmp_path, "--fix")} == {
        "`all` of root calls `prepublish` in 2 packages at once"
    }


@pytest.mark.parametrize("names", ["a", "ab"])
def test_a_caller_still_counts_after_a_fix_has_moved_it(tmp_path, names):
    members = {name: manifest({"prepublish": "tsc"}, name) for name in names}
    in_process(lay(tmp_path, monorepo(members, {"prepublish": "lerna run prepublish"})), "--fix")
    (hook,) = scripts_of(tmp_path, "packages/a/package.json")
    assert scripts_of(tmp_path) == {"prepare": f"lerna run {hook}"}


def test_packages_with_the_same_manifest_are_each_given_their_own_fix(tmp_path):
    members = {name: manifest({"prebuild": "rimraf dist", "build": "tsc"}, name) for name in "abc"}
    files = monorepo(members) | {"packages/b/README.md": "Run `npm run prebuild` first."}
    found = findings(lay(tmp_path, files), "--select", "LC301")
    assert [each["fix"]["safety"] for each in found] == ["safe", "unsafe", "safe"]


def test_a_fix_that_would_loop_is_held_back_with_the_reason(tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc && yarn pack"})})
    (finding,) = findings(tmp_path, "--pm", "yarn@4", "--fix")
    assert finding["fix"] is None
    assert finding["no_fix_because"] == (
        "`pack` would loop (prepack -> prepack); Yarn 4 does not run `prepublishOnly`"
    )


def test_select_lets_no_fix_through_that_another_rule_would_report(tmp_path):
    members = {
        "core": manifest({"prepare": "tsc"}, "core", main="dist/index.js"),
        "app": manifest({"prepublish": "tsc"}, "app", dependencies={"core": "*"}),
    }
    lay(tmp_path, monorepo(members) | {"lclint.toml": 'build-hook = "prepare"'})
    in_process(tmp_path, "--fix", "--select", "LC101")
    assert codes(tmp_path) == []
    assert "prepare" not in scripts_of(tmp_path, "packages/app/package.json")


def test_a_fix_may_not_harm_a_package_that_it_does_not_edit(tmp_path):
    members = {
        "core": manifest({"prepublish": "tsc"}, "core", main="dist/index.js"),
        "app": manifest({"prepare": "tsc"}, "app", dependencies={"core": "*"}),
    }
    lay(tmp_path, monorepo(members) | {"lclint.toml": 'build-hook = "prepare"'})
    assert codes(tmp_path, "--fix") == []
    assert "prepare" not in scripts_of(tmp_path, "packages/core/package.json")


def test_a_rename_lists_what_still_uses_the_old_name(tmp_path):
    outside = {"README.md": "# lib\nnpm run prepublish\n", "docs/a.md": "npm run prepublish:x\n"}
    lay(tmp_path, {"package.json": FAULTY, **outside})
    held = in_process(tmp_path, "--fix").out
    assert "1 unsafe fix held back" in held
    assert "README.md:2 runs `prepublish` by name" in held
    lines = in_process(tmp_path, "--fix", "--unsafe-fixes").out.splitlines()
    assert [line.split()[2] for line in lines if "still uses" in line] == ["README.md:2"]


def test_diff_writes_nothing_and_git_can_apply_it(tmp_path):
    crlf = '\ufeff{\r\n  "name": "lib",\r\n  "scripts": {"prepublish": "tsc"}\r\n}'
    start = snapshot(lay(tmp_path, {"package.json": crlf}))
    ran = installed(tmp_path, "--diff")
    assert (ran.status, snapshot(tmp_path)) == (1, start)
    subprocess.run(["git", "apply"], input=ran.out.encode(), cwd=tmp_path, check=True)
    assert snapshot(tmp_path) == {"package.json": crlf.replace("prepublish", "prepare").encode()}
    assert installed(tmp_path, "--diff").status == 0


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [
        (
            "package.json",
            '{\r\n\t"scripts": {\r\n\t\t"prepublish": "jest && tsc \\u00e9"\r\n\t}\r\n}',
            '{\r\n\t"scripts": {\r\n\t\t"prepublishOnly": "jest",\r\n'
            '\t\t"prepare": "tsc \\u00e9"\r\n\t}\r\n}',
        ),
        (
            "package.json",
            '{"scripts":{"build":"tsc \\/","prebuild":"a"}}',
            '{"scripts":{"build":"a && tsc \\/"}}',
        ),
        (
            "package.json5",
            "{scripts: {\n  build: 'tsc', // one\n  prebuild: \"echo 'a'\" // two\n}}",
            "{scripts: {\n  build: 'echo \\'a\\' && tsc' // one\n   // two\n}}",
        ),
        (
            "package.yaml",
            "scripts:\n    prebuild: a\n    # kept\n    build: 'tsc'  # too\n",
            "scripts:\n    # kept\n    build: 'a && tsc'  # too\n",
        ),
        ("package.yaml", "scripts: {prebuild: a, build: tsc}", 'scripts: {build: "a && tsc"}'),
    ],
)
def test_an_edit_follows_the_files_own_style(name, before, after, tmp_path):
    in_process(lay(tmp_path, {name: before}), "--fix", "--pm", "npm")
    assert snapshot(tmp_path) == {name: after.encode()}


def test_a_yaml_alias_is_not_edited_through(tmp_path):
    text = "scripts:\n  prebuild: a\n  build: &shared tsc\n  watch: *shared\n"
    (finding,) = findings(lay(tmp_path, {"package.yaml": text}), "--fix")
    assert "cannot be edited there" in finding["no_fix_because"]
    assert snapshot(tmp_path) == {"package.yaml": text.encode()}


def test_mode_and_symlink_are_kept(tmp_path):
    real = lay(tmp_path, {"config/real.json": FAULTY}) / "config/real.json"
    real.chmod(0o640)
    (tmp_path / "package.json").symlink_to("config/real.json")
    assert installed(tmp_path, "--fix").status == 0
    assert (tmp_path / "package.json").is_symlink()
    assert (stat.S_IMODE(real.stat().st_mode), scripts_of(tmp_path)) == (0o640, {"prepare": "tsc"})


def test_a_link_out_of_the_project_is_not_written(tmp_path):
    start = snapshot(lay(tmp_path, {"outside.json": FAULTY, "app/index.js": ""}))
    (tmp_path / "app/package.json").symlink_to("../outside.json")
    ran = installed(tmp_path / "app", "--fix")
    assert ran.status == 2
    assert "package.json: not written: it links to a file outside the project" in ran.err
    assert snapshot(tmp_path)["outside.json"] == start["outside.json"]


def test_a_read_only_file_holds_back_its_whole_fix_and_no_other(tmp_path):
    lay(tmp_path, TWO_FILES | {"packages/b/package.json": FAULTY})
    (tmp_path / "package.json").chmod(0o444)
    ran = installed(tmp_path, "--fix")
    assert (ran.status, ran.err) == (
        2,
        "lclint: error: package.json: not written: it is read-only\n",
    )
    assert scripts_of(tmp_path, "packages/a/package.json") == {"prepublish": "tsc"}
    assert scripts_of(tmp_path, "packages/b/package.json") == {"prepack": "tsc"}
    assert "warning[LC101]" in ran.out


@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_failure_on_the_second_file_leaves_both_as_they_were(call, tmp_path):
    start, real = snapshot(lay(tmp_path, TWO_FILES)), getattr(os, call)
    outcomes = [mock.DEFAULT, OSError(errno.ENOSPC, "No space left on device"), mock.DEFAULT]
    with mock.patch.object(os, call, wraps=real, side_effect=outcomes):
        ran = in_process(tmp_path, "--fix")
    assert ran.status == 2
    assert "not written: no space left on device" in ran.err
    assert snapshot(tmp_path) == start


def test_a_file_that_changed_since_it_was_read_is_left_alone(tmp_path):
    lay(tmp_path, {"package.json": FAULTY})
    real = writing.write_changes

    def after_another_writer(*arguments):
        lay(tmp_path, {"package.json": manifest({"prepublish": "tsc", "new": "x"})})
        real(*arguments)

    with mock.patch.object(writing, "write_changes", after_another_writer):
        ran = in_process(tmp_path, "--fix")
    assert "it changed since lclint read it" in ran.err
    assert scripts_of(tmp_path) == {"prepublish": "tsc", "new": "x"}


def test_tests_stay_out_of_prepare_where_only_an_old_lockfile_suggests_npm_6(tmp_path):
    scripts = {"prepublish": "npm test && tsc", "test": "mocha"}
    lay(tmp_path, {"package.json": manifest(scripts), "package-lock.json": {"lockfileVersion": 1}})
    in_process(tmp_path, "--fix", "--unsafe-fixes")
    assert scripts_of(tmp_path) == {"prepublishOnly": "npm test && tsc", "test": "mocha"}


@pytest.mark.parametrize("ignored", ["a", "b"])
def test_a_package_that_changesets_ignores_keeps_its_build(ignored, tmp_path):
    members = {name: manifest({"prepack": "tsc"}, name, files=["dist"]) for name in "ab"}
    files = monorepo(members, packageManager="npm@11.6.0")
    files |= workflow("npm ci", "npx changeset publish")
    start = snapshot(lay(tmp_path, files | {".changeset/config.json": {"ignore": [ignored]}}))
    for paths in ((), ("packages/a",), ("packages/b",)):
        assert codes(tmp_path, *paths, "--fix") == []
    assert snapshot(tmp_path) == start
