"""Write the difference between two texts, as replacements in the first."""

from difflib import SequenceMatcher
from itertools import accumulate

from lclint.fixes.edits.layout import smallest_edit
from lclint.project.entry import Span


def text_edits(before: str, after: str) -> list[tuple[Span, str]]:
    old, new = before.splitlines(keepends=True), after.splitlines(keepends=True)
    offsets = [0, *accumulate(map(len, old))]
    edits = []
    for kind, first, last, new_first, new_last in SequenceMatcher(None, old, new).get_opcodes():
        if kind != "equal":
            inner, added = smallest_edit("".join(old[first:last]), "".join(new[new_first:new_last]))
            edits.append((Span(offsets[first] + inner.start, offsets[first] + inner.end), added))
    return edits
