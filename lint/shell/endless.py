"""Find commands that never end, and the parts of a script that `&` leaves running."""

from collections.abc import Iterator

from lclint.data import programs_of_kind, table
from lclint.project.entry import Span
from lclint.regex import Regex
from lclint.shell.actions import Program
from lclint.shell.analysis import Analysis
from lclint.shell.options import names
from lclint.shell.syntax import Feature, Group, Script, Sequence

_ENDS_AFTER_ALL = names("--help -h --version -v --smoke-test --run --exitcrash")
_IS_SENT_AWAY = Regex(r"(?:\s*+\d?[<>]++&?\s*+[^\s&;|]++)*+\s*+&(?![&>])").match  # past `>log`


def endless_kind(program: Program) -> str:
    """Return `watcher` or `server` for a program that runs until it is stopped, or else nothing."""
    name, arguments = program.name, program.arguments
    if not _ENDS_AFTER_ALL.isdisjoint(arguments):
        return ""
    subcommand = arguments[0] if arguments else ""
    if name in programs_of_kind("watchers") or (
        name in programs_of_kind("watch-with-flag") and _asks_to_watch(name, arguments)
    ):
        return "watcher"
    if subcommand in table("programs")["endless"].get(name, "").split():
        return "watcher" if subcommand == "watch" or name == "vitest" else "server"
    is_server = name in programs_of_kind("servers") or (name == "vite" and not arguments)
    return "server" if is_server else ""


def _asks_to_watch(name: str, arguments: tuple[str, ...]) -> bool:
    """True if a flag asks to watch.

    Of several such flags the last counts, as when a caller adds `--watch=false`.
    """
    watches = False
    for word, following in zip(arguments, (*arguments[1:], ""), strict=False):
        flag, _, value = word.partition("=")
        if name == "node" and not word.startswith("-"):
            break  # the rest is for the program
        is_short = name in programs_of_kind("watch-with-w") and flag in ("-w", "-cw", "-wc")
        if is_short or flag in ("--watch", "--watchAll", "--no-watch"):
            watches = flag != "--no-watch" and "false" not in (value, following)
    return watches


def background_parts(script: Script) -> list[Span]:
    """Return the parts that `&` leaves running and no `wait` follows."""
    if Feature.BACKGROUND not in script.features:
        return []
    waits = [c.span.start for c in script.commands if c.words and c.words[0].text == "wait"]
    parts = _before_ampersands(script.text, script.links)
    return [part for part in parts if part.end > max(waits, default=-1)]


def _before_ampersands(text: str, links: Sequence) -> Iterator[Span]:
    start = 0
    for link in links:
        node = link.node
        if link.operator in ("", ";", "&"):  # `a && b & c` sends both a and b away
            start = node.span.start
        if _IS_SENT_AWAY(text, node.span.end):
            yield Span(start, node.span.end)
        elif isinstance(node, Group):
            yield from _before_ampersands(text, node.body)


def stops_what_it_starts(analysis: Analysis) -> bool:
    """True if the script kills its own programs, or has a task runner do so when one ends."""
    for program in (each for each in analysis.all_actions() if isinstance(each, Program)):
        flags = table("programs")["stopping-flags"].get(program.name, "").split()
        if program.name in programs_of_kind("stoppers") or any(
            word in flags or (word[:1] == "-" != word[1:2] and any(f"-{c}" in flags for c in word))
            for word in program.arguments
        ):
            return True
    return False
