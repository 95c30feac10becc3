"""Check a file as it stands in the editor."""

import os
from collections.abc import Mapping
from functools import cached_property

from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.fixing import Change, apply_fixes, changes_of
from lclint.engine.problem import Fix
from lclint.engine.run_settings import run_settings
from lclint.engine.session import Session
from lclint.fixes.ignores import suppressing
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.source import Source
from lclint.rules import all_rules
from lclint.server.hover import commands_that_run

_REASON = "TODO: say why this is intended."


class Buffers:
    """One look at the project: open files from the editor, all others from the disk."""

    def __init__(self, texts: Mapping[str, str], path: str) -> None:
        self._path = path
        self._session = Session(all_rules(), Options(), os.path.dirname(path))
        for each, text in texts.items():
            self._session.files.put(Document(each, Source(text.removeprefix("\ufeff"))))

    @cached_property
    def _checker(self) -> Checker:
        baseline = run_settings(self._session, self._path).load_baseline()
        return Checker(self._session, [self._path], force_exclude=True, baseline=baseline)

    def findings(self, *, with_fixes: bool) -> list[Finding]:
        found = self._checker.check(with_fixes=with_fixes)
        return [f for f in found if f.path == self._path and f.suppressed_because is None]

    def suppressed(self, finding: Finding) -> list[Change]:
        return list(suppressing(self._session, [finding], _REASON))

    def all_fixed(self, *, may_create_files: bool) -> list[Change]:
        """Apply every safe fix that edits this file. They stay in place for later questions."""

        def accepts(fix: Fix) -> bool:
            is_possible = may_create_files or not any(is_new(before) for before, _ in fix.changes)
            is_here = any(before.path == self._path for before, _ in fix.changes)
            return is_possible and is_here and not fix.unsafe_because

        return changes_of(apply_fixes(self._checker, accepts))

    def commands_at(self, offset: int) -> tuple[Document, Span, dict[str, list[str]]] | None:
        """Return the commands that run the script whose name stands at `offset`."""
        subject = self._session.subject(os.path.dirname(self._path))
        if subject is None or subject.package.document.path != self._path:
            return None
        for entry in subject.package.document.entries(("scripts",)):
            if entry.key in subject.scripts and offset in range(*entry.key_span):
                commands = commands_that_run(subject.facts, subject.package, str(entry.key))
                return subject.package.document, entry.key_span, commands
        return None


def is_new(document: Document) -> bool:
    return not document.text and not Files().is_on_disk(document.path)
