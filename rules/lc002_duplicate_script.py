import json
from collections.abc import Iterator
from functools import partial
from itertools import islice

from lclint import limits
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.fixes.draft import Draft
from lclint.project.document import Document
from lclint.project.entry import Entry, KeyPath
from lclint.project.place import Place
from lclint.regex import Regex

_IS_NAME = Regex(r"(?!_*comment)[\w@]").match


@rule(
    "LC002",
    "duplicate-script",
    what="Finds a script name, or `scripts` itself, that is given twice.",
    why="Only the last one counts. The other is dropped without a word, often after a merge.",
    managers="All.",
    exceptions="Quiet for comment keys such as `//`.",
    fix="It removes the hidden entry. Safe where both are the same, and unsafe where text is lost.",
    bad=[
        Example(
            {},
            files={"package.json": '{"scripts": {"test": "jest", "test": "vitest"}}'},
            unsafe_fixed={"test": "vitest"},
        ),
        Example(
            {},
            files={"package.json": '{"scripts": {"test": "jest", "t\\u0065st": "jest"}}'},
            fixed={"test": "jest"},
        ),
        Example(
            {},
            files={"package.json": '{"scripts": {"a": "x"}, "scripts": {"b": "y"}}'},
            unsafe_fixed={"b": "y"},
        ),
    ],
    good=[
        Example({"test": "vitest", "test:old": "jest"}),
        Example({}, files={"package.json": '{"scripts": {"//": "a", "//": "b"}}'}),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    document = subject.package.document
    if not _may_have_duplicates(subject):
        return
    top = [entry for entry in document.entries(()) if entry.key == "scripts"]
    for parent, entries in (((), top), (("scripts",), document.entries(("scripts",)))):
        last = {entry.key: entry for entry in entries}
        hidden = (entry for entry in entries if entry is not last[entry.key])
        for entry in islice(hidden, limits.SCRIPTS):
            if _IS_NAME(name := str(entry.key)):
                yield Problem(
                    "error" if _differ(document, entry, last[name]) else "warning",
                    f"`{name}` is given twice, and only the last one counts",
                    "remove one, or rename it",
                    Place(document, inner=entry.key_span, label="ignored"),
                    name if parent else None,
                    (Place(document, inner=last[name].key_span, label="this one counts"),),
                    partial(_remove, document, parent, entry, last[name]),
                )


def _may_have_duplicates(subject: Subject) -> bool:
    """False if the manifest surely has no duplicates, which spares most the search for spans."""
    document = subject.package.document
    before, _, after = document.text.partition('"scripts"')
    if document.syntax != "json" or '"scripts"' in after or "\\" in before:
        return True
    # With no brace or backslash in a command, each entry has four quotes.
    block, _, rest = after.partition("}")
    is_countable = block.count("{") == 1 and "\\" not in block and "\\" not in rest
    if is_countable:
        return block.count('"') != 4 * len(subject.package.scripts)
    return bool(document.problem or document.leniency) or _has_repeated_key(document.text)


def _has_repeated_key(text: str) -> bool:
    objects: list[list[tuple[str, object]]] = []
    json.loads(text, object_pairs_hook=objects.append, parse_int=str)
    return any(len(dict(pairs)) < len(pairs) for pairs in objects)


def _differ(document: Document, *entries: Entry) -> bool:
    return len({document.text[slice(*entry.value_span)] for entry in entries}) > 1


def _remove(document: Document, parent: KeyPath, hidden: Entry, kept: Entry) -> Iterator[Fix]:
    draft = Draft()
    draft.remove_shadowed(document, parent, hidden)
    if _differ(document, hidden, kept):
        draft.mark_unsafe("the ignored command may be the one that you want")
    yield draft.finish(f"Remove the ignored {hidden.key}", Intent())
