"""Files that the disk refuses, and names that only some disks have."""

import errno
import ntpath
import os
from unittest import mock

import pytest

from lclint.project import named_paths
from lclint.project.disk import Disk
from lclint.project.files import Files
from lclint.project.source import ReadError
from tests.support import findings, lay, manifest


def deny(monkeypatch, function, name):
    """Refuse one name, as a mode would for any user but root."""
    real = getattr(os, function)

    def guarded(path, *arguments, **options):
        if os.path.basename(path) == name:
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(os, function, guarded)


def test_a_folder_with_an_invalid_name_cannot_be_listed(tmp_path):
    with pytest.raises(ReadError, match="its name is not valid"):
        Disk().children(f"{tmp_path}/a\0b")


def test_a_folder_that_cannot_be_opened_is_called_no_file(tmp_path, monkeypatch):
    deny(monkeypatch, "open", tmp_path.name)  # as Windows does for each folder
    with pytest.raises(ReadError, match="it is not a regular file"):
        Disk().read(str(tmp_path), 100, head=False)


def test_a_file_in_a_closed_folder_may_be_there(tmp_path, monkeypatch):
    path = str(tmp_path / "package.json")
    assert not Files().is_on_disk(path)
    deny(monkeypatch, "stat", "package.json")
    deny(monkeypatch, "lstat", "package.json")
    assert Files().is_on_disk(path)


def test_the_search_for_mentions_goes_on_past_an_unreadable_file(tmp_path, monkeypatch):
    own = manifest({"prebuild": "node generate.js", "build": "tsc"})
    lay(tmp_path, {"package.json": own, "a.md": "", "b.md": "Run `npm run prebuild`.\n"})
    deny(monkeypatch, "open", "a.md")
    [finding] = findings(tmp_path)
    assert "b.md" in str(finding)


def test_a_drive_s_letter_becomes_a_capital(monkeypatch):
    monkeypatch.setattr(named_paths, "ancestors", lambda path: [path])
    monkeypatch.setattr(named_paths, "os", mock.Mock(path=ntpath))
    assert named_paths.named_path("c:\\") == "C:\\"


def test_a_short_name_of_windows_becomes_the_long_one(tmp_path, monkeypatch):
    class WithShortNames(Files):
        def real_path(self, path):
            return path.replace("PROGRA~1", "Program Files")

        def exists(self, path):
            return os.path.exists(self.real_path(path.replace("progra~1", "PROGRA~1")))

    (tmp_path / "Program Files").mkdir()
    monkeypatch.setattr(named_paths, "Files", WithShortNames)
    assert named_paths.named_path("PROGRA~1", str(tmp_path)) == str(tmp_path / "Program Files")
