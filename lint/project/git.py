"""Ask git for the objects of a repository. No other code starts a program.

The commands that are run write nothing, and apply no filter.
"""

import contextlib
import os
import shutil
import subprocess
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from lclint import limits
from lclint.errors import LclintError

_OPTIONS = ("--no-pager", "-c", "core.fsmonitor=false", "-c", f"core.hooksPath={os.devnull}")
_VARIABLES = {
    # A partial clone would fetch what it lacks. A git that does not know the first variable
    # starts the fetch, and the second then denies it every transport.
    "GIT_NO_LAZY_FETCH": "1",
    "GIT_ALLOW_PROTOCOL": "none",
    "GIT_OPTIONAL_LOCKS": "0",
    "GIT_TERMINAL_PROMPT": "0",
}
# A git hook sets these for its own repository, which is not that of a submodule.
_OF_ONE_REPOSITORY = ("GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE")
# So many names fit into the smallest pipe, so that writing them never waits for git.
_AT_ONCE = 50
# A clone of one branch fetches no other unless it is told to.
_ALL_REFS = '--tags origin "+refs/heads/*:refs/remotes/origin/*"'
_DEEPEN = (
    f"run `git fetch --unshallow {_ALL_REFS}`, or set `fetch-depth: 0` on actions/checkout "
    "or `GIT_DEPTH: 0` in GitLab"
)


class UnreadableBaseError(Exception):
    """The base is incomplete or too large. No reader may take this for a fault of one file."""


class GitObject(NamedTuple):
    id: str
    content: bytes  # only its start, if `size` is above the limit that was asked for
    size: int


class Git:
    """The repository whose working tree is at `top`. Close it when done."""

    def __init__(self, top: str) -> None:
        self._command = [_program(), *_OPTIONS, "-C", top]
        own = {name: value for name, value in os.environ.items() if name not in _OF_ONE_REPOSITORY}
        self._environment = own | _VARIABLES
        self._reader: subprocess.Popen[bytes] | None = None

    def close(self) -> None:
        if reader := self._reader:
            self._reader = None
            reader.kill()
            with contextlib.suppress(OSError):
                reader.communicate()

    def merge_base(self, ref: str) -> str:
        """Return the commit at which the working tree's history parts from that of `ref`."""
        if not (ref and ref.isprintable()) or ref.startswith(("-", "^")):
            raise LclintError(f"--since takes a branch, a tag or a commit, not `{ref}`")
        # While a merge is under way, the working tree holds both of its sides.
        heads = ["HEAD", *(["MERGE_HEAD"] if self.object("MERGE_HEAD") else [])]
        found = self._run("merge-base", ref, *heads)
        if found.returncode and ref == "HEAD" and self._run("rev-parse", "--git-dir").stdout:
            found = self._run("hash-object", "-t", "tree", "--stdin")  # no commit yet: no files
        if found.returncode:
            raise LclintError(f"--since {ref}: {self._why_no_base(ref)}")
        return found.stdout.decode().strip()

    def _why_no_base(self, ref: str) -> str:
        asked = self._run("rev-parse", "--is-shallow-repository")
        if asked.returncode:
            said = " ".join(asked.stderr.decode(errors="replace").split())
            return f"git cannot read the repository: {said.removeprefix('fatal: ')}"
        is_shallow = asked.stdout.strip() == b"true"
        if not self.object("HEAD"):
            return "this branch has no commit yet; commit first, or leave --since out"
        if self.object(f"{ref}^{{commit}}"):
            if is_shallow:
                return f"this shallow clone lacks the commit that the branch starts from; {_DEEPEN}"
            return "it has no commit in common with HEAD; name the branch that this one starts from"
        if self.object(f"origin/{ref}^{{commit}}"):
            return f"git knows no such branch, tag or commit; did you mean `origin/{ref}`?"
        if is_shallow:
            return f"this shallow clone has no such branch, tag or commit; {_DEEPEN}"
        return f"git knows no such branch, tag or commit; run `git fetch {_ALL_REFS}`"

    def lists(self, path: str, tags: str) -> bool:
        """True if `git ls-files -t` gives one of the tags to a file at or below the path."""
        starts, files = (os.fsencode(f"{tag} {path}/") for tag in tags), self._files
        return any(
            files[bisect_left(files, each, hi=len(files) - 1)].startswith(each) for each in starts
        )

    @cached_property
    def _files(self) -> list[bytes]:
        """Return the files that are tracked or not ignored, each as `TAG PATH/`, in order."""
        listed = self._run("ls-files", "-zt", "--cached", "--others", "--exclude-standard")
        if listed.returncode:
            raise UnreadableBaseError("git cannot list the files; `git status` says why")
        return sorted(each + b"/" for each in listed.stdout.split(b"\0"))

    def object(self, name: str, limit: int = limits.TREE_BYTES) -> GitObject | None:
        return self._ask([name], limit)[0]

    def objects(self, names: Sequence[str]) -> Iterator[GitObject | None]:
        """Yield each named object, or None for one that has to be asked for by itself."""
        for start in range(0, len(names), _AT_ONCE):
            yield from self._ask(names[start : start + _AT_ONCE], limits.TREE_BYTES)

    def _ask(self, names: Sequence[str], limit: int) -> list[GitObject | None]:
        reader = self._reader = self._reader or self._start("cat-file", "--batch")
        found: list[GitObject | None] = []
        if reader.stdin and reader.stdout:
            with contextlib.suppress(OSError):
                reader.stdin.write(os.fsencode("".join(f"{name}\n" for name in names)))
                reader.stdin.flush()
                while len(found) < len(names) and (header := reader.stdout.readline().split()):
                    if not header[-1].isdigit():
                        found.append(None)
                        continue
                    size = int(header[-1])
                    content = reader.stdout.read(min(size, limit) + 1)
                    if size > limit or len(content) > size:  # or else git has ended halfway
                        found.append(GitObject(header[0].decode(), content[:-1], size))
                    if size > limit:
                        self.close()
                        break
        if len(found) < len(names):  # some versions of git end at an object that they may not fetch
            self.close()
        return found + [None for _ in names[len(found) :]]

    def _run(self, *arguments: str) -> "subprocess.CompletedProcess[bytes]":
        with self._start(*arguments, errors=subprocess.PIPE) as process:
            output, errors = process.communicate()
        return subprocess.CompletedProcess(arguments, process.returncode, output, errors)

    def _start(
        self, *arguments: str, errors: int = subprocess.DEVNULL
    ) -> "subprocess.Popen[bytes]":
        try:
            return subprocess.Popen(
                [*self._command, *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=self._environment,
            )
        except OSError as error:
            raise LclintError(f"--since cannot start git: {error.strerror}") from None


def _program() -> str:
    """Return the path of git. The working folder is not searched, since it is the project's."""
    name = "git.exe" if os.name == "nt" else "git"
    paths = (os.path.join(each, name) for each in os.get_exec_path() if os.path.isabs(each))
    if found := next(filter(shutil.which, paths), None):
        return found
    raise LclintError("--since needs git, which is not on the PATH; install it")
