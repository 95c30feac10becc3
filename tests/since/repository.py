"""Real git repositories for the tests of --since."""

import os
import subprocess

from tests.support import lay

_SETTINGS = ("user.name=test", "user.email=test@example.invalid", "protocol.file.allow=always")


def git(folder, *arguments):
    own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    done = subprocess.run(
        ["git", *(word for each in _SETTINGS for word in ("-c", each)), *map(str, arguments)],
        cwd=folder,
        env=own | {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def commit(folder, files=None):
    git(lay(folder, files or {}), "add", "--all")
    git(folder, "commit", "--quiet", "--allow-empty", "--message", "change")
    return folder


def branched(folder, before, after=None, init=()):
    """A repository with `before` on main, and `after` laid over it on a branch, uncommitted."""
    folder.mkdir(parents=True, exist_ok=True)
    git(folder, "init", "--quiet", "--initial-branch", "main", *init)
    git(commit(folder, before), "checkout", "--quiet", "-b", "topic")
    return lay(folder, after or {})
