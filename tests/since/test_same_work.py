"""`explain --since` follows work wherever it stands, and says what it cannot read."""

import pytest

import lclint
from tests.since.repository import branched
from tests.since.test_changes import NOTHING, WORKFLOW, changes, locked, package, shown, workflow
from tests.support import lay

CHECKS = package({"lint": "eslint .", "test": "jest"}, private=True)


def with_steps(*lines):
    return {WORKFLOW: workflow()[WORKFLOW] + "".join(f"      {each}\n" for each in lines)}


def test_a_hook_that_is_inlined_is_no_change(tmp_path):
    before = package({"pretest": "tsc", "test": "jest", "posttest": "c8"}) | workflow("npm test")
    assert shown(branched(tmp_path, before, package({"test": "tsc && jest && c8"}))) == NOTHING
    lay(tmp_path, package({"test": "jest && c8"}))
    assert changes(tmp_path) == [("hooks", "stops", "pretest"), ("job", "stops", "pretest")]


def test_a_command_that_moves_into_a_step_is_no_change(tmp_path):
    before = CHECKS | workflow("npm run lint")
    assert shown(branched(tmp_path, before, workflow("npx eslint ."))) == NOTHING
    assert changes(lay(tmp_path, workflow("npx eslint src"))) == [("job", "stops", "lint")]


def test_a_script_that_goes_to_another_job_is_one_line(tmp_path):
    style = "  style:\n    steps:\n      - uses: actions/checkout@v4\n      - run: npm run lint\n"
    after = {WORKFLOW: workflow("npm test")[WORKFLOW] + style}
    branched(tmp_path, CHECKS | workflow("npm test", "npm run lint"), after)
    assert changes(tmp_path) == [("job", "moves", "lint")]


@pytest.mark.parametrize(("other", "is_twice"), [("a.b == false", False), ("a.c == false", True)])
def test_only_steps_that_can_both_run_add_up(tmp_path, other, is_twice):
    after = with_steps("- {if: a.b == true, run: npm test}", f"- {{if: {other}, run: npm test}}")
    assert ("twice" in shown(branched(tmp_path, CHECKS | workflow("npm test"), after))) is is_twice


def test_a_script_may_still_run_in_what_cannot_be_read(tmp_path):
    branched(tmp_path, CHECKS | workflow("npm test"), with_steps("- uses: acme/test@v1"))
    assert changes(tmp_path) == [("job", "unsure", "test")]
    assert changes(lay(tmp_path, workflow("echo later"))) == [("job", "stops", "test")]


def test_edits_that_no_plan_shows_are_named(tmp_path):
    before = CHECKS | with_steps("- {uses: acme/setup@v1, with: {token: hunter2}}")
    after = with_steps("- {uses: acme/setup@v1, with: {token: hunter3}}", "- run: npm ci")
    out = shown(branched(tmp_path, before, after | package({"lint": "biome"}, private=True)))
    assert "the pipelines add `npm ci`; edit `acme/setup`" in out
    assert "not seen in any job or hook: `lint`" in out
    assert "hunter" not in out


def test_scripts_that_come_to_be_allowed_are_told_first(tmp_path):
    before = locked() | workflow("npm ci --ignore-scripts")
    assert shown(branched(tmp_path, before, workflow("npm ci"))).splitlines()[2:4] == [
        f"In the job test of {WORKFLOW}",
        "  allows  all dependencies' install scripts now run, where none did",
    ]
    assert changes(lay(tmp_path, workflow("npm install --ignore-scripts"))) == []


@pytest.mark.parametrize(
    ("before", "after", "is_change"),
    [
        ({"integrity": "sha512-A"}, {"integrity": "sha512-B"}, True),
        ({"integrity": "sha512-A"}, {}, True),
        ({"integrity": "sha1-A"}, {"integrity": "sha512-A"}, False),
        ({"integrity": "sha512-A"}, {"integrity": "sha512-A", "resolved": "//b/-/a.tgz"}, False),
    ],
)
def test_another_tarball_is_an_update(tmp_path, before, after, is_change):
    addon = {"version": "1.0.0", "hasInstallScript": True, "resolved": "//a/-/a.tgz"}
    out = shown(branched(tmp_path, locked(addon | before), locked(addon | after)))
    assert ("another tarball" in out) is is_change


def test_versions_pair_within_a_major(tmp_path):
    def files(first, second):
        found = locked({"version": first, "hasInstallScript": True})
        packages = found["package-lock.json"]["packages"]
        packages["node_modules/tool"]["dependencies"]["other"] = "*"
        entry = {"name": "addon", "version": second, "hasInstallScript": True}
        packages["node_modules/other"] = entry
        return found

    branched(tmp_path, files("1.0.0", "2.0.0"), files("1.1.0", "2.1.0"))
    found = lclint.explain(since="main", cwd=tmp_path).dependencies
    assert {(e.earlier_version, e.version) for e in found} == {
        ("1.0.0", "1.1.0"),
        ("2.0.0", "2.1.0"),
    }


def test_a_job_may_have_gone_into_a_workflow_from_elsewhere(tmp_path):
    after = {WORKFLOW: "on: push\njobs:\n  shared:\n    uses: acme/ci/.github/workflows/a.yml@v1\n"}
    branched(tmp_path, CHECKS | workflow("npm test"), after)
    assert changes(tmp_path) == [("job", "unsure", "test")]


def test_a_script_may_have_gone_into_a_program(tmp_path):
    before = package({"prepack": "npm run build", "build": "tsc"})
    branched(tmp_path, before, package({"prepack": "node pack.js", "build": "tsc"}))
    assert changes(tmp_path) == [("release", "changes", "prepack"), ("release", "unsure", "build")]


def test_a_setting_that_a_step_writes_is_not_printed(tmp_path):
    out = shown(branched(tmp_path, CHECKS, workflow("yarn config set password hunter2")))
    assert ("yarn config" in out, "hunter2" in out) == (True, False)


@pytest.mark.parametrize(("manager", "count"), [({}, 0), ({"packageManager": "pnpm@10.20.0"}, 1)])
def test_a_manager_that_was_only_assumed_allows_nothing_new(tmp_path, manager, count):
    fields = {"private": True, "dependencies": {"tool": "1"}}
    after = package(**fields, packageManager="pnpm@9.15.0")
    found = changes(branched(tmp_path, package(**fields, **manager), after))
    assert found.count(("contributor-install", "allows", None)) == count
