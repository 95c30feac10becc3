"""Match as minimatch does for ignore files: in any case, and dot files too."""

from functools import lru_cache

from lclint.project import globs


@lru_cache(maxsize=4096)
def matches(pattern: str, path: str, *, partial: bool = False, any_depth: bool = False) -> bool:
    """True if the pattern matches. With `partial`, `path` may be a folder on the way to a match.

    With `any_depth`, a pattern without a slash is held against the last name alone.
    """
    names = path.lower().split("/")
    last = [each for each in names if each][-1:]
    return any(
        _walks(parts, last if any_depth and len(parts) == 1 else names, partial=partial)
        for parts in alternatives(pattern.lower())
    )


@lru_cache(maxsize=4096)
def alternatives(pattern: str) -> list[list[str]]:
    """Return the pattern with its braces expanded, each split at its slashes."""
    expanded = globs.brace_expansions(pattern) or [pattern]
    return [each.replace("//", "/").split("/") for each in expanded]


def _walks(parts: list[str], names: list[str], *, partial: bool) -> bool:
    places = {0}  # how much of the pattern may be used up
    for index, name in enumerate(names):
        if len(parts) in places and index == len(names) - 1 and not name:
            return True  # a folder's trailing slash
        for place in range(min(places, default=0), len(parts) - 1):
            if place in places and parts[place] == "**":
                places.add(place + 1)
        reached = set()
        for place in places - {len(parts)}:
            if parts[place] == "**":
                reached |= {place, place + 1}
            elif parts[place] == name or (name and globs.matcher(parts[place], dot=True)(name)):
                reached.add(place + 1)
        places = reached
    return len(parts) in places or (partial and bool(places))
