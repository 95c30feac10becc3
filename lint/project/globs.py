"""Match `/`-separated paths against globs, as the managers' glob libraries do."""

import re
from collections.abc import Callable
from functools import lru_cache, partial

from lclint import limits
from lclint.regex import Regex

_MAGIC = Regex(r"[*?\[{(]")
_ONLY_STARS = Regex(r"[\w@.:*-]+(?:/[\w@.:*-]+)*").fullmatch


def is_literal(pattern: str) -> bool:
    return _MAGIC.search(pattern) is None


def brace_expansions(pattern: str) -> list[str] | None:
    """Return the patterns that its braces stand for: none if it has none, and None if too many."""
    if "{" not in pattern:
        return []
    import bracex

    try:
        return bracex.expand(pattern, keep_escapes=True, limit=limits.GLOB_EXPANSIONS)
    except (bracex.ExpansionLimitException, RecursionError):
        return None


@lru_cache(maxsize=4096)
def matcher(pattern: str, *, dot: bool = False) -> Callable[[str], object]:
    """Compile a glob. With `dot`, wildcards also match names that start with one."""
    if is_literal(pattern) or len(re.findall(r"\*+", pattern)) > limits.GLOB_WILDCARDS:
        return pattern.__eq__
    if pattern.endswith("/*") and is_literal(pattern[:-1]) and "\\" not in pattern:
        return partial(_is_right_below, pattern[:-1], dot)
    if _ONLY_STARS(pattern):  # by far the commonest form, and not worth the library's import
        return re.compile(_stars_to_regex(pattern, dot=dot)).fullmatch
    from wcmatch import glob

    flags = glob.GLOBSTAR | glob.BRACE | glob.EXTGLOB | glob.FORCEUNIX
    flags |= glob.DOTGLOB if dot else 0
    try:
        expressions, _ = glob.translate(pattern, flags=flags, limit=limits.GLOB_EXPANSIONS)
        return re.compile("|".join(expressions)).match
    except Exception:  # wcmatch exports no type for passing its limit
        return pattern.__eq__


def _is_right_below(folder: str, dot: bool, path: str) -> bool:
    """True if a pattern such as `packages/*` names the folder.

    A monorepo may have dozens of them.
    """
    name = path[len(folder) :]
    is_child = path.startswith(folder) and name != "" and "/" not in name
    return is_child and (dot or not name.startswith("."))


def _stars_to_regex(pattern: str, *, dot: bool) -> str:
    visible = "" if dot else r"(?!\.)"
    name, parts, expression = f"{visible}[^/]+", pattern.split("/"), ""
    for index, part in enumerate(parts, 1):
        is_last = index == len(parts)
        if part == "**":
            expression += f"(?:{name}/)*{name}" if is_last else f"(?:{name}/)*"
        else:
            start = f"{visible}(?=[^/])" if part[0] == "*" else ""
            expression += start + "[^/]*".join(map(re.escape, re.split(r"\*+", part)))
            expression += "" if is_last else "/"
    return expression
