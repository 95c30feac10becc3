"""Tell whether a command's failure ends the shell that runs it."""

from itertools import pairwise

from lclint.project.entry import Span
from lclint.shell.syntax import Command, Script


def failure_ends(script: Script, command: Span, *, stops: bool) -> bool:
    """True if no other line runs after the command has failed.

    `stops` says that the shell was started with `-e`.
    """
    for earlier in script.commands:
        if earlier.span.end <= command.start and (switch := _sets_errexit(earlier)) is not None:
            stops = switch
    later = (link for link in script.links if link.node.span.start >= command.end)
    return stops or all(link.operator != ";" for link in later)


def _sets_errexit(command: Command) -> bool | None:
    words = [word.text for word in command.words]
    if words[:1] != ["set"]:
        return None
    switch = None
    for flags, following in pairwise([*words[1:], ""]):
        is_named = flags.endswith("o") and following == "errexit"
        if flags[:1] in ("-", "+") and ("e" in flags or is_named):
            switch = flags[0] == "-"
    return switch
