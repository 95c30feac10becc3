"""Patterns, `extend`, and positions in a configuration."""

import pytest

from tests.support import findings, in_process, installed, lay, manifest, monorepo

SCRIPTS = {"prepublish": "tsc", "prelint": "a", "lint": "b"}
PROJECT = monorepo({name: manifest(SCRIPTS, name) for name in "abc"})


def found(folder, *arguments, **options):
    return [f"{f['package']} {f['code']}" for f in findings(folder, *arguments, **options)]


@pytest.mark.parametrize(
    "config",
    [
        'exclude = ["./packages/{a,b}"]',
        'exclude = ["./packages/*", "!./packages/c", "./c"]',
        'exclude = ["packages/{a,b}/**"]',
        'overrides = [{paths = ["./packages/{a,b}/"], select = []}]',
        'overrides = [{packages = ["{a,b}"], select = []}]',
    ],
)
def test_patterns_as_javascript_tools_take_them(config, tmp_path):
    assert found(lay(tmp_path, PROJECT | {"lclint.toml": config})) == ["c LC101", "c LC301"]


def test_braces_still_match_themselves(tmp_path):
    files = {"package.json": {}, "{{a,b}}/package.json": "{"}
    assert found(lay(tmp_path, files | {"lclint.toml": 'exclude = ["{{a,b}}"]'})) == []


def test_a_nested_file_extends_the_roots(tmp_path):
    root = """
        ignore = ["LC301"]
        exclude = ["packages/c"]
        overrides = [{paths = ["packages/a"], severity = {LC101 = "note"}}]
        suppressions = [{rule = "LC101", package = "b", reason = "Known."}]
    """
    nested = 'extend = "../lclint.toml"\noverrides = [{packages = ["b"], extend-select = ["LC3"]}]'
    lay(tmp_path, PROJECT | {"lclint.toml": root, "packages/lclint.toml": nested})
    assert found(tmp_path, run=installed) == found(tmp_path / "packages") == ["a LC101", "b LC301"]
    assert findings(tmp_path)[0]["severity"] == "note"


def test_a_shared_file_gives_its_tools_patterns_and_run_settings(tmp_path):
    shared = 'fail-on = "note"\nexclude = ["vendor"]\ntools.build = ["./forge"]'
    own = {"extend": "node_modules/rules/lclint.toml", "severity": {"LC101": "note"}}
    files = {
        "package.json": manifest({"prepublish": "./forge"}, lclint=own),
        "vendor/package.json": "{",
        "node_modules/rules/lclint.toml": shared,
    }
    assert found(lay(tmp_path, files)) == ["lib LC101"]
    assert in_process(tmp_path).status == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nextend = 'gone.toml'", "lclint.toml:2: cannot extend gone.toml: there is no such file"),
        ("extend = 'back.toml'", "back.toml:1: cannot extend lclint.toml: the files extend each"),
        (
            "\n\nextends = 'back.toml'",
            "lclint.toml:3: unknown key `extends`; did you mean `extend`",
        ),
        ("exclude = ['{1..9999}']", "expands to more than lclint's limit"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, message, tmp_path):
    files = {"package.json": {}, "lclint.toml": text, "back.toml": "extend = 'lclint.toml'"}
    ran = in_process(lay(tmp_path, files))
    assert (ran.status, message in ran.err) == (2, True), ran.err


@pytest.mark.parametrize(
    ("name", "text", "line"),
    [
        ("lclint.toml", "suppressions = [\n{USED},\n\n{STALE},\n]", 4),
        ("lclint.toml", "[[suppressions]]\nUSED\n# [[suppressions]]\n[[suppressions]]\nSTALE", 5),
        (
            "pyproject.toml",
            "[[tool.lclint.suppressions]]\nUSED\n[[tool.lclint.suppressions]]\nSTALE",
            4,
        ),
    ],
)
def test_a_stale_suppression_is_reported_at_its_own_line(name, text, line, tmp_path):
    between = ", " if "{" in text else "\n"
    for word, code in (("USED", "LC101"), ("STALE", "LC203")):
        text = text.replace(word, f"rule = '{code}'{between}reason = 'Known.'")
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc"}), name: text})
    assert [(f["code"], f["line"]) for f in findings(tmp_path)] == [("LC003", line)]
