"""The scripts that a pattern names."""

import re

from lclint.project import globs
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import Request

# A quantified group, or many quantifiers, could backtrack for minutes.
_RISKY_EXPRESSION = Regex(r"\)[*+{]|(?:[*+?].*?){7}")


def named_scripts(request: Request, package: Package) -> list[str]:
    pattern = request.script
    if not request.is_pattern:
        return [pattern]
    if pattern.startswith("/"):
        if len(pattern) > 200 or _RISKY_EXPRESSION.search(pattern):
            return []
        try:
            return [name for name in package.scripts if re.search(pattern[1:-1], name[:100])]
        except (re.error, OverflowError):
            return []
    # npm-run-all's globs have `:` where paths have `/`.
    matches = globs.matcher(pattern.replace(":", "/"), dot=True)
    return [name for name in package.scripts if matches(name.replace(":", "/"))]


def has_named(request: Request, package: Package) -> bool:
    return any(name in package.scripts for name in named_scripts(request, package))
