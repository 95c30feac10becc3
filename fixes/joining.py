"""Join two scripts with `&&`, and split one there, without changing what they mean."""

from collections.abc import Iterable
from functools import lru_cache

from lclint.data import programs_of_kind
from lclint.project.entry import Span
from lclint.shell.options import names
from lclint.shell.parser import parse
from lclint.shell.syntax import Feature, Script
from lclint.structs import Struct

# These change the shell itself. cmd.exe has them too, and its parentheses do not contain them.
_LEAKS_EVERYWHERE = names("cd chdir pushd popd exit set")
_RUNS_TO_THE_END = frozenset({Feature.COMMENT, Feature.HEREDOC})


class Joined(Struct, frozen=True):
    text: str
    takes_arguments: bool  # whether words appended to it still reach the second script


def fits(text: str, *, leading: bool) -> bool:
    """True if the script can be the first part of a joined script, or else the last."""
    return (join(text, "true") if leading else join("true", text)) is not None


def join(first: str, second: str) -> Joined | None:
    """Join two scripts.

    `second` runs if `first` succeeds, in the state that it would have had alone.
    """
    if not (first.strip() and second.strip()):
        return Joined(first.strip() or second, takes_arguments=not first.strip())
    head, tail = parse(first.strip()), parse(second.strip())
    leaks = head.features & _RUNS_TO_THE_END or _programs(head) & _LEAKS_EVERYWHERE
    if leaks or not (_is_whole(head) and _is_whole(tail)):
        return None
    # sh reads `a || b && c` as `(a || b) && c`, but cmd.exe as `a || (b && c)`.
    is_bare = _is_one_chain(head) and not _changes_shell(head)
    start = head.text if is_bare else _in_parentheses(head.text)
    if _is_one_chain(tail):
        return Joined(f"{start} && {tail.text}", takes_arguments=True)
    if tail.features & _RUNS_TO_THE_END:
        return None
    return Joined(f"{start} && {_in_parentheses(tail.text)}", takes_arguments=False)


@lru_cache(maxsize=1024)
def split(text: str) -> tuple[Span, ...]:
    """Return the parts of `a && b && c`, or the whole where they depend on each other."""
    script = parse(text)
    is_plain = (
        _is_whole(script) and _is_one_chain(script) and not script.features & _RUNS_TO_THE_END
    )
    if not is_plain or _changes_shell(script) or _programs(script) & _LEAKS_EVERYWHERE:
        return (Span(0, len(text)),)
    cuts = [text.rfind("&&", 0, link.node.span.start) for link in script.links[1:]]
    starts, ends = [0, *(cut + 2 for cut in cuts)], [*cuts, len(text)]
    return tuple(map(Span, starts, ends))


def commands(text: str) -> list[str]:
    """Return the text of each part."""
    return [text[start:end].strip() for start, end in split(text)]


def overlap(first: str, second: str) -> int:
    """Return how many parts at the end of `first` stand at the start of `second` too."""
    head, tail = commands(first), commands(second)
    return next((n for n in range(min(len(head), len(tail)), 0, -1) if head[-n:] == tail[:n]), 0)


def rejoin(text: str, parts: Iterable[Span]) -> str:
    return " && ".join(text[start:end].strip() for start, end in parts)


def _is_whole(script: Script) -> bool:
    return bool(script.links) and not script.text.rstrip().endswith("\\")


def _is_one_chain(script: Script) -> bool:
    is_ended = script.text.rstrip().endswith((";", "&"))
    return not is_ended and all(link.operator in ("", "&&") for link in script.links)


def _changes_shell(script: Script) -> bool:
    only_assigns = any(not command.words for command in script.commands)
    assigns_default = (
        any(variable.has_default for variable in script.variables) and ":=" in script.text
    )
    leaks = _programs(script) & programs_of_kind("changing-a-posix-shell")
    return only_assigns or assigns_default or bool(leaks)


def _programs(script: Script) -> set[str]:
    return {command.words[0].text for command in script.commands if command.words}


def _in_parentheses(text: str) -> str:
    # `((` starts arithmetic in bash.
    return f"( {text} )" if text.startswith("(") else f"({text})"
