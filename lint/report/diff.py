"""`--diff`: changes as a unified diff."""

import re
from collections.abc import Iterable
from difflib import unified_diff

from lclint.engine.fixing import Change
from lclint.project.files import relative
from lclint.project.secrets import printable_text
from lclint.report.escaping import for_log, inert


def render(changes: Iterable[Change], cwd: str) -> str:
    lines = []
    for before, after in changes:
        name = inert(relative(cwd, after.path))
        mark = "\ufeff" if before.source.mark else ""
        old, new = (
            re.findall(r"[^\n]*\n|[^\n]+", mark + printable_text(each)) for each in (before, after)
        )
        has_secret = after.may_hold_tokens or printable_text(before) != before.text
        context = 0 if has_secret else 3
        for line in unified_diff(
            old, new, f"a/{name}" if old else "/dev/null", f"b/{name}", n=context
        ):
            text = line.removesuffix("\n").removesuffix("\r")
            ending = (
                line[len(text) :] if line.endswith("\n") else "\n\\ No newline at end of file\n"
            )
            lines.append(inert(text, keep="\t") + ending)
    return for_log("".join(lines))
