"""Respell the commands of PowerShell and cmd.exe that change the folder or a variable.

A call to a manager reads the same in every shell. Any other command stays as it is, and so counts
as an unknown program.
"""

import re

from lclint.pipelines.model import Locator
from lclint.pipelines.values import fill
from lclint.regex import Regex

_START = r"(?:^|(?<=[;&(]))[ \t]*"
_PART = Regex(
    rf"{_START}(?:(?P<enter>(?:set|push)-location|sl|cd|chdir|pushd)(?: +(?:-\w*path|/d))?(?= )"
    r"|(?P<leave>pop-location)\b"
    r"|\$env:(?P<assigned>\w+) *(?P<adds>\+?)= *"
    r"""|(?P<set>set)(?= +"?\w+=)"""
    r"|(?P<call>call) +(?=\w))"
    r"|\$env:(?P<variable>\w+)|%(?P<percent>[a-z_]\w+)%"
    r"|(?P<continued>(?<= )[`^])(?=\n)|(?P<slash>\\)(?=[\w.@$*-])",
    re.IGNORECASE | re.MULTILINE,
)
_SPELLINGS = {
    "enter": "cd",
    "leave": "popd",
    "set": "export",
    "call": " ",
    "continued": "\\",
    "slash": "/",
}


def as_posix(command: str, locator: Locator) -> tuple[str, Locator]:
    return fill(command, locator, _PART, _respelled)


def _respelled(match: re.Match[str]) -> str:
    if name := match["assigned"]:
        return f"export {name.upper()}=" + (f"${{{name.upper()}}}" if match["adds"] else "")
    if name := match["variable"] or match["percent"]:
        return f"${{{name.upper()}}}"
    return _SPELLINGS[match.lastgroup or ""]
