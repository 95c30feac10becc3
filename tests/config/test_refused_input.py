"""Files that lclint cannot use get an error or a finding that names the cause."""

import pytest

from tests.support import findings, in_process, lay, manifest

DEEP = "[" * 100 + "]" * 100
CHAIN = {f"{n}.toml": f"extend = '{n + 1}.toml'\n" for n in range(70)} | {"70.toml": ""}


@pytest.mark.parametrize(
    ("files", "arguments", "cause"),
    [
        ({"old.json": {"version": 99, "findings": []}}, "--baseline old.json", "a newer lclint"),
        ({"old.json": {"version": 1}}, "--baseline old.json", "not an lclint baseline"),
        ({"lclint.toml": "[[overrides]]\nignore = []\n"}, "", "needs `paths` or `packages`"),
        ({"lclint.toml": "fail-on = 'warn'\n"}, "", "did you mean `warning`?"),
        ({"lclint.toml": "extend = '0.toml'\n"} | CHAIN, "", "files extend each other"),
        ({"lclint.toml": "a." * 2000 + "a = 1\n"}, "", "nested deeper"),
        ({"lclint.toml": f"a = {'[' * 5000}{']' * 5000}\n"}, "", "nested deeper"),
        ({}, "--pm npm@newest", "is not a version of npm"),
        ({}, "--output-file gone/report.txt/", "not written"),
    ],
)
def test_a_run_stops_with_the_cause(files, arguments, cause, tmp_path):
    lay(tmp_path, {"package.json": manifest(), "gone": ""} | files)
    ran = in_process(tmp_path, *arguments.split())
    assert ran.status == 2
    assert cause in ran.err


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("package.json", '{"version": NaN}', "not a JSON value"),
        ("package.json", f'{{"a": {DEEP}}}', "nested deeper"),
        ("package.json", b"\xff\xfe{\x00\x00\xd8", "not valid UTF-16"),
        ("package.json5", "{\nname: 'a',\nb c}", "not valid JSON5"),
        ("package.json5", f"{{name: '{'a' * 40_000}'}}", "limit"),
        ("package.yaml", "name: a\n---\nname: b\n", "more than one document"),
        ("package.yaml", f"a: {DEEP}\n", "nested deeper"),
        ("package.yaml", f"a: [{'1,' * 21_000}]\n", "more than 20,000 values"),
        ("package.yaml", "? [a]\n: b\n", "a key is not a string"),
        ("package.yaml", "a: \x01\n", "not valid YAML"),
    ],
    ids=lambda each: str(each)[:24],
)
def test_a_manifest_that_cannot_be_read_is_a_finding(name, text, cause, tmp_path):
    (found,) = findings(lay(tmp_path, {name: text, "pnpm-lock.yaml": ""}))
    assert found["code"] == "LC001"
    assert cause in found["message"]
