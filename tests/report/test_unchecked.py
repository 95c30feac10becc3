"""What the reports say about the places at which lclint loses track."""

import lclint
from lclint import limits
from tests.support import in_process, lay, manifest

WORKFLOW = ".github/workflows/ci.yml"
JOB = """\
on: push
jobs:
  test:
    steps:
      - uses: actions/checkout@v4
%s      - run: npm i
"""
CLEAR = {"package.json": manifest(private=True), WORKFLOW: JOB % ""}
MURKY = CLEAR | {WORKFLOW: JOB % "      - uses: acme/mystery@v1\n"}


def test_nothing_is_said_where_all_is_checked(tmp_path):
    assert in_process(lay(tmp_path, CLEAR), "--verbose").out == "No findings in 1 package.\n"
    assert in_process(tmp_path, "--output-format", "json").json["unchecked"] == []
    assert in_process(tmp_path, "explain", WORKFLOW).out.endswith("No step is known to fail.\n")


def test_only_verbose_names_the_place(tmp_path):
    ran = in_process(lay(tmp_path, MURKY))
    assert (ran.status, ran.out, ran.err) == (0, "No findings in 1 package.\n", "")
    assert "Not checked" not in in_process(tmp_path, "--output-file", "report.txt").err
    assert f"{WORKFLOW}:6 (test): " in in_process(tmp_path, "--verbose").out
    assert "acme/mystery" in in_process(tmp_path, "--verbose", "--output-format", "sarif").err
    assert in_process(tmp_path, "--quiet").out == ""


def test_an_excluded_pipeline_is_not_named(tmp_path):
    lay(tmp_path, MURKY | {"lclint.toml": 'exclude = [".github"]\n'})
    assert "Not checked" not in in_process(tmp_path, "--verbose").out


def test_explain_says_what_it_could_not_see(tmp_path):
    *_, place, last = in_process(lay(tmp_path, MURKY), "explain", WORKFLOW).out.splitlines()
    assert place.startswith(f"  {WORKFLOW}:6 (test): ")
    assert last == "No step is known to fail, among those that could be checked."


def test_files_past_the_limit_are_named(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIPELINE_FILES", 1)
    lay(tmp_path, CLEAR | {".github/workflows/later.yml": JOB % ""})
    assert "  .github/workflows/later.yml: " in in_process(tmp_path, "--verbose").out


def test_json_and_the_api(tmp_path):
    (place,) = in_process(lay(tmp_path, MURKY), "--output-format", "json").json["unchecked"]
    assert (place["path"], place["line"], place["job"]) == (WORKFLOW, 6, "test")
    found, expected = lclint.check(cwd=tmp_path), (lclint.Unchecked(**place),)
    assert (found, found.unchecked) == ([], expected)
    assert lclint.fix(cwd=tmp_path).unchecked == expected
    assert lclint.explain(WORKFLOW, cwd=tmp_path).unchecked == expected
