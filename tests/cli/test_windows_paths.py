"""The path helpers under Windows's rules, as far as `ntpath` can show them here."""

import ntpath
from types import SimpleNamespace

import pytest

from lclint.project import paths
from lclint.project.workspaces import Workspaces


@pytest.fixture(autouse=True)
def _windows(monkeypatch):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=ntpath, sep="\\"))


def test_paths_in_reports_have_forward_slashes():
    assert paths.relative("C:\\repo", "C:\\repo\\a b\\package.json") == "a b/package.json"
    assert paths.relative("C:\\repo\\a", "C:\\repo\\b") == "../b"
    assert paths.relative("C:\\repo", "D:\\other") == "D:/other"


def test_the_way_up_ends_at_the_drive_or_the_share():
    assert list(paths.ancestors("C:\\repo\\a")) == ["C:\\repo\\a", "C:\\repo", "C:\\"]
    assert len(list(paths.ancestors("\\\\host\\share\\repo"))) == 2


def test_a_scripts_folder_resolves_with_either_slash():
    assert paths.resolve("C:\\repo", "packages/a") == paths.resolve("C:\\repo", "packages\\a")
    assert paths.is_within("C:\\", paths.join("C:\\", "repo"))
    assert not paths.is_within("C:\\repo", "C:\\repo2")


def test_workspace_globs_match():
    assert Workspaces(("packages/**",)).claims(
        paths.relative("C:\\repo", "C:\\repo\\packages\\a\\b")
    )
