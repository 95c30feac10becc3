"""Tell where a text names a manager: as a command, or in some other way."""

import re
from functools import cache

from lclint.data import table
from lclint.grouping import grouped
from lclint.plan.runners.manager import Manager
from lclint.project.workspaces import LOCKFILES as OWNERS
from lclint.structs import Struct

ALL_LOCKFILES = frozenset(OWNERS)
# Of a manager's two lockfiles, the one with the shorter name is the usual one, and comes first.
LOCKFILES = grouped((OWNERS[name], name) for name in sorted(OWNERS, key=len))
OWN_FETCHERS = {"pnpm": ("pnpx", "pnx"), "bun": ("bunx",)}
_SHORT_NAMES = {"pnpm": ("pn",), "yarn": ("yarnpkg",)}
_NPM_INSTALL = r"""\bnpm[\s"',]+(?:-\S+\s+)*(?:ci|install|i|clean-install|prune|dedupe)\b"""
_GLOBAL = r"(?![^&|;]*\s(?:-g|--global)\b)"


def command_names(manager: Manager) -> tuple[str, ...]:
    name = manager.name
    return name, *_SHORT_NAMES.get(name, ()), *OWN_FETCHERS.get(name, ())


def operator_of(url: str) -> str:
    """Return the name that a registry's domain is registered under, such as `github`."""
    labels = url.partition("//")[2].partition("/")[0].split(".")
    return labels[-2] if len(labels) > 1 else ""


def is_public_registry(url: str) -> bool:
    return operator_of(url) in ("npmjs", "yarnpkg")


class Patterns(Struct, frozen=True):
    name: re.Pattern[str]  # the manager's name as a word of its own
    command: re.Pattern[str]  # the name where a command starts
    file: re.Pattern[str]  # a file, action or image of its own
    # What fails after the switch. npm comes with Node.js, so `npm run` goes on working.
    breaking: re.Pattern[str]


@cache
def patterns_of(manager: Manager) -> Patterns:
    words = "|".join(each for each in command_names(manager) if each != "pn")
    name = rf"(?:(?<![\w./@:$-])|--(?:use-)?)(?:{words})(?![\w./-]|:\S)"
    if manager.name != "npm":  # NPM_TOKEN is every manager's
        name += rf"|\b{manager.name.upper()}_[A-Z]"
    starts = r"""(?:^|["'`(&|;@]|[:=-]\s|\b(?:then|do|RUN|CMD|exec|corepack|\w+=\S*)\s)\s*"""
    command = rf"""{starts}(?:{words})(?:\s+["']?[\w$-]|\s*$|["'`],)"""
    signs = table("migration")["signs"][manager.name]
    files = "|".join(map(re.escape, (*LOCKFILES[manager.name], *signs)))
    breaking = _NPM_INSTALL + _GLOBAL if manager.name == "npm" else command
    return Patterns(*map(re.compile, (name, command, files, breaking)))
