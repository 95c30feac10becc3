"""`lclint --since REF`."""

import json

import pytest

import lclint
from lclint.cli.check_arguments import FORMATS
from tests.since.repository import branched, commit, git
from tests.support import codes, findings, in_process, lay, manifest, monorepo, scripts_of

SINCE = ("--since", "main")
FAULTY = {"prepublish": "tsc"}
OLD = monorepo({"a": manifest(FAULTY, "a"), "b": manifest({}, "b")})
NEW = {"packages/b/package.json": manifest(FAULTY, "b")}
IMAGE = "FROM node:22\nWORKDIR /app\nCOPY . .\nRUN npm install --omit=dev\n"
HUSKY = manifest({"prepare": "husky"}, private=True, devDependencies={"husky": "9"})


def paths(folder, *arguments):
    return [each["path"] for each in findings(folder, *SINCE, *arguments)]


def workflow(*jobs):
    job = "  {}:\n    steps:\n      - uses: actions/checkout@v4\n      - run: npm run gone\n"
    return {".github/workflows/ci.yml": "on: push\njobs:\n" + "".join(map(job.format, jobs))}


def test_old_findings_pass(tmp_path):
    ran = in_process(branched(tmp_path, OLD), *SINCE)
    assert (ran.status, ran.out) == (0, "No new findings in 3 packages since main (1 older).\n")


@pytest.mark.parametrize("output_format", FORMATS)
def test_every_format_has_the_new_finding_alone(tmp_path, output_format):
    ran = in_process(branched(tmp_path, OLD, NEW), *SINCE, "--output-format", output_format)
    assert (ran.status, "packages/b/" in ran.out, "packages/a/" in ran.out) == (1, True, False)


def test_the_base_is_where_the_branch_starts(tmp_path):
    commit(branched(tmp_path, OLD, NEW))
    git(tmp_path, "checkout", "main")
    commit(tmp_path, NEW | {"packages/a/package.json": manifest({}, "a")})
    git(tmp_path, "checkout", "topic")
    assert paths(tmp_path) == ["packages/b/package.json"]


def test_a_merge_under_way_brings_nothing_new(tmp_path):
    commit(branched(tmp_path, OLD, {"notes": "x"}))
    git(tmp_path, "checkout", "main")
    git(commit(tmp_path, NEW), "checkout", "topic")
    git(tmp_path, "merge", "--no-commit", "main")
    assert (len(findings(tmp_path)), paths(tmp_path)) == (2, [])


def test_a_changed_manifest_breaks_an_unchanged_dockerfile(tmp_path):
    before = {"package.json": manifest(private=True), "Dockerfile": IMAGE}
    assert codes(branched(tmp_path, before, {"package.json": HUSKY}), *SINCE) == ["LC401"]


def test_moved_lines_and_new_formatting_bring_nothing_new(tmp_path):
    reformatted = json.dumps(dict(reversed(manifest(FAULTY, "a").items())), indent="\t")
    branched(tmp_path, OLD, {"packages/a/package.json": reformatted.replace("\n", "\r\n")})
    assert (codes(tmp_path), paths(tmp_path)) == (["LC101"], [])


@pytest.mark.parametrize("name", ["a", "c"])
@pytest.mark.parametrize("named", [".", "packages/c/package.json"])
def test_a_renamed_folder_brings_nothing_new(tmp_path, name, named):
    branched(tmp_path, OLD)
    (tmp_path / "packages/a").rename(tmp_path / "packages/c")
    lay(tmp_path, {"packages/c/package.json": manifest(FAULTY, name)})
    assert (codes(tmp_path, named), paths(tmp_path, named)) == (["LC101"], [])


def test_a_package_that_becomes_a_workspace_brings_nothing_new(tmp_path):
    before = {"package.json": manifest(FAULTY)} | workflow("test")
    branched(tmp_path, before, monorepo({"lib": manifest(FAULTY)}))
    assert (codes(tmp_path), paths(tmp_path)) == (["LC308", "LC101"], [])


def test_a_copied_package_is_new(tmp_path):
    branched(tmp_path, OLD, {"packages/c/package.json": manifest(FAULTY, "c")})
    assert paths(tmp_path) == ["packages/c/package.json"]


def test_a_renamed_dockerfile_brings_nothing_new_and_a_copy_does(tmp_path):
    branched(tmp_path, {"package.json": HUSKY, "Dockerfile": IMAGE}, {"Dockerfile.web": IMAGE})
    assert paths(tmp_path) == ["Dockerfile.web"]
    (tmp_path / "Dockerfile").unlink()
    assert (codes(tmp_path), paths(tmp_path)) == (["LC401"], [])


def test_a_folder_that_a_finding_names_may_be_renamed(tmp_path):
    def files(folder):
        image = "FROM node:22\nWORKDIR /app\nCOPY package.json .\n"
        member = manifest({"postinstall": "node setup.js"}, "a", private=True)
        return monorepo({}) | {
            f"{folder}/package.json": member,
            f"{folder}/setup.js": "",
            "Dockerfile": f"{image}COPY {folder}/package.json {folder}/\nRUN npm install\n",
        }

    branched(tmp_path, files("packages/a"))
    (tmp_path / "packages/a").rename(tmp_path / "packages/c")
    lay(tmp_path, files("packages/c"))
    assert (codes(tmp_path), paths(tmp_path)) == (["LC402"], [])


def test_of_two_like_findings_the_added_one_is_new(tmp_path):
    branched(tmp_path, {"package.json": manifest()} | workflow("old"), workflow("added", "old"))
    assert [each["line"] for each in findings(tmp_path)] == [6, 10]
    assert [each["line"] for each in findings(tmp_path, *SINCE)] == [6]


def test_a_finding_that_counts_more_than_it_did_is_new(tmp_path):
    settings = 'severity = { LC101 = "%s" }\n'
    branched(tmp_path, OLD | {"lclint.toml": settings % "warning"})
    assert paths(lay(tmp_path, {"lclint.toml": settings % "note"})) == []
    assert len(paths(lay(tmp_path, {"lclint.toml": settings % "error"}))) == 1


def test_an_unused_suppression_is_new_only_once(tmp_path):
    settings = '[[suppressions]]\nrule = "LC101"\npackage = "a"\nreason = "known"\n'
    mended = {"packages/a/package.json": manifest({}, "a")}
    assert codes(branched(tmp_path, OLD | {"lclint.toml": settings}, mended), *SINCE) == ["LC003"]
    assert codes(commit(tmp_path), "--since", "HEAD") == []


def test_a_change_may_mend_the_configuration(tmp_path):
    branched(tmp_path, OLD | {"lclint.toml": "select = ["}, NEW | {"lclint.toml": ""})
    assert paths(tmp_path) == ["packages/b/package.json"]


def test_a_given_configuration_holds_for_the_base_too(tmp_path):
    branched(tmp_path, OLD, {"strict.toml": 'severity = { LC101 = "error" }\n'})
    assert paths(tmp_path, "--config", "strict.toml") == []


def test_what_git_ignores_is_no_change(tmp_path):
    package = manifest(private=True, packageManager="pnpm@10.20.0", dependencies={"addon": "1"})
    lock = (
        "lockfileVersion: '9.0'\nimporters:\n  .:\n    dependencies:\n      addon:\n"
        "        specifier: '1'\n        version: 1.0.0\npackages:\n  addon@1.0.0:\n"
        "    resolution: {integrity: x}\nsnapshots:\n  addon@1.0.0: {}\n"
    )
    addon = manifest({"install": "node-gyp rebuild"}, "addon")
    installed = {
        "node_modules/.pnpm/addon@1.0.0/node_modules/addon/package.json": addon,
        "node_modules/addon/package.json": addon,
    }
    before = {"package.json": package, "pnpm-lock.yaml": lock, ".gitignore": "node_modules\n"}
    branched(tmp_path, before, installed)
    assert (codes(tmp_path), paths(tmp_path)) == (["LC212"], [])


def test_fix_leaves_the_old_findings(tmp_path):
    assert in_process(branched(tmp_path, OLD, NEW), *SINCE, "--fix").status == 0
    assert scripts_of(tmp_path, "packages/a/package.json") == FAULTY
    assert scripts_of(tmp_path, "packages/b/package.json") == {"prepack": "tsc"}


def test_a_run_that_fails_on_warnings_alone_says_how_to_adopt(tmp_path):
    def suggests(*arguments):
        lines = in_process(tmp_path, *arguments).out.splitlines()
        return sum("--since" in each and "--write-baseline" in each for each in lines)

    branched(tmp_path, OLD, NEW)
    assert (suggests(), suggests(*SINCE), suggests("--fail-on", "error")) == (1, 0, 0)
    lay(tmp_path, {"packages/b/package.json": "{"})
    assert suggests() == 0


def test_the_api(tmp_path):
    branched(tmp_path, OLD, NEW)
    assert [each.package for each in lclint.check(cwd=tmp_path, since="main")] == ["b"]
    report = lclint.fix(cwd=tmp_path, since="main", write=False)
    assert ([each.package for each in report.fixed], report.remaining) == (["b"], ())
    with pytest.raises(lclint.LclintError, match="no such branch"):
        lclint.check(cwd=tmp_path, since="gone")
