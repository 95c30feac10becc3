"""Check that an edit loses no command. This reads the text alone, and no plan."""

import os
from collections.abc import Container, Iterable

from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.shell.parser import parse
from lclint.shell.syntax import Feature

Words = tuple[str, ...]


def lost_commands(
    changes: Iterable[tuple[Document, Document]], removed: Container[Words]
) -> list[str]:
    """Return the commands that are in no script after the edit, and that it does not name."""
    lost = []
    for before, after in changes:
        if before.path.endswith(MANIFEST_NAMES):
            old, new = _scripts(before), _scripts(after)
            gone = {words for text in old - new for words in commands_in(text)}
            # A command most often moves to a script that the edit wrote, so those come first.
            for text in (*(new - old), *(new & old)):
                if not gone:
                    break
                gone.difference_update(commands_in(text))
            lost += sorted(" ".join(words) for words in gone if words not in removed)
    return lost


def commands_in(text: str, within: Iterable[Span] | None = None) -> list[Words]:
    """Return the words of each command, or of those that overlap one of the spans."""
    script, spans = parse(text), [Span(0, len(text))] if within is None else list(within)
    if Feature.UNPARSED in script.features:
        return [(text.strip(),)]
    return [
        tuple(word.text for word in command.words)
        for command in script.commands
        if command.words
        and any(start <= command.span.end and command.span.start <= end for start, end in spans)
    ]


def _scripts(document: Document) -> set[str]:
    return set(Package(os.path.dirname(document.path), document).scripts.values())
