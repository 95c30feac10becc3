"""Read patterns in the format of .dockerignore, which `COPY --exclude` shares."""

import posixpath
import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from lclint import limits
from lclint.regex import Regex

_PART = Regex(r"\*\*/?|\[(?:\\.|[^\]\\])+\]|\\.|.", re.DOTALL)
_WILDCARDS = {"*": "[^/]*", "?": "[^/]", "**": "(?:.*/)?", "**/": "(?:.*/)?"}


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
            if any(map(_matcher(pattern), paths)):
                return ignores
            if is_folder and not ignores:
                start, stars, _ = "/".join(pattern.split("/")[: len(parts)]).partition("**")
                if _matcher(start + stars)(path):
                    return False
        return False


@lru_cache(maxsize=1024)
def _matcher(pattern: str) -> Callable[[str], object]:
    """Compile a pattern as Docker does. It has no braces, and `**` stands for whole folders."""
    parts = _PART.findall(pattern)
    wildcards = [each for each in parts if each in _WILDCARDS or len(each) > 1]
    if not wildcards or sum(each[0] == "*" for each in wildcards) > limits.GLOB_WILDCARDS:
        return pattern.__eq__
    expressions = [_WILDCARDS.get(each) or _literal_or_class(each) for each in parts]
    if parts[-1] in ("**", "**/"):
        expressions[-1] = ".*"
    if wildcards == ["**"] == parts[:1]:  # before plain text alone, it is any start of a path
        expressions[0] = ".*"
    try:
        return re.compile("".join(expressions), re.DOTALL).fullmatch
    except re.error:  # Docker refuses to build with such a pattern
        return pattern.__eq__


def _literal_or_class(part: str) -> str:
    if len(part) < 3:
        return re.escape(part[-1])
    members = re.findall(r"\\.|.", part[1:-1], re.DOTALL)
    listed = "".join(each if each in ("^", "-") else re.escape(each[-1]) for each in members)
    return f"[{re.sub('-{2,}', '-', listed)}]"
