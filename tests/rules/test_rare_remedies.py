"""Advice that few real projects get, and the reasons for which a fix is refused."""

import pytest

from tests.rules.test_exposure import INSTALL, PUBLISH, job, project
from tests.rules.test_rare_branches import ci, package
from tests.rules.test_rare_guards import image
from tests.support import findings, in_process, lay, manifest, monorepo, snapshot

OLD_KEY = {"pnpm": {"onlyBuiltDependencies": ["esbuild"]}}
PAIR = {"prebuild": "node generate.js", "build": "tsc"}


def pnpm_lock(*packages):
    entries = "".join(f"  {each}: {{}}\n" for each in packages)
    text = f"lockfileVersion: '9.0'\npackages:\n{entries}snapshots:\n{entries}"
    return {"pnpm-lock.yaml": text}


@pytest.mark.parametrize(
    ("code", "files", "words"),
    [
        (
            "LC402",
            package(
                {"prepack": "node gone.js"}, files=ci("npm pack") | {".git/HEAD": ""}, private=True
            ),
            "correct the path, or commit the file",
        ),
        (
            "LC402",
            {
                "app/package.json": manifest({"postinstall": "node ../setup.js"}),
                "app/Dockerfile": image("COPY . .", "RUN npm install")["Dockerfile"],
                "setup.js": "",
                ".git/HEAD": "",
            },
            "build the image from a folder that holds ../setup.js",
        ),
        (
            "LC212",
            package({}, "pnpm@11", pnpm_lock("core-js@3.16.0", "core-js-pure@3.16.9")),
            "core-js-pure@3.16.9 may have no script",
        ),
        (
            "LC101",
            monorepo(
                {"a": manifest({}, "a")},
                {"prepublish": "tsc", "release": "changeset publish"},
                packageManager="pnpm@10",
            ),
            "run it from the release script instead",
        ),
        ("LC001", package({f"s{n}": "x" for n in range(2001)}), "exclude this manifest"),
        ("LC001", package({"a": "x" * 40_000}), "move it into a file"),
    ],
)
def test_advice(code, files, words, tmp_path):
    assert words in str([each["help"] for each in findings(lay(tmp_path, files), "--select", code)])


def assert_refused(folder, code, reason):
    before = snapshot(folder)
    reasons = [each["no_fix_because"] for each in findings(folder, "--select", code)]
    assert reason in str(reasons)
    in_process(folder, "--select", code, "--fix", "--unsafe-fixes")
    assert snapshot(folder) == before


def test_an_install_whose_text_is_computed_is_not_edited(tmp_path):
    step = "uses: bahmutov/npm-install@v1"
    project(tmp_path, job(step, PUBLISH))
    assert_refused(tmp_path, "LC501", "not written as a plain command")


def test_an_install_does_not_become_a_long_list_of_commands(tmp_path):
    members = {each: manifest({"postinstall": "node setup.js"}, each) for each in "abcde"}
    project(tmp_path, job(INSTALL, PUBLISH), workspaces=["packages/*"])
    lay(tmp_path, {f"packages/{name}/package.json": each for name, each in members.items()})
    assert_refused(tmp_path, "LC501", "the install would become 6 commands")


@pytest.mark.parametrize(
    ("code", "files", "reason"),
    [
        (
            "LC301",
            package(PAIR, wireit={"prebuild": {}}),
            "wireit knows `prebuild` by its name",
        ),
        (
            "LC203",
            package({"postinstall": "husky && node a.js", "setup": "npm run postinstall"}),
            "`setup` calls all of `postinstall`",
        ),
    ],
)
def test_a_fix_is_refused(code, files, reason, tmp_path):
    assert_refused(lay(tmp_path, files), code, reason)


def test_the_file_of_approvals_is_added_to_a_copy_in_an_earlier_stage(tmp_path):
    stages = "FROM node:22 AS base\nWORKDIR /app\nCOPY package.json pnpm-lock.yaml ./\nFROM base\n"
    files = {"Dockerfile": f"{stages}RUN corepack enable && pnpm install\n"}
    lay(tmp_path, package({}, "pnpm@11", files | pnpm_lock("esbuild@0.21.5"), **OLD_KEY))
    in_process(tmp_path, "--select", "LC210", "--fix", "--unsafe-fixes")
    assert "pnpm-lock.yaml pnpm-workspace.yaml ./" in (tmp_path / "Dockerfile").read_text()


def test_a_comment_stays_when_the_key_before_it_goes(tmp_path):
    settings = "packages: []\nonlyBuiltDependencies: [esbuild] # ask before you add one\n"
    lay(tmp_path, package({}, "pnpm@11", {"pnpm-workspace.yaml": settings}))
    in_process(tmp_path, "--select", "LC210", "--fix", "--unsafe-fixes")
    text = (tmp_path / "pnpm-workspace.yaml").read_text()
    assert "onlyBuiltDependencies" not in text
    assert "# ask before you add one" in text


def test_a_script_that_a_file_further_up_runs_in_its_folder_has_no_safe_fix(tmp_path):
    files = {".git/HEAD": "", "web/package.json": manifest(PAIR)}
    assert findings(lay(tmp_path, files))[0]["fix"]["safety"] == "safe"
    lay(tmp_path, {"README.md": "```sh\ncd web\nnpm ci\nnpm run prebuild\n```\n"})
    assert "README.md" in str(findings(tmp_path)[0])


@pytest.mark.parametrize(
    "files",
    [
        {"package.json": manifest(PAIR, lclint={})},
        {"package.json": manifest(PAIR), "lclint.toml": "suppressions = []\n"},
    ],
)
def test_suppressions_are_added_to_a_manifest_and_to_an_inline_array(files, tmp_path):
    before = snapshot(lay(tmp_path, files))
    assert in_process(tmp_path, "--add-ignores").status == 0
    assert snapshot(tmp_path).keys() == before.keys()
    assert findings(tmp_path) == []
