"""The path helpers under Windows's rules, as far as `ntpath` can show them here."""

import ntpath
from types import SimpleNamespace

import pytest

from lclint.project import files
from lclint.project.workspaces import Workspaces


@pytest.fixture(autouse=True)
def _windows(monkeypatch):
    monkeypatch.setattr(files, "os", SimpleNamespace(path=ntpath, sep="\\"))


def test_paths_in_reports_have_forward_slashes():
    assert files.relative("C:\\repo", "C:\\repo\\a b\\package.json") == "a b/package.json"
    assert files.relative("C:\\repo\\a", "C:\\repo\\b") == "../b"
    assert files.relative("C:\\repo", "D:\\other") == "D:/other"


def test_the_way_up_ends_at_the_drive_or_the_share():
    assert list(files.ancestors("C:\\repo\\a")) == ["C:\\repo\\a", "C:\\repo", "C:\\"]
    assert len(list(files.ancestors("\\\\host\\share\\repo"))) == 2


def test_a_scripts_folder_resolves_with_either_slash():
    assert files.resolve("C:\\repo", "packages/a") == files.resolve("C:\\repo", "packages\\a")
    assert files.is_within("C:\\", files.join("C:\\", "repo"))
    assert not files.is_within("C:\\repo", "C:\\repo2")


def test_workspace_globs_match():
    assert Workspaces(("packages/**",)).claims(
        files.relative("C:\\repo", "C:\\repo\\packages\\a\\b")
    )
