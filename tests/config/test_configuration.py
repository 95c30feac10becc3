"""Configuration, suppressions and baselines, through the installed command."""

import json

import pytest

from tests import support
from tests.support import installed, lay, manifest, monorepo, scripts_of

SCRIPTS = {"prepublish": "tsc", "pretest": "eslint .", "test": "jest"}
FAULTY = manifest(SCRIPTS)


def codes(folder, *arguments):
    return support.codes(folder, *arguments, run=installed)


@pytest.mark.parametrize(
    "files",
    [
        {"lclint.toml": 'ignore = ["LC3"]'},
        {".lclint.toml": 'select = ["prepublish-build"]', "lclint.toml": "broken"},
        {"pyproject.toml": '[tool.lclint]\nignore = ["implicit-hook"]'},
        {"package.json": FAULTY | {"lclint": {"select": ["LC1"]}}, "pyproject.toml": "[project]"},
        {"lclint.toml": '\ufeffignore = ["LC3"]\r\n'},
    ],
)
def test_each_place_is_read(files, tmp_path):
    assert codes(lay(tmp_path, {"package.json": FAULTY} | files)) == ["LC101"]


@pytest.mark.parametrize(
    ("flags", "found"),
    [
        ("", ["LC101"]),
        ("--select LC3", ["LC301"]),
        ("--extend-select LC301", ["LC101", "LC301"]),
        ("--select ALL --ignore LC1,LC2", ["LC301"]),
        ("--select LC101 --ignore LC1", ["LC101"]),
        ("--isolated", ["LC101", "LC301"]),
        ("--config other.toml", []),
    ],
)
def test_the_command_line_outranks_the_file(flags, found, tmp_path):
    lay(
        tmp_path,
        {"package.json": FAULTY, "lclint.toml": 'ignore = ["LC3"]', "other.toml": "select = []"},
    )
    assert codes(tmp_path, *flags.split()) == found


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("selct = []", "unknown key `selct`; did you mean `select`?"),
        ("[[overrides]]\npaths = ['a']\nbuild_hook = 'prepack'", "did you mean `build-hook`?"),
        ("[tools]\nbiuld = []", "unknown key `tools.biuld`; did you mean `build`?"),
        ("ignore = ['prepublish-biuld']", "did you mean `prepublish-build`?"),
        ("[[overrides]]\npackages = ['none']\nignore = ['LC999']", "unknown rule `LC999`"),
        ("severity = {LC101 = 'warn'}", "did you mean `warning`?"),
        ("manager = 'yran'", "did you mean `yarn`?"),
        ("[[suppressions]]\nrule = 'LC101'", "`suppressions.0.reason`: field required"),
        ("\nselect = [", "lclint.toml:2: it is not valid TOML"),
        ("<<<<<<< ours\n", "lclint.toml:1: it holds merge-conflict markers"),
    ],
)
def test_a_mistake_is_named(text, message, tmp_path):
    ran = installed(lay(tmp_path, {"package.json": FAULTY, "lclint.toml": text}))
    assert (ran.status, ran.out) == (2, "")
    assert ran.err.startswith("lclint: error: lclint.toml")
    assert message in ran.err


def test_overrides_severities_and_excludes(tmp_path):
    config = """
        exclude = ["packages/d"]
        severity = { LC1 = "note" }
        overrides = [
          { paths = ["packages/a"], ignore = ["LC1"], manager = "yarn@4" },
          { packages = ["@x/*"], select = ["LC101"], severity = { LC101 = "warning" } },
        ]
    """
    members = {
        folder: manifest(SCRIPTS, name)
        for folder, name in zip("abcd", ["a", "@x/b", "c", "d"], strict=True)
    }
    found = support.findings(
        lay(tmp_path, monorepo(members) | {"lclint.toml": config}), run=installed
    )
    assert [(each["package"], each["code"], each["severity"]) for each in found] == [
        *(("a", "LC302", "warning"), ("@x/b", "LC101", "warning")),
        *(("c", "LC101", "note"), ("c", "LC301", "note")),
    ]


def test_tools_build_hook_and_publisher(tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": "./forge all"})})
    assert codes(tmp_path) == ["LC103"]
    config = 'build-hook = "prepack"\npublisher = "pnpm"\n[tools]\nbuild = ["./forge all"]'
    (finding,) = support.findings(lay(tmp_path, {"lclint.toml": config}), run=installed)
    assert (finding["code"], finding["severity"]) == ("LC101", "warning")
    installed(tmp_path, "--fix")
    assert scripts_of(tmp_path) == {"prepack": "./forge all"}


def test_show_settings_names_each_source(tmp_path):
    config = 'fail-on = "error"\n[[overrides]]\npackages = ["lib"]\nselect = ["LC101"]'
    lay(tmp_path, {"package.json": FAULTY, "yarn.lock": "", "lclint.toml": config})
    out = installed(tmp_path, "--show-settings", "--extend-select", "LC001").out
    assert "manager       yarn@1.22.22  (shown: yarn.lock" in out
    assert "rules         LC001 LC101  (override 1 in lclint.toml, command line)\n" in out
    assert "fail-on       error  (lclint.toml)\n" in out


@pytest.mark.parametrize(
    "files",
    [
        {},
        {"lclint.toml": "# ours\r\nignore = [] # why\r\n[severity]\r\nLC101 = 'error'"},
        {"lclint.toml": "# ours\nsuppressions = [\n  # none yet\n] # why\n"},
        {"pyproject.toml": "# ours\n[tool.lclint] # why\n[tool.other]\na = 1\n"},
        {"package.json": FAULTY | {"lclint": {}}},
    ],
)
def test_add_ignores_silences_todays_findings_and_keeps_comments(files, tmp_path):
    lay(tmp_path, {"package.json": FAULTY, "other/package.json": FAULTY} | files)
    assert installed(tmp_path, "--add-ignores", "Legacy.").out.startswith(
        "Suppressed 4 findings in "
    )
    ran = installed(tmp_path, "--fix")
    assert (ran.status, ran.out) == (0, "No findings in 2 packages (4 suppressed).\n")
    for name, text in files.items():
        now = (tmp_path / name).read_bytes().decode()
        assert now.count("#") == str(text).count("#")
        assert "\r" not in text or now.count("\r\n") == now.count("\n")
    lay(tmp_path, {"other/package.json": manifest(SCRIPTS | {"prebuild": "a", "build": "b"})})
    assert codes(tmp_path) == ["LC301"]


def test_an_unused_suppression_is_reported_only_by_a_run_that_can_tell(tmp_path):
    config = 'suppressions = [{rule = "LC101", package = "b", reason = "Old."}]'
    lay(tmp_path, monorepo({name: manifest(name=name) for name in "ab"}) | {"lclint.toml": config})
    assert codes(tmp_path) == codes(tmp_path, "packages/b") == ["LC003"]
    assert codes(tmp_path, "packages/a") == codes(tmp_path, "--ignore", "LC101") == []


def test_a_baseline_fails_only_on_new_findings(tmp_path):
    scripts = SCRIPTS | {"postinstall": "npm run setup", "setup": "node setup.js"}
    lay(tmp_path, {"package.json": manifest(scripts)})
    assert installed(tmp_path, "--write-baseline", "known.json").status == 0
    moved = dict(reversed(scripts.items())) | {"pretest": "biome check"}
    lay(tmp_path, {"package.json": manifest(moved, description="Moves the lines.")})
    assert installed(tmp_path, "--baseline", "known.json").status == 0
    lay(tmp_path, {"package.json": manifest(moved | {"setup": "node other.js"})})
    assert codes(tmp_path, "--baseline", "known.json") == ["LC201"]
    lay(tmp_path, {"lclint.toml": 'baseline = "known.json"'})
    assert codes(tmp_path) == ["LC201"]


def test_a_baseline_of_format_1_still_opens(tmp_path):
    rows = [
        {"path": "package.json", "code": "LC301", "script": "pretest"},
        {
            "path": "package.json",
            "code": "LC101",
            "script": "prepublish",
            "commands": "c544d72eeb65cb1ec4967237a585e2f9",
        },
    ]
    lay(tmp_path, {"package.json": FAULTY, "known.json": {"version": 1, "findings": rows}})
    assert codes(tmp_path, "--baseline", "known.json") == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (json.dumps({"version": 2, "findings": []}), "its format version 2 needs a newer lclint"),
        ("[]", "it is not an lclint baseline"),
        ("{", "it is not valid JSON"),
    ],
)
def test_a_baseline_that_cannot_be_read_is_an_error(text, message, tmp_path):
    ran = installed(lay(tmp_path, {"package.json": FAULTY, "b.json": text}), "--baseline", "b.json")
    assert (ran.status, f"b.json: {message}" in ran.err) == (2, True)


def test_write_baseline_never_overwrites_another_file(tmp_path):
    ran = installed(lay(tmp_path, {"package.json": FAULTY}), "--write-baseline", "package.json")
    assert (ran.status, scripts_of(tmp_path)) == (2, SCRIPTS)
