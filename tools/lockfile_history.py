"""Read what the lockfiles in a git clone say about install scripts, without checking them out."""

import posixpath
import subprocess
from collections.abc import Iterator
from pathlib import Path

from lclint.project.lockfiles import npm, pnpm
from lclint.project.lockfiles.graph import Locked
from lclint.project.source import ReadError

NPM, PNPM = "package-lock.json", "pnpm-lock.yaml"
_FIRST_MARKS = "2020-10-01"  # npm 7 began to write `hasInstallScript`
_SECONDS_APART = 30 * 24 * 3600
_MOST_LOCKFILES = 12  # of one repository, the nearest to its root
_MADE_UP = {"fixtures", "__fixtures__", "test", "tests", "__tests__", "node_modules"}


def git(clone: Path, *arguments: str, given: str = "") -> str:
    command = ["git", "-C", str(clone), *arguments]
    done = subprocess.run(command, input=given.encode(), capture_output=True, check=False)
    return done.stdout.decode(errors="replace")


def lockfile_paths(clone: Path, names: tuple[str, ...]) -> list[str]:
    """Return the lockfiles of the newest commit, the nearest to the root first."""
    paths = git(clone, "ls-tree", "-r", "--name-only", "HEAD").splitlines()
    found = (each for each in paths if posixpath.basename(each) in names)
    real = (each for each in found if _MADE_UP.isdisjoint(each.split("/")))
    return sorted(real, key=lambda each: (each.count("/"), each))[:_MOST_LOCKFILES]


def lockfiles_over_time(clone: Path) -> Iterator[tuple[str, list[Locked]]]:
    """Yield the name and the packages of each lockfile, as it was every month."""
    log = git(clone, "rev-list", "--first-parent", "--timestamp", f"--since={_FIRST_MARKS}", "HEAD")
    dated = (line.split() for line in reversed(log.splitlines()))
    commits = {int(time) // _SECONDS_APART: commit for time, commit in dated}.values()
    paths = {NPM, PNPM, *lockfile_paths(clone, (NPM, PNPM))}
    wanted = "".join(f"{commit}:{path} {path}\n" for commit in commits for path in sorted(paths))
    listing = git(clone, "cat-file", "--batch-check=%(objectname) %(rest)", given=wanted)
    for line in dict.fromkeys(listing.splitlines()):
        blob, _, path = line.partition(" ")
        if path in paths:
            name = posixpath.basename(path)
            yield name, marked_packages(name, git(clone, "show", blob))


def marked_packages(name: str, text: str) -> list[Locked]:
    """Return the registry's packages for which a lockfile says whether they have a script."""
    try:
        if name == NPM:
            found = npm.read(name, text, {}).packages if '"hasInstallScript"' in text else []
        elif pnpm.names_with_scripts(text):
            # pnpm 8 marks every optional package, since it has not fetched them all.
            found = [each for each in pnpm.read(name, text, {}).packages if not each.is_optional]
        else:
            found = []
    except (ReadError, AttributeError, LookupError, TypeError, ValueError):
        return []  # a history holds broken merges
    return [each for each in found if each.version and not each.source]
