"""Settings for all tests, and the skipping of those that need what a Windows machine lacks."""

import functools
import gc
import os
import shutil
import sys
import tempfile

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_OPTIONAL_ON_WINDOWS = ("bash", "git", "sh")


@pytest.fixture(autouse=True)
def _plain_output(monkeypatch):
    streams = ("PYTHONIOENCODING", "PYTHONUNBUFFERED")
    for name in ("FORCE_COLOR", "NO_COLOR", "COLUMNS", "GITHUB_ACTIONS", *streams):
        monkeypatch.delenv(name, raising=False)


def pytest_configure():
    if sys.platform == "win32":
        _makes_symlinks()  # asked now, since the hook would see the attempt
        sys.addaudithook(_skip_for_what_is_missing)


def pytest_sessionfinish():
    # A worker of xdist sends itself SIGINT if it takes five seconds to end, as pytest's last
    # collection of a whole run's objects may.
    gc.freeze()


def _skip_for_what_is_missing(event, arguments):
    """Skip the running test when it makes a symlink or starts a program, and cannot here."""
    # Only a test's own calls count: pytest and lclint must cope with what is missing.
    if event not in ("os.symlink", "subprocess.Popen") or not _is_called_by_a_test():
        return
    if event == "os.symlink" and not _makes_symlinks():
        pytest.skip("needs symlinks, which Windows allows only in developer mode")
    if event == "subprocess.Popen":
        program = arguments[1].partition(" ")[0]
        if program in _OPTIONAL_ON_WINDOWS and not shutil.which(program):
            pytest.skip(f"needs {program}")


def _is_called_by_a_test():
    frame = sys._getframe()
    while frame.f_globals["__name__"].partition("._")[0] in (__name__, "pathlib", "subprocess"):
        frame = frame.f_back
    return frame.f_globals["__name__"].startswith("tests.")


@functools.cache
def _makes_symlinks():
    with tempfile.TemporaryDirectory() as folder:
        link = os.path.join(folder, "link")
        try:
            os.symlink("target", link)
        except OSError:
            return False
        return os.path.islink(link)  # Wine reports success and makes none
