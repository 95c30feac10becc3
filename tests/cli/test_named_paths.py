"""A path means the same in any spelling that the disk accepts, and with wildcards."""

import ctypes
import os
import shutil
import subprocess
import sys
import unicodedata

import pytest

import lclint
from lclint.project.disk import Disk
from lclint.project.named_paths import named_path
from lclint.server.state import path_of
from tests.support import findings, in_process, installed, lay, manifest, monorepo, snapshot

FAULTY = manifest({"prepublish": "tsc"})
IMAGE = "FROM node:22\nCOPY . .\nRUN npm ci\n"
only_on_windows = pytest.mark.skipif(sys.platform != "win32", reason="needs Windows")


def folded(name):
    return unicodedata.normalize("NFC", name).lower()


@pytest.fixture
def project(tmp_path):
    members = {name: FAULTY | {"name": name} for name in ("ui", "café")}
    return lay(tmp_path, monorepo(members) | {"packages/ui/Dockerfile": IMAGE})


@pytest.fixture
def _disk_like_a_macs(monkeypatch):
    """Make each read ignore letter case and Unicode form, whatever the real disk does."""

    def stored(path):
        folder, name = os.path.split(path)
        if not name:
            return path
        folder = stored(folder)
        names = os.listdir(folder) if os.path.isdir(folder) else ()
        return os.path.join(folder, next((n for n in names if folded(n) == folded(name)), name))

    def lenient(call):
        return lambda disk, path, *rest, **options: call(disk, stored(path), *rest, **options)

    for name in ("kind", "children", "read"):
        monkeypatch.setattr(Disk, name, lenient(getattr(Disk, name)))


@pytest.mark.usefixtures("_disk_like_a_macs")
class TestOnADiskThatIgnoresSpelling:
    @pytest.mark.parametrize(
        ("line", "typed", "stored"),
        [
            ("{} --diff", "Packages/UI", "packages/ui"),
            ("{} --diff", "packages/ui/Package.JSON", "packages/ui/package.json"),
            ("{} --diff", "packages/cafe\u0301", "packages/café"),
            ("{} --diff", "PACKAGES/CAFÉ", "packages/café"),
            ("{} --diff", "Packages/*/Package.json", "packages/*/package.json"),
            ("explain {}", "Packages/ui/dockerfile", "packages/ui/Dockerfile"),
        ],
    )
    def test_the_command_line(self, line, typed, stored, project):
        expected = in_process(project, *line.format(stored).split())
        assert expected.out
        assert in_process(project, *line.format(typed).split()) == expected

    def test_the_api(self, project):
        expected = lclint.fix("packages/ui", cwd=project, write=False)
        assert '"prepack"' in expected.diff
        assert lclint.fix("Packages/UI", cwd=project, write=False) == expected

    def test_the_server(self, project):
        typed = project / "Packages/CAFE\u0301/package.json"
        assert path_of(typed.as_uri()) == str(project / "packages/café/package.json")

    def test_a_report_never_replaces_an_input(self, project):
        start = snapshot(project)
        assert "not written" in in_process(project, "-o", "PACKAGE.JSON").err
        assert snapshot(project) == start

    def test_what_does_not_exist_keeps_its_spelling(self, project):
        assert named_path("Packages/New/A", str(project)) == str(project / "packages/New/A")


def test_two_names_that_differ_in_case_stay_apart(tmp_path):
    lay(tmp_path, {"ui/package.json": FAULTY, "UI/package.json": FAULTY})
    if len(os.listdir(tmp_path)) == 1:
        pytest.skip("needs a disk that tells cases apart")
    for name in ("ui", "UI"):
        assert [each["path"] for each in findings(tmp_path, name)] == [f"{name}/package.json"]
    assert "Ui: no such file" in in_process(tmp_path, "check", "Ui").err


@only_on_windows
def test_the_spellings_of_windows(project):
    expected = installed(project, "packages/ui", "--diff")
    assert '"prepack"' in expected.out
    for typed in ("Packages\\ui", "packages\\ui\\", "packages.\\u?", f"{project}\\packages\\ui"):
        assert installed(project, typed.swapcase(), "--diff") == expected
    inside = installed(project / "packages/ui", "--diff")
    assert installed(str(project / "packages/ui").swapcase(), "--diff") == inside
    assert lclint.fix(cwd=project / "PACKAGES/ui", write=False).diff == inside.out


@only_on_windows
def test_a_short_name_of_windows(tmp_path):
    folder = lay(tmp_path / "A long name", {"package.json": FAULTY})
    short = ctypes.create_unicode_buffer(1024)
    ctypes.windll.kernel32.GetShortPathNameW(str(folder), short, len(short))
    assert named_path(short.value) == str(folder)


@only_on_windows
def test_a_search_does_not_follow_a_junction(tmp_path):
    import _winapi

    lay(tmp_path, {"app/package.json": manifest(), "outside/package.json": FAULTY})
    try:
        _winapi.CreateJunction(str(tmp_path / "outside"), str(tmp_path / "app/linked"))
    except OSError:
        pytest.skip("needs junctions")
    assert findings(tmp_path / "app") == []


@pytest.mark.parametrize(
    ("pattern", "folders"),
    [
        ("packages/*/package.json", ["packages/[id]", "packages/café", "packages/ui"]),
        ("packages/?i", ["packages/ui"]),
        ("packages/[a-d]*", ["packages/café"]),
        ("packages/[id]", ["packages/[id]"]),
        ("packages/[id]/*.json", ["packages/[id]"]),
        ("**/ui/package.json", ["apps/web/ui", "packages/ui"]),
        ("apps/**", ["apps/web/ui"]),
        (".*/ui", [".cache/ui"]),
    ],
)
def test_wildcards_are_expanded(pattern, folders, project):
    others = ("packages/[id]", "packages/i", "apps/web/ui", "node_modules/ui", ".cache/ui")
    lay(project, {f"{each}/package.json": FAULTY | {"name": each} for each in others})
    (project / "packages/i/package.json").rename(project / "packages/i/index.js")
    found = findings(project, os.path.normpath(pattern))
    assert sorted({each["path"].removesuffix("/package.json") for each in found}) == folders


def test_a_pattern_that_matches_nothing_is_an_error(project):
    ran = in_process(project, "packages/*/missing.json")
    assert (ran.status, "packages/*/missing.json: no such file" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "variables"),
    [
        ("", {}),
        ("--color", {}),
        ("--output-format concise", {}),
        ("--output-format github", {"PYTHONIOENCODING": "cp1252"}),
        ("--diff", {"PYTHONIOENCODING": "cp1252"}),
    ],
)
def test_a_pipe_gets_utf_8(line, variables, project):
    ran = installed(project, *line.split(), env=variables)
    assert "packages/café/package.json" in ran.out
    assert "\r" not in ran.out
    assert ("\x1b[" in ran.out) == (line == "--color")


def test_git_applies_the_diff(project, tmp_path_factory):
    fixed = shutil.copytree(project, tmp_path_factory.mktemp("fixed"), dirs_exist_ok=True)
    in_process(fixed, "--fix")
    patch = installed(project, "--diff", env={"PYTHONIOENCODING": "cp1252"}).out.encode()
    apply = ["git", "-c", "core.autocrlf=false", "apply"]
    subprocess.run(apply, cwd=project, input=patch, check=True)
    assert snapshot(project) == snapshot(fixed)
