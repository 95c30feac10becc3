"""What lclint cannot read is named, or keeps a rule quiet, and never ends the run."""

import pytest

from tests.rules.test_exposure import INSTALL, PUBLISH, job, project
from tests.rules.test_rare_branches import ci, package
from tests.rules.test_rare_guards import gitlab, image, unbuilt, weight, with_setup
from tests.rules.test_rare_remedies import PAIR
from tests.support import codes, findings, in_process, lay, manifest, monorepo, plan, steps

WORKFLOW = ".github/workflows/ci.yml"
LOCK = """lockfileVersion: '9.0'
importers:
  .:
    dependencies:
      esbuild:
        specifier: 0.21.5
        version: 0.21.5
packages:
  esbuild@0.21.5: {}
snapshots:
  esbuild@0.21.5: {}
"""


@pytest.mark.parametrize(
    ("pm", "lockfile", "text"),
    [
        ("npm@12", "package-lock.json", "<<<<<<< ours\n{}\n=======\n>>>>>>> theirs\n"),
        ("pnpm@11", "pnpm-lock.yaml", "<<<<<<< ours\npackages:\n=======\n>>>>>>> theirs\n"),
    ],
)
def test_a_broken_lockfile_leaves_an_ignored_list_a_warning(pm, lockfile, text, tmp_path):
    lay(tmp_path, package({}, pm, {lockfile: text}, trustedDependencies=["esbuild"]))
    assert weight(tmp_path, "LC210") == ["warning"]


def test_a_file_of_approvals_that_cannot_be_read_may_approve_anything(tmp_path):
    fields = {
        "pnpm": {"onlyBuiltDependenciesFile": "ok.json"},
        "dependencies": {"esbuild": "0.21.5"},
    }
    lay(tmp_path, package({}, "pnpm@10", {"pnpm-lock.yaml": LOCK, "ok.json": "[]"}, **fields))
    assert [each["runs"] for each in plan(tmp_path, "install")["dependencies"]] == [False]
    lay(tmp_path, {"ok.json": "["})
    assert [each["runs"] for each in plan(tmp_path, "install")["dependencies"]] == [None]


def test_a_workflow_of_another_repository_is_named_as_unchecked(tmp_path):
    call = "on: push\njobs:\n  a:\n    uses: acme/ci/.github/workflows/release.yml@v1\n"
    lay(tmp_path, package({"prepack": "tsc"}, files={WORKFLOW: call}))
    ran = in_process(tmp_path, "explain", WORKFLOW, "--verbose")
    assert "cannot read the workflow" in ran.out + ran.err


def test_a_huge_matrix_still_gives_its_job(tmp_path):
    axes = "".join(f"        k{n}: [1, 2, 3, 4, 5, 6, 7, 8]\n" for n in range(8))
    project(tmp_path, job(INSTALL, PUBLISH, extra=f"    strategy:\n      matrix:\n{axes}"))
    assert codes(tmp_path, "--select", "LC501") == ["LC501"]


def test_a_condition_with_an_open_bracket_may_be_true(tmp_path):
    project(tmp_path, job(f"{{{INSTALL}, if: '(false'}}", PUBLISH))
    assert codes(tmp_path, "--select", "LC501") == ["LC501"]


def test_an_array_of_run_that_is_no_json_is_a_shell_line(tmp_path):
    lines = "COPY package.json ./", "RUN [ -d a ] || true", "RUN npm install"
    assert codes(lay(tmp_path, with_setup(image(*lines))), "--select", "LC402") == ["LC402"]


def test_a_script_for_another_interpreter_is_no_pipeline(tmp_path):
    for name, first_line in (("sh", "#!/bin/sh"), ("python", "#!/usr/bin/env python")):
        files = package(PAIR, files={".husky/pre-push": f"{first_line}\nnpm run prebuild\n"})
        in_process(lay(tmp_path / name, files), "--select", "LC301", "--fix", "--unsafe-fixes")
    assert "prebuild" not in (tmp_path / "sh/.husky/pre-push").read_text()
    assert "prebuild" in (tmp_path / "python/.husky/pre-push").read_text()


def test_variables_from_an_unread_file_may_switch_scripts_off(tmp_path):
    def exposed(setting):
        files = package({}, files=gitlab(setting), devDependencies={"typescript": "^5"})
        return codes(lay(tmp_path, files), "--select", "LC501")

    assert exposed("") == ["LC501"]
    assert exposed("variables: !reference [.elsewhere, variables]") == []


def test_a_job_on_windows_enters_a_folder_as_powershell_does(tmp_path):
    script = "  script:\n    - Set-Location web\n    - npm publish\n"
    files = {f"web/{name}": content for name, content in unbuilt({}).items()}
    files |= {".git/HEAD": "", ".gitlab-ci.yml": f"release:\n  tags: [windows]\n{script}"}
    assert weight(lay(tmp_path, files), "LC107") == ["error"]


def test_a_release_whose_filter_is_computed_may_cover_any_workspace(tmp_path):
    files = monorepo({"a": manifest({}, "a")}, devDependencies={"typescript": "^5"})
    project(tmp_path, job(INSTALL, "run: npm publish --workspace $NAME"))
    assert codes(lay(tmp_path, files), "--select", "LC501", "--pm", "npm@11") == ["LC501"]


def test_lerna_packs_as_the_npm_that_it_comes_with(tmp_path):
    member = manifest({"postinstall": "node setup.js"}, "a", files=["dist"])
    files = monorepo({"a": member}) | {"packages/a/setup.js": "", "lerna.json": {}}
    assert weight(lay(tmp_path, files | ci("npx lerna publish from-package")), "LC204") == ["error"]


def test_rushx_and_node_run_a_script_without_its_hooks(tmp_path):
    lay(tmp_path, package(PAIR | {"a": "rushx build", "b": "node --run gone"}))
    assert steps(tmp_path, "run a") == ["a", "build"]
    assert plan(tmp_path, "run b")["outcome"] == "fails"


def test_a_deeply_nested_script_hides_no_other_finding(tmp_path):
    lay(tmp_path, package(PAIR | {"deep": "( " * 40 + "npm run gone" + " )" * 40}))
    assert codes(tmp_path) == ["LC301"]


def test_a_plan_that_repeats_scripts_without_end_is_cut_off(tmp_path):
    doubling = {f"s{n}": f"npm run s{n + 1} && npm run s{n + 1}" for n in range(30)}
    lay(tmp_path, package(doubling | {"s30": "tsc"}))
    assert "repeats the same scripts" in str(plan(tmp_path, "run s0"))


@pytest.mark.parametrize("line", [".", "./"])
def test_a_dot_in_the_configuration_means_every_package(line, tmp_path):
    override = f"[[overrides]]\npaths = ['{line}']\nignore = ['LC301']\n"
    assert findings(lay(tmp_path, package(PAIR, files={"lclint.toml": override}))) == []


def test_a_line_of_gitignore_with_too_many_wildcards_is_passed_over(tmp_path):
    lay(tmp_path, unbuilt(ci("npm publish") | {".gitignore": "*a" * 30 + "\ndist\n"}))
    assert weight(tmp_path, "LC107") == ["error"]


def test_a_named_workflow_brings_the_findings_that_point_at_it(tmp_path):
    lay(tmp_path, unbuilt(ci("npm publish")) | {".git/HEAD": ""})
    assert codes(tmp_path, WORKFLOW) == ["LC107"]
