"""The output formats, through the installed command."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

from tests.support import CHECKOUT, installed, lay, manifest, monorepo, snapshot

SARIF_SCHEMA = Path(
    os.environ.get("LCLINT_SHARED", CHECKOUT.parent / "shared"), "sarif-schema-2.1.0.json"
)
BUILDS = {"compile": "tsc", "prepublish": "npm run compile"}
VERSIONS = {"release": "npm publish --workspaces"}


@pytest.fixture
def project(tmp_path):
    """The working folder is below the repository's root."""
    members = {
        "a b,é": manifest(BUILDS, "a"),
        "c": manifest({"go": "cp ${PROJECT_CWD}/x .", "postinstall": "node x.js"}, "c"),
    }
    config = 'suppressions = [{rule = "LC201", reason = "Needed."}]'
    lay(tmp_path, {".git/HEAD": ""})
    return lay(
        tmp_path / "web",
        monorepo(members, VERSIONS) | {"lclint.toml": config, "packages/c/x.js": ""},
    )


def report(folder, name, *flags):
    return installed(folder, "--output-format", name, *flags)


def test_full(tmp_path):
    lay(tmp_path, monorepo({name: manifest(BUILDS, name) for name in "abc"}, VERSIONS))
    assert installed(tmp_path).out == (
        "error[LC101]: `prepublish` builds the package, but npm 12 does not run it on publish\n"
        "  --> packages/a/package.json:6:5\n"
        "   |\n"
        ' 5 |     "compile": "tsc",\n'
        "   |                 --- runs `tsc`\n"
        ' 6 |     "prepublish": "npm run compile"\n'
        "   |     ^^^^^^^^^^^^ runs compile -> tsc\n"
        "   |                    --------------- runs `compile`\n"
        "   = help: move it to `prepack` (fixed by --fix)\n"
        "   = also: in 2 other places\n"
        "       packages/b/package.json:6:5\n"
        "       packages/c/package.json:6:5\n"
        "\n"
        "Found 3 errors in 4 packages.\n"
        "3 can be fixed with --fix.\n"
    )


def test_a_long_line_is_cut_around_the_mark(tmp_path):
    text = '{"description": "' + "x" * 5000 + '日本", "scripts": {"prepublish": "jest"}}'
    source, mark = installed(lay(tmp_path, {"package.json": text})).out.splitlines()[3:5]
    assert len(source) < 150
    assert mark.index("^") == source.index('"prepublish"') + len("日本")


def test_concise(project):
    assert report(project, "concise").out.startswith(
        "packages/a b,é/package.json:6:5: error[LC101] [*] `"
    )


def test_json_has_the_promised_keys(project):
    promised = {
        "code": "LC101",
        "rule": "prepublish-build",
        "severity": "error",
        "path": "packages/a b,é/package.json",
        "line": 6,
        "column": 5,
        "package": "a",
        "script": "prepublish",
    }
    first, second = report(project, "json").json["findings"]
    assert first.items() >= promised.items()
    assert (first["fix"]["safety"], first["fix"]["title"], second["fix"]) == (
        "safe",
        "Rename to prepack",
        None,
    )
    assert [(each["line"], each["message"]) for each in first["related"]] == [
        (6, "runs `compile`"),
        (5, "runs `tsc`"),
    ]


def test_sarif_is_what_github_wants(project):
    log = report(project, "sarif").json
    (run,) = log["runs"]
    assert log["$schema"].endswith("sarif-schema-2.1.0.json")
    assert run["columnKind"] == "unicodeCodePoints"
    for rule in run["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "help"))
        assert 0 < len(rule["fullDescription"]["text"]) <= 1024
    build, variable, suppressed = run["results"]
    place = build["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == "web/packages/a%20b%2C%C3%A9/package.json"
    assert place["region"] == {"startLine": 6, "startColumn": 5, "endLine": 6, "endColumn": 17}
    assert (
        run["tool"]["driver"]["rules"][variable["ruleIndex"]]["id"] == variable["ruleId"] == "LC311"
    )
    assert list(build["partialFingerprints"]) == ["lclint/v1"]
    assert len(build["relatedLocations"]) == 2
    assert (build["suppressions"], suppressed["suppressions"][0]["justification"]) == (
        [],
        "Needed.",
    )


def test_sarifs_fix_gives_what_fix_writes(project):
    (change,) = report(project, "sarif").json["runs"][0]["results"][0]["fixes"][0][
        "artifactChanges"
    ]
    path = "packages/a b,é/package.json"
    lines = snapshot(project)[path].decode().split("\n")
    for replacement in change["replacements"]:
        region, row = replacement["deletedRegion"], replacement["deletedRegion"]["startLine"] - 1
        kept = lines[row][: region["startColumn"] - 1], lines[row][region["endColumn"] - 1 :]
        lines[row] = replacement["insertedContent"]["text"].join(kept)
    installed(project, "--fix")
    assert snapshot(project)[path].decode() == "\n".join(lines)


@pytest.mark.skipif(not SARIF_SCHEMA.exists(), reason="the OASIS schema is not in this repository")
def test_sarif_meets_the_schema(project):
    jsonschema.validate(report(project, "sarif").json, json.loads(SARIF_SCHEMA.read_bytes()))


@pytest.mark.installs
def test_sarif_tools_reads_it(project):
    report(project, "sarif", "-o", "out.sarif")
    consumer = [sys.executable, "-m", "sarif", "csv", "-o", "out.csv", "out.sarif"]
    subprocess.run(consumer, cwd=project, check=True, capture_output=True)
    rows = csv.DictReader((project / "out.csv").read_text().splitlines())
    assert {(row["Code"], row["Severity"], row["Line"]) for row in rows} >= {
        ("LC101", "error", "6")
    }


def test_github(project):
    assert report(project, "github").out.splitlines()[0] == (
        "::error file=web/packages/a b%2Cé/package.json,line=6,col=5,endColumn=17,endLine=6,"
        "title=LC101 prepublish-build::web/packages/a b,é/package.json:6:5: LC101 "
        "`prepublish` builds the package, but npm 12 does not run it "
        "on publish%0Ahelp: move it to `prepack`"
    )


def test_gitlab_fingerprints_are_distinct_and_survive_a_moved_line(project):
    first, second = report(project, "gitlab").json
    assert first["location"] == {
        "path": "web/packages/a b,é/package.json",
        "lines": {"begin": 6, "end": 6},
    }
    assert (first["check_name"], first["severity"]) == ("prepublish-build", "major")
    lay(project, {"packages/a b,é/package.json": manifest(BUILDS, "a", license="MIT")})
    assert (
        report(project, "gitlab").json[0]["fingerprint"]
        == first["fingerprint"]
        != second["fingerprint"]
    )


def test_junit(project):
    root = ElementTree.fromstring(report(project, "junit").out)
    assert (root.get("failures"), len(root.findall("testsuite/testcase/failure"))) == ("2", 2)
    clean = ElementTree.fromstring(report(project, "junit", "--select", "LC001").out)
    assert (clean.get("failures"), len(clean.findall("testsuite/testcase"))) == ("0", 1)


@pytest.mark.parametrize(
    ("on_github", "flags", "count"),
    [
        ("true", [], 2),
        ("true", ["--sarif-suppressions"], 3),
        ("", ["--no-sarif-suppressions"], 2),
    ],
)
def test_sarif_leaves_out_what_github_would_open_an_alert_for(on_github, flags, count, project):
    ran = installed(project, "--output-format=sarif", *flags, env={"GITHUB_ACTIONS": on_github})
    assert len(ran.json["runs"][0]["results"]) == count
