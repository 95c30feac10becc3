"""Write the difference between two texts, as a unified diff or as replacements in the first."""

import re
from collections.abc import Callable, Iterable
from difflib import SequenceMatcher, unified_diff
from itertools import accumulate
from operator import attrgetter

from lclint.engine.fixing import Change
from lclint.fixes.edits.layout import smallest_edit
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.paths import relative
from lclint.project.secrets import printable_text
from lclint.report.escaping import for_log, inert


def render(changes: Iterable[Change], cwd: str) -> str:
    lines = []
    for change in changes:
        name = inert(relative(cwd, change.after.path))
        shown = _diff(change, name, printable_text, 3)
        # Without the lines around it, a patch still applies where those hold a secret.
        has_secret = any(printable_text(each) != each.text for each in change)
        shows_secret = has_secret and shown != _diff(change, name, attrgetter("text"), 3)
        if change.after.may_hold_tokens or shows_secret:
            shown = _diff(change, name, printable_text, 0)
        for line in shown:
            text = line.removesuffix("\n").removesuffix("\r")
            ending = (
                line[len(text) :] if line.endswith("\n") else "\n\\ No newline at end of file\n"
            )
            lines.append(inert(text, keep="\t") + ending)
    return for_log("".join(lines))


def _diff(change: Change, name: str, text_of: Callable[[Document], str], context: int) -> list[str]:
    mark = "\ufeff" if change.before.source.mark else ""
    old, new = (re.findall(r"[^\n]*\n|[^\n]+", mark + text_of(each)) for each in change)
    return list(unified_diff(old, new, f"a/{name}" if old else "/dev/null", f"b/{name}", n=context))


def text_edits(before: str, after: str) -> list[tuple[Span, str]]:
    old, new = before.splitlines(keepends=True), after.splitlines(keepends=True)
    offsets = [0, *accumulate(map(len, old))]
    edits = []
    for kind, first, last, new_first, new_last in SequenceMatcher(None, old, new).get_opcodes():
        if kind != "equal":
            inner, added = smallest_edit("".join(old[first:last]), "".join(new[new_first:new_last]))
            edits.append((Span(offsets[first] + inner.start, offsets[first] + inner.end), added))
    return edits
