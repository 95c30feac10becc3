"""Matching `/`-separated paths against globs, as the managers' glob libraries do."""

import re
from collections.abc import Callable
from functools import lru_cache

from lclint import limits

_MAGIC = re.compile(r"[*?\[{(]")


def is_literal(pattern: str) -> bool:
    return _MAGIC.search(pattern) is None


@lru_cache(maxsize=4096)
def matcher(pattern: str, *, dot: bool = False) -> Callable[[str], object]:
    """With `dot`, wildcards also match names that start with one."""
    if is_literal(pattern) or len(re.findall(r"\*+", pattern)) > limits.GLOB_WILDCARDS:
        return pattern.__eq__
    if pattern.endswith("/*") and is_literal(pattern[:-1]):
        # By far the commonest form, and not worth the library's import.
        return re.compile(re.escape(pattern[:-1]) + ("[^/]+" if dot else "[^/.][^/]*")).fullmatch
    from wcmatch import glob

    flags = glob.GLOBSTAR | glob.BRACE | glob.EXTGLOB | glob.FORCEUNIX | (glob.DOTGLOB * dot)
    try:
        expressions, _ = glob.translate(pattern, flags=flags, limit=limits.GLOB_EXPANSIONS)
        return re.compile("|".join(expressions)).match
    except Exception:  # wcmatch exports no type for passing its limit
        return pattern.__eq__
