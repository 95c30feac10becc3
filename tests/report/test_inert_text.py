"""Text from a manifest stays text, and a token stays secret, in every output."""

import re
import sys
from xml.etree import ElementTree

import pytest

from lclint.cli.check_arguments import FORMATS
from tests.support import in_process, installed, lay, manifest, monorepo

HOSTILE = '\x1b[31m\x9b\u202e\n::error::x ##[group]y [bold]z[/] </a>&"]-->q %0A {0} \ud800'
PLANS = ["explain install", "explain install --env", "explain install --compare"]
PLANS += [f"explain install --output-format {name}" for name in ("json", "mermaid")]
CHECKS = [f"--output-format {name}" for name in FORMATS]
COMMANDS = [*CHECKS, *PLANS, "--diff", "--show-settings", "migrate --to yarn@4 --diff", "--fix"]


@pytest.fixture
def hostile(tmp_path):
    scripts = {HOSTILE: "jest", f"pre{HOSTILE}": "tsc", "postinstall": f"echo '{HOSTILE}'"}
    # Windows allows no colon or control character in a name.
    folder = "a ##[x]\u202e" if sys.platform == "win32" else "::a ##[x]\x1b"
    lay(tmp_path, monorepo({folder: manifest(scripts, HOSTILE)}))
    return tmp_path


@pytest.mark.parametrize("command", COMMANDS)
def test_nothing_takes_effect(command, hostile):
    ran = installed(hostile, *command.split())
    text = ran.out + ran.err
    assert ran.status in (0, 1)
    assert ran.out
    assert not re.search("[\x1b\x9b\u202e]|##\\[", text)
    commands = re.findall(r"(?m)^\s*::\w*", text)
    assert commands == ["::warning"] * 2 * ("github" in command)


def test_rich_reads_no_markup_and_adds_only_its_own_colours(hostile):
    out = installed(hostile, env={"FORCE_COLOR": "1", "TERM": "xterm"}).out
    assert "[bold]z[/]" in out
    assert "\x1b[1;33m" in out
    assert re.sub("\x1b\\[[\\d;]*m", "", out) == installed(hostile).out


def test_structured_formats_carry_the_text(hostile):
    def output(name):
        return installed(hostile, "--output-format", name)

    assert output("json").json["findings"][0]["package"] == HOSTILE
    assert '</a>&"' in ElementTree.fromstring(output("junit").out).find(".//failure").get("message")
    assert "{{0}}" in output("sarif").json["runs"][0]["results"][0]["message"]["text"]
    assert "%250A" in output("github").out


def test_mermaid_labels_hold_no_syntax(hostile):
    chart = installed(hostile, "explain", "install", "--output-format", "mermaid").out
    labels = re.findall(r'\["(.*)"\]', chart)
    assert any("error" in label for label in labels)
    assert not re.search(r'[\[\]{}<>"`%]', "".join(labels).replace("<br/>", ""))


@pytest.mark.parametrize(
    "files",
    [
        {".npmrc": "//example.invalid/:_authToken=SECRET\n<<<<<<< SECRET\n"},
        {".yarnrc.yml": "npmAuthToken: [SECRET\n"},
        {".yarnrc.yml": "npmAuthToken: *SECRET\n"},
        {".yarnrc.yml": "npmAuthToken: !SECRET! x\n"},
        {"bunfig.toml": 'token = "SECRET'},
        {".yarnrc": '--pre-fetch-script "get --token SECRET"\n'},
        {".npmrc": "registry=https://me:SECRET@example.invalid\nallow-scripts=a\n"},
        {"pnpm-workspace.yaml": "token: SECRET\nonlyBuiltDependencies: [a]"},
    ],
)
def test_no_token_from_a_settings_file_is_printed(files, tmp_path):
    lay(tmp_path, {"package.json": manifest({"postinstall": "x"}, private=True), **files})
    assert next(iter(files)) in installed(tmp_path, "--pm", "pnpm@11").out
    for command in ("", "--output-format sarif", "--diff --unsafe-fixes", "explain install --env"):
        assert "SECRET" not in str(in_process(tmp_path, *command.split(), "--pm", "pnpm@11"))
