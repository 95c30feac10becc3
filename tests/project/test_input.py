"""Files as people save them, and files that nobody should, through the installed command."""

import ctypes
import json
import os
import sys

import pytest

from lclint import limits
from tests import support
from tests.support import in_process, installed, lay, manifest, monorepo, not_on_windows

DATA = manifest({"prepublish": "tsc", "precafé": "a", "café": "b"})
TEXT = json.dumps(DATA, indent=2, ensure_ascii=False)
FAULTY = manifest({"prepublish": "tsc"})
WAYS_TO_SAVE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cp1252": lambda text: text.encode("cp1252"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be, no mark": lambda text: text.encode("utf-16-be"),
}
OTHER_TEXTS = {
    "tabs": TEXT.replace("  ", "\t"),
    "one line": json.dumps(DATA, separators=(",", ":")),
    "escapes": TEXT.replace('"prepublish"', '"\\u0070republish"').replace(
        "scripts", "scr\\u0069pts"
    ),
}


def findings(folder, *arguments):
    return support.findings(folder, *arguments, run=installed)


def messages(folder):
    """Without the one that says that the manager cannot read UTF-16."""
    return [
        each["message"] for each in findings(folder) if "saved as UTF-16" not in each["message"]
    ]


@pytest.mark.parametrize("way", [*WAYS_TO_SAVE, *OTHER_TEXTS])
def test_a_manifest_gives_the_same_findings_however_it_is_saved(way, tmp_path):
    content = WAYS_TO_SAVE[way](TEXT) if way in WAYS_TO_SAVE else OTHER_TEXTS[way]
    saved = lay(tmp_path / "пакет one", {"package.json": content})
    assert messages(saved) == messages(lay(tmp_path / "clean", {"package.json": TEXT}))
    assert [each["code"] for each in findings(saved, "--fix")] == ["LC001"] * ("utf-16" in way)


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
@pytest.mark.parametrize(
    ("pm", "name", "text"),
    [
        ("npm@11", ".npmrc", "; café\n ignore-scripts = true ; why\n"),
        ("yarn@1", ".yarnrc", '# café\n"ignore-scripts" true\n'),
        ("pnpm@11", "pnpm-workspace.yaml", "# café\nignoreScripts: true\n"),
        ("bun@1", "bunfig.toml", "# café\n[install]\nignoreScripts = true\n"),
    ],
)
def test_a_setting_is_read_however_it_is_saved(way, pm, name, text, tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepack": "tsc"}), name: WAYS_TO_SAVE[way](text)})
    found = {each["code"] for each in findings(tmp_path, "--pm", pm)}
    assert found == {"LC104", *["LC001"] * ("utf-16" in way)}


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("package.json", '{\n"a": "//",\n// note\n"b": 1}', 3, "JSON allows no comments"),
        ("package.json", '{\n"a": [1,\n]}', 2, "JSON allows no trailing comma"),
        (
            "package.json",
            '{\n<<<<<<< HEAD\n"a": 1\n=======\n>>>>>>> x\n}',
            2,
            "merge-conflict markers",
        ),
        ("package.json", '{\n"a": 1\n"b": 2}', 3, "expecting ',' delimiter"),
        ("package.json", "", 1, "it is empty"),
        ("package.json", "[]", 1, "its top level is not an object"),
        ("package.json", '{"a": NaN}', 1, "`NaN` is not a JSON value"),
        ("package.json", b"\xff\xfe{", 1, "not valid UTF-16"),
        ("package.json5", "{\na: 1,\nb c}", 3, "not valid JSON5"),
        (".yarnrc.yml", "a: 1\n\tb: 2\n", 2, "found character '\\t' that cannot start any token"),
        (".yarnrc.yml", "a: [1\nb: 2\n", 2, "flow sequence, expected ',' or ']', but got ':'"),
        (".yarnrc.yml", "a: 1\n<<<<<<< HEAD\nb: 2\n", 2, "merge-conflict markers"),
        (".npmrc", "a=1\n<<<<<<< HEAD\n", 2, "merge-conflict markers"),
        ("bunfig.toml", "a = 1\nb = \n", 2, "not valid TOML"),
    ],
)
def test_a_broken_file_names_its_line_and_cause_and_hides_nothing(
    name, text, line, cause, tmp_path
):
    beside = {} if name.startswith("package") else {"a/package.json": manifest()}
    broken, other = findings(lay(tmp_path, {f"a/{name}": text, "b/package.json": FAULTY, **beside}))
    assert (broken["code"], broken["path"], broken["line"]) == ("LC001", f"a/{name}", line)
    assert cause in broken["message"]
    assert other["code"] == "LC101"


def test_yaml_in_a_multibyte_code_page(tmp_path):
    settings = "# 設定、ビルド\nignoreScripts: true\n".encode("cp932")
    lay(tmp_path, {"package.json": manifest({"prepack": "tsc"}), "pnpm-workspace.yaml": settings})
    assert [each["code"] for each in findings(tmp_path)] == ["LC104"]


def within_limits(folder, *arguments):
    """Run the installed command, with little memory where the system can enforce that."""
    if sys.platform != "linux":
        return installed(folder, *arguments)
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (500 << 20, 500 << 20))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))  # only to end a run that has gone wrong

    return installed(folder, *arguments, preexec_fn=limit)


ALIAS_BOMB = "a0: &a0 [x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)
)
TOO_MUCH = {
    "size": ("package.json", " " * (limits.FILE_BYTES + 1), "larger than"),
    "json nesting": ("package.json", '{"a":' * 100_000, "nested deeper"),
    "json nesting that parses": ("package.json", '{"a":' * 70 + "1" + "}" * 70, "nested deeper"),
    "json5 size": ("package.json5", "{a: 1}" + " " * limits.JSON5_BYTES, "larger than"),
    "json5 nesting": ("package.json5", "{a:" * 5000, "nested deeper"),
    "script": (
        "package.json",
        manifest({"a": "x" * (limits.SCRIPT_CHARACTERS + 1)}),
        "longer than",
    ),
    "scripts": (
        "package.json",
        manifest(dict.fromkeys(map(str, range(limits.SCRIPTS + 1)), "x")),
        "more scripts",
    ),
    "alias bomb": ("pnpm-workspace.yaml", ALIAS_BOMB, "expands to more than"),
    "alias loop": ("pnpm-workspace.yaml", "a: &a [*a]", "nested deeper"),
    "yaml nesting": ("pnpm-workspace.yaml", "[" * 100_000, "nested deeper"),
    "yaml values": ("pnpm-workspace.yaml", "a: [" + "1," * 100_000 + "]", "expands to more than"),
    "toml dotted key": ("bunfig.toml", "a." * 200_000 + "b = 1", "nested deeper"),
    "toml nesting": ("bunfig.toml", "a = " + "[" * 100_000, "nested deeper"),
}


@pytest.mark.parametrize("case", TOO_MUCH)
def test_input_past_a_limit_is_refused(case, tmp_path):
    name, content, cause = TOO_MUCH[case]
    lay(
        tmp_path,
        {name: content} if name.startswith("package") else {"package.json": {}, name: content},
    )
    ran = within_limits(tmp_path)
    assert (ran.status, "error[LC001]" in ran.out, cause in ran.out) == (1, True, True)


@pytest.mark.parametrize(
    "command",
    [
        "(" * 5000 + "a" + ")" * 5000,
        "$(" * 5000,
        "a && " * 6000 + "a",
        "npx " * 8000,
        "pnpm exec " * 3000,
        "run-s " + "*a" * 40 + "b",
        "pnpm run '/(a+)+$/'",
        "run-s " + "{a,b}" * 40,
        "cd 'a\0b' && npm run \ud800",
    ],
    ids=lambda command: ascii(command[:12]),
)
def test_an_odd_script_is_survived(command, tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": command, "a" * 60 + "!": "x"})})
    assert within_limits(tmp_path, "--fix").status in (0, 1)
    assert within_limits(tmp_path, "explain", "install").status == 0


@pytest.mark.parametrize("value", [None, 1, "x", [], [1, None, {}], {"a": [], "packages": 1}, True])
def test_a_field_of_the_wrong_type_is_survived(value, tmp_path):
    fields = "name version workspaces files os bin main dependencies engines devEngines wireit pnpm"
    fields += (
        " packageManager allowScripts dependenciesMeta trustedDependencies lifecycle publishConfig"
    )
    scripts = {"postinstall": "node a.js && husky", "prepare": "wireit", "prepublish": "tsc"}
    lay(tmp_path, {"package.json": dict.fromkeys(fields.split(), value) | {"scripts": scripts}})
    lay(tmp_path, {"a/package.json": {"scripts": value}, "a/lerna.json": {"packages": value}})
    for command in (
        "explain install --env --proposals",
        "migrate --to pnpm --diff",
        "--fix --unsafe-fixes",
    ):
        assert in_process(tmp_path, *command.split()).status in (0, 1)


def test_a_manifest_with_endless_findings_gets_no_fixes(tmp_path):
    lay(tmp_path, {"package.json": '{"scripts": {' + '"a": "b", ' * 20_000 + '"a": "b"}}'})
    ran = within_limits(tmp_path, "--fix")
    assert "no fix: the manifest has more than 200 findings" in ran.out


@not_on_windows("named pipes in folders")
def test_special_files_and_symlink_loops(tmp_path):
    lay(tmp_path, monorepo({"good": FAULTY}) | {"packages/fifo/x": "", "packages/loop/x": ""})
    os.mkfifo(tmp_path / "packages/fifo/package.json")
    os.mkfifo(tmp_path / ".gitignore")
    os.mkdir(tmp_path / "packages/good/Dockerfile")
    os.symlink("package.json", tmp_path / "packages/loop/package.json")
    os.symlink("..", tmp_path / "packages/good/up")
    os.symlink("round", tmp_path / "packages/round")
    assert [each["message"].split(": ")[-1][:24] for each in findings(tmp_path)] == [
        *("it is not a regular file", "`prepublish` builds the ", "too many levels of symbo")
    ]


def without_roots_powers():
    """So that file modes hold even where the tests run as root."""
    drop_from_bounding_set, overrides_modes, reads_any_folder = 24, 1, 2
    for capability in (overrides_modes, reads_any_folder) if os.geteuid() == 0 else ():
        ctypes.CDLL(None).prctl(drop_from_bounding_set, capability, 0, 0, 0)


@not_on_windows("file modes")
def test_an_unreadable_folder_is_named_and_hides_nothing(tmp_path):
    lay(tmp_path, monorepo({"good": FAULTY, "locked": FAULTY}))
    (tmp_path / "packages/locked").chmod(0)
    ran = installed(tmp_path, preexec_fn=without_roots_powers)
    (tmp_path / "packages/locked").chmod(0o700)
    assert "warning: packages/locked: Permission denied" in ran.err
    assert (ran.status, "packages/good/package.json" in ran.out) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names that are not Unicode")
def test_a_folder_name_that_is_no_utf_8(tmp_path):
    lay(tmp_path, {os.fsdecode(b"caf\xe9/package.json"): FAULTY})
    assert "caf\\udce9/package.json" in installed(tmp_path).out
    assert "caf%E9/package.json" in installed(tmp_path, "--output-format", "sarif").out


def test_a_folder_in_place_of_a_manifest(tmp_path):
    (finding,) = findings(lay(tmp_path, {"package.json/x": ""}))
    assert "it is not a regular file" in finding["message"]
