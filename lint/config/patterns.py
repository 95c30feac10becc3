"""Read the patterns of `exclude`, `paths` and `packages`."""

from collections.abc import Iterable

from lclint import limits
from lclint.errors import LclintError
from lclint.project.gitignore import IgnoreList


def path_patterns(patterns: Iterable[str], where: str) -> IgnoreList:
    """Compile patterns as in .gitignore, and with the `./` and braces of JavaScript's globs."""
    return IgnoreList([_anchored(each) for each in with_braces_expanded(patterns, where)])


def with_braces_expanded(patterns: Iterable[str], where: str) -> list[str]:
    """Expand the braces in the patterns.

    Each pattern is also kept as written: a template's folder may be named `{{name}}`.
    """
    return [each for pattern in patterns for each in (pattern, *_expansions(pattern, where))]


def _expansions(pattern: str, where: str) -> list[str]:
    if "{" not in pattern:
        return []
    import bracex

    try:
        return bracex.expand(pattern, keep_escapes=True, limit=limits.GLOB_EXPANSIONS)
    except (bracex.ExpansionLimitException, RecursionError):
        most = f"lclint's limit of {limits.GLOB_EXPANSIONS:,} patterns"
        raise LclintError(f"{where}: `{pattern[:60]}` expands to more than {most}") from None


def _anchored(pattern: str) -> str:
    negation, body = ("!", pattern[1:]) if pattern.startswith("!") else ("", pattern)
    if body in (".", "./"):
        return f"{negation}**"
    return negation + (body[1:] if body.startswith("./") else body)
