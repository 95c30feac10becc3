"""Read patterns in the format of .dockerignore, which `COPY --exclude` shares."""

import posixpath
from collections.abc import Iterable

from lclint.project import globs


class DockerIgnore:
    """Unlike those of .gitignore, all patterns start at the top, and any can be taken back."""

    def __init__(self, lines: Iterable[str] = ()) -> None:
        kept = (line.strip() for line in lines if line.strip() and line[0] != "#")
        self._patterns = [
            (posixpath.normpath(line.removeprefix("!").strip()).lstrip("/"), line[0] != "!")
            for line in kept
        ]

    def __bool__(self) -> bool:
        return bool(self._patterns)

    def ignores(self, path: str, *, is_folder: bool) -> bool:
        """True if the path is left out.

        `path` is relative. A folder stays where something in it may be taken back.
        """
        parts = path.split("/")
        paths = ["/".join(parts[:depth]) for depth in range(1, len(parts) + 1)]
        for pattern, ignores in reversed(self._patterns):
            if any(_matches(pattern, each) for each in paths):
                return ignores
            head = pattern.split("/")[: len(parts)]
            if is_folder and not ignores and _matches("/".join(head), path):
                return False
        return False


def _matches(pattern: str, path: str) -> bool:
    if pattern.startswith("**") and pattern[2:3] not in ("", "/"):  # `**.md` crosses folders
        pattern = f"**/{pattern[1:]}"
    return bool(globs.matcher(pattern, dot=True)(path))
