"""Find the scripts that a pattern names."""

import re

from lclint.project import globs
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import Request

# A quantified group, or many quantifiers, could backtrack for minutes.
_RISKY_EXPRESSION = Regex(r"\)[*+{]|(?:[*+?].*?){7}")


def named_scripts(request: Request, package: Package) -> list[str]:
    if not request.is_pattern:
        return [request.script]
    return [name for name in package.scripts if names_script(request, name)]


def names_script(request: Request, name: str) -> bool:
    """True if the request asks for a script of this name, outright or by a pattern."""
    pattern = request.script
    if not request.is_pattern:
        return pattern == name
    if not pattern.startswith("/"):  # npm-run-all's globs have `:` where paths have `/`
        return bool(globs.matcher(pattern.replace(":", "/"), dot=True)(name.replace(":", "/")))
    if len(pattern) > 200 or _RISKY_EXPRESSION.search(pattern):
        return False
    try:
        return bool(re.search(pattern[1:-1], name[:100]))
    except (re.error, OverflowError):
        return False


def has_named(request: Request, package: Package) -> bool:
    return any(name in package.scripts for name in named_scripts(request, package))
