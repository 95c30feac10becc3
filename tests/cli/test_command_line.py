"""Flags, exit codes and the terminal, through the installed command."""

import json
import os
import signal
import subprocess
import sys

import pytest

import lclint
from lclint.rules import all_rules
from tests.support import COMMAND, installed, lay, manifest, monorepo, not_on_windows, snapshot

WARNS = manifest({"prelint": "eslint .", "lint": "jest"})


@pytest.mark.parametrize(
    ("flags", "status"),
    [
        ("", 1),
        ("check .", 1),
        ("--fail-on error", 0),
        ("--exit-zero", 0),
        ("--fix", 0),
        ("--fix --exit-non-zero-on-fix", 1),
        ("--fixx", 2),
        ("--select LC9", 2),
        ("--diff --add-ignores", 2),
    ],
)
def test_exit_code(flags, status, tmp_path):
    assert installed(lay(tmp_path, {"package.json": WARNS}), *flags.split()).status == status


def test_version(tmp_path):
    assert installed(tmp_path, "--version").out.splitlines() == [f"lclint {lclint.__version__}"]


def test_statistics(tmp_path):
    lay(tmp_path, monorepo({"a": WARNS, "b": WARNS, "c": manifest({"postinstall": "node x.js"})}))
    assert installed(tmp_path, "--statistics").out.splitlines()[:2] == [
        "2  LC301  [*] implicit-hook",
        "1  LC201  [ ] published-install-script",
    ]
    listed = installed(tmp_path, "--statistics", "--output-format", "json").json["statistics"]
    assert listed[0] == {"code": "LC301", "rule": "implicit-hook", "count": 2, "fixable": 2}


def test_standard_input_is_checked_in_the_context_of_its_path(tmp_path):
    start = snapshot(lay(tmp_path, monorepo({}, packageManager="yarn@4.1.0")))
    flags, text = ("--stdin-filename", "packages/new/package.json"), json.dumps(WARNS).encode()
    assert "[LC302]" in installed(tmp_path, *flags, "-", stdin=text).out
    ran = installed(tmp_path, *flags, "--fix", "--unsafe-fixes", stdin=text)
    assert ran.json["scripts"] == {"lint": "eslint . && jest"}
    assert (ran.status, snapshot(tmp_path)) == (0, start)


def test_output_file(tmp_path):
    ran = installed(
        lay(tmp_path, {"package.json": WARNS}), "--output-format", "json", "-o", "out/a.json"
    )
    assert (ran.status, ran.out) == (1, "")
    assert json.loads((tmp_path / "out/a.json").read_text())["findings"][0]["code"] == "LC301"


def test_rule(tmp_path):
    assert installed(tmp_path, "rule", "lc101") == installed(tmp_path, "rule", "prepublish-build")
    assert installed(tmp_path, "rule", "LC101").out.startswith("# prepublish-build (LC101)\n")
    assert len(installed(tmp_path, "rule").out.splitlines()) == len(list(all_rules()))
    assert "did you mean `implicit-hook`?" in installed(tmp_path, "rule", "implicit-hooks").err


@pytest.mark.parametrize("line", ["rule --all", "rule LC101 --color", "--color", "--help"])
def test_a_closed_pipe_is_quiet(line, tmp_path):
    lay(tmp_path, {"package.json": WARNS})
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [COMMAND, *line.split()], cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_for_the_report_is_an_error(tmp_path):
    with open("/dev/full", "w") as full:
        done = subprocess.run([COMMAND, "rule"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "lclint: error: output: No space left on device\n")


@not_on_windows("POSIX signals")
def test_ctrl_c_is_quiet(tmp_path):
    with subprocess.Popen(
        [COMMAND, "-"],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b" " * 1_000_000)  # more than a pipe holds, so lclint is reading by now
        process.send_signal(signal.SIGINT)
        process.stdin.close()
        assert (process.wait(), process.stderr.read()) == (130, b"")


def test_a_legacy_console_gets_what_it_can_show(tmp_path):
    lay(tmp_path, {"package.json": manifest({"a": "npm run b", "b": "echo 日本"})})
    out = installed(tmp_path, "explain", "a", env={"PYTHONIOENCODING": "cp437"}).out
    assert "echo \\u65e5\\u672c" in out
    assert "` b" in out
