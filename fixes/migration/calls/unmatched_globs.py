"""Find the globs on which the shell of Yarn 2+ fails, where sh hands them on as they are."""

from collections.abc import Iterator

from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Word

_QUOTED = Regex(r""""[^"]*"|'[^']*'|\\.|\$\([^()]*\)|\$\{[^{}]*\}|\$\*""")
_PLAIN_COMMAND = Regex(r"[\w@:=./* -]+").fullmatch
# These fail on a file that is not there, so a glob without a match stopped the script before, too.
_NEED_THEIR_FILES = frozenset(
    ("cat", "chmod", "cp", "ls", "mv", "tar", "gzip", "zip", "sh", "bash", "npm", "yarn", "attw")
)


def risky_globs(project: Project, package: Package, text: str) -> Iterator[tuple[Command, Word]]:
    """Yield the unquoted globs that match nothing in a fresh checkout."""
    for command in parse(text).commands if "*" in text else ():
        words = [word.text for word in command.words]
        if not words or words[0] in _NEED_THEIR_FILES or (words[0] == "rm" and not _forces(words)):
            continue
        for word in command.words[1:]:
            is_glob = "*" in _QUOTED.sub("", text[slice(*word.span)])
            if is_glob and not _matches(project, package, word.text):
                yield command, word


def in_sh(project: Project, package: Package, text: str) -> dict[Span, str]:
    """Return edits that hand each such `rm` to sh, which is there wherever `rm` is."""
    commands = (command for command, _ in risky_globs(project, package, text))
    spans = (Span(c.words[0].span.start, c.words[-1].span.end) for c in commands)
    return {
        span: f"sh -c '{written}'"
        for span in spans
        if (written := text[slice(*span)]).startswith("rm ") and _PLAIN_COMMAND(written)
    }


def _forces(words: list[str]) -> bool:
    return any(each.startswith("-") and "f" in each for each in words)


def _matches(project: Project, package: Package, pattern: str) -> bool:
    if "{" in pattern or "**" in pattern:  # it is enough that the fixed part is in the checkout
        pattern = pattern.partition("*")[0].partition("{")[0].rpartition("/")[0] or "."
    found = project.files.glob(package.directory, pattern)
    return any(not project.checkout.is_ignored(path) for path in found)
