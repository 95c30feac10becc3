"""Find the variables that a step hands to later ones, through GITHUB_ENV and GITHUB_PATH."""

import re
from typing import NamedTuple

from lclint.pipelines.model import Environment, RunStep
from lclint.project.checkout import MODULES
from lclint.regex import Regex
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Script
from lclint.shell.words import has_word, words_of

_ENV_FILE, _PATH_FILE = "GITHUB_ENV", "GITHUB_PATH"
VALUE_FILES = frozenset({_ENV_FILE, "GITHUB_OUTPUT"})  # each line is `name=value`
RUNNER_FILES = VALUE_FILES | {"GITHUB_STEP_SUMMARY"}  # only the runner reads them
_SETS_NAME = Regex(r"(?<![\w$-])([A-Za-z_]\w*)(?:=|<<)")
_OUTSIDE_CHECKOUT = Regex(r"/|~|\$\{?(?:HOME|RUNNER_TEMP)\b").match


class Exports(NamedTuple):
    variables: Environment
    has_others: bool = False  # it may set variables whose names it does not spell out


def exports_of(step: RunStep) -> Exports:
    text = step.command
    if not has_word(text, {_ENV_FILE, _PATH_FILE}):
        return Exports({})
    script = parse(text)
    variables: dict[str, str | None] = {}
    folders = _lines_written(script, _PATH_FILE)
    if folders is None or not all(_is_plain_folder(line) for _, line in folders):
        variables["PATH"] = None
    lines = _lines_written(script, _ENV_FILE)
    if lines is None:
        names = [name for name in _SETS_NAME.findall(text) if name != _ENV_FILE]
        return Exports(variables | dict.fromkeys(names), has_others=not names)
    first_level = {link.node for link in script.links if link.operator in ("", ";")}
    has_others = False
    for command, line in lines:
        name, equals, value = line.partition("=")
        if equals and name.isidentifier():
            is_sure = command in first_level and not (step.condition or _may_exit(script))
            is_literal = not any(word.is_computed for word in command.words) and "\\" not in value
            variables[name] = value if is_sure and is_literal else None
        elif started := _SETS_NAME.match(line):  # a value of several lines follows
            variables[started[1]] = None
        else:
            has_others |= "$" in name and not any("<<" in each for _, each in lines)
    return Exports(variables, has_others)


def _lines_written(script: Script, file: str) -> list[tuple[Command, str]] | None:
    """Return each `echo` into one of the runner's files, or None if something else writes to it."""
    found = [
        (command, " ".join(word.text for word in command.words[1:]))
        for command in script.commands
        if any(file in words_of(each.path) for each in command.redirects)
        and [word.text for word in command.words[:1]] == ["echo"]
        and script.text[command.span.end :].lstrip(" ")[:1] == ">"
        and not re.match(r"\s*-", script.text[command.words[0].span.end :])
    ]
    uncommented = re.sub(r"(?m)^\s*#.*", "", script.text)
    return found if len(found) == words_of(uncommented).count(file) else None


def _is_plain_folder(written: str) -> bool:
    """True for a folder that holds neither the project's programs nor its dependencies'."""
    return bool(_OUTSIDE_CHECKOUT(written)) and MODULES not in written.split("/")


def _may_exit(script: Script) -> bool:
    return any(word.text == "exit" for command in script.commands for word in command.words[:1])
