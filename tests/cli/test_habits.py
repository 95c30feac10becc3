"""What people bring along from ruff and ESLint, through the installed command."""

import contextlib
import os
import re
import subprocess

import pytest

from tests.support import (
    BASH,
    CHECKOUT,
    COMMAND,
    codes,
    in_process,
    installed,
    lay,
    manifest,
    monorepo,
    snapshot,
)

FAULTY = manifest({"prepublish": "tsc"})


def on_terminal(folder, *arguments, **variables):
    if not hasattr(os, "openpty"):
        pytest.skip("needs a pseudo-terminal")
    controller, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm"} | variables
    options = {"cwd": folder, "stdout": terminal, "stderr": terminal, "env": environment}
    shown = b""
    with subprocess.Popen([COMMAND, *arguments], **options):
        os.close(terminal)
        with open(controller, "rb", buffering=0) as screen, contextlib.suppress(OSError):
            while more := screen.read(65536):
                shown += more
    return shown.decode()


@pytest.fixture
def project(tmp_path):
    return lay(tmp_path, monorepo({"a": FAULTY}))


def test_quiet_prints_only_what_fails_the_run(project):
    ran = installed(project, "--quiet", "--output-format", "concise")
    assert (ran.status, len(ran.out.splitlines()), "[LC101]" in ran.out) == (1, 1, True)
    assert in_process(lay(project, {"lclint.toml": 'severity.LC101 = "note"'}), "-q") == (0, "", "")
    assert in_process(project, "-q", "--fix") == (0, "", "")


@pytest.mark.parametrize(
    ("line", "variables", "is_coloured"),
    [
        ("--color always", {"NO_COLOR": "1", "TERM": "dumb"}, True),
        ("--color packages", {}, True),
        ("--color=always explain install", {}, True),
        ("--color never", {"FORCE_COLOR": "1"}, False),
        ("--no-color", {"FORCE_COLOR": "1"}, False),
        ("--color auto", {"FORCE_COLOR": "true"}, True),
        ("", {"FORCE_COLOR": "0"}, False),
        ("", {"FORCE_COLOR": "false"}, False),
        ("", {}, False),
    ],
)
def test_colour_in_a_pipe(line, variables, is_coloured, project, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    ran = in_process(project, *line.split())
    assert (ran.err, "\x1b[" in ran.out) == ("", is_coloured)


def test_colour_on_a_terminal(project):
    assert "\x1b[1;33mwarning[LC101]" in on_terminal(project)
    assert "\x1b[1" not in on_terminal(project, "-q", NO_COLOR="1")
    assert "\x1b[1" not in on_terminal(project, "-q", FORCE_COLOR="0")
    assert "\x1b[1" not in on_terminal(project, "-q", "--color", "never")


@pytest.mark.parametrize(
    ("line", "meant"),
    [
        ("explian install --env", "explain"),
        ("rules", "rule"),
        ("explain publsh", "publish"),
        ("fix", "--fix"),
        ("completions bash", "generate-shell-completion"),
    ],
)
def test_a_slip_gets_a_suggestion(line, meant, project):
    ran = installed(project, *line.split())
    assert (ran.status, f"did you mean `{meant}`?" in ran.err) == (2, True)


def test_a_folder_may_have_a_name_like_a_command(tmp_path):
    assert codes(lay(tmp_path, {"rules/package.json": FAULTY}), "rules") == ["LC101"]


def test_from_a_subfolder_it_checks_the_package(project):
    lay(project, {"packages/a/src/deep/a.js": "", "packages/b/package.json": FAULTY})
    ran = installed(project / "packages/a/src/deep", "--output-format", "json")
    assert [each["path"] for each in ran.json["findings"]] == ["../../package.json"]
    assert in_process(project, "packages/a/src").status == 2
    assert in_process(lay(project / "other", {".git/HEAD": ""})).status == 2


def test_an_excluded_path_says_so(project):
    lay(project, {"lclint.toml": 'exclude = ["packages/a"]', "packages/a/Dockerfile": ""})
    ran = installed(project, "packages/a")
    assert ran.status == 2
    assert "packages/a is excluded by lclint.toml" in ran.err
    ran = in_process(project, "--force-exclude", "packages/a/package.json")
    assert (ran.status, "is excluded by lclint.toml" in ran.err) == (0, True)
    lay(project, {".git/HEAD": "", ".gitignore": "dist", "dist/package.json": FAULTY})
    assert "since git ignores it" in in_process(project, "dist").err


def test_a_rule_is_rendered_on_a_terminal_and_markdown_in_a_pipe(tmp_path):
    shown = on_terminal(tmp_path, "rule", "LC101", NO_COLOR="1")
    assert "What it does" in shown
    assert not any(mark in shown for mark in ("## ", "```", "\x1b"))
    assert "## What it does" in in_process(tmp_path, "rule", "LC101").out


@pytest.mark.parametrize(("seconds_per_look", "has_bar"), [(1, True), (0, False)])
def test_the_progress_bar_covers_all_of_a_long_fix(seconds_per_look, has_bar, project):
    clock = (
        f"import itertools, time\ntime.monotonic = itertools.count(0, {seconds_per_look}).__next__"
    )
    path = str(lay(project / "clock", {"sitecustomize.py": clock}))
    assert installed(project, env={"PYTHONPATH": path}).err == ""
    shown = on_terminal(project, "--fix", PYTHONPATH=path)
    assert [word in shown for word in ("Checking", "Fixing", "Writing")] == [has_bar] * 3


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("expl", ["explain"]),
        ("--unsa", ["--unsafe-fixes"]),
        ("--output-format sa", ["sarif"]),
        ("check --select prepublish-b", ["prepublish-build"]),
        ("rule LC101", ["LC101"]),
        ("explain pub", ["publish"]),
        ("migrate --to yarn@4", ["yarn@4"]),
    ],
)
def test_completion_in_the_real_bash(line, offered, bash_completion):
    press_tab = f"""
        COMP_WORDS=(lclint {line}); COMP_CWORD={len(line.split())}
        $(complete -p lclint | sed 's/.*-F \\([^ ]*\\).*/\\1/'); echo "${{COMPREPLY[@]}}"
    """
    out = subprocess.check_output([BASH], input=(bash_completion + press_tab).encode())
    assert out.decode().split() == offered


@pytest.fixture(scope="module")
def bash_completion():
    script = installed(".", "generate-shell-completion", "bash").out
    assert "complete -o default" in script
    return script


@pytest.mark.parametrize("shell", ["zsh", "fish"])
def test_completion_for_other_shells(shell):
    assert "unsafe-fixes" in in_process(".", "generate-shell-completion", shell).out


def test_the_documented_completion_lines_work_in_a_new_home(tmp_path):
    page = (CHECKOUT / "docs/command-line.md").read_text(encoding="utf-8")
    (lines,) = [b for b in re.findall(r"(?s)```sh\n(.*?)```", page) if "shell-completion" in b]
    path = os.path.dirname(COMMAND) + os.pathsep + os.environ["PATH"]
    environment = os.environ | {"HOME": str(tmp_path), "PATH": path}
    subprocess.run([BASH, "-e"], input=lines.encode(), env=environment, check=True)
    scripts = snapshot(tmp_path).values()
    assert [b"unsafe-fixes" in each for each in scripts] == [True] * 3
