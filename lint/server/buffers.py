"""Checking a manifest as it stands in the editor."""

import os
from collections.abc import Mapping

from lclint.config.settings import Options
from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.run_settings import run_settings
from lclint.engine.session import Session
from lclint.facts.triggers import commands_that_run
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.source import Source
from lclint.rules import all_rules


class Buffers:
    """One look at the project: open files from the editor, all others from the disk."""

    def __init__(self, texts: Mapping[str, str], path: str) -> None:
        self._path = path
        self._session = Session(all_rules(), Options(), os.path.dirname(path))
        for each, text in texts.items():
            self._session.files.put(Document(each, Source(text.removeprefix("\ufeff"))))

    def findings(self, *, with_fixes: bool) -> list[Finding]:
        baseline = run_settings(self._session, self._path).load_baseline()
        checker = Checker(self._session, [self._path], baseline=baseline)
        if self._session.configuration.is_excluded(self._path) or "node_modules" in self._path:
            return []
        found = checker.check("with edits" if with_fixes else "none")
        return [f for f in found if f.path == self._path and f.suppressed_because is None]

    def commands_at(self, offset: int) -> tuple[Document, Span, dict[str, list[str]]] | None:
        """For the script whose name stands at `offset`, the commands that run it."""
        subject = self._session.subject(os.path.dirname(self._path))
        for entry in subject.package.document.entries(("scripts",)) if subject else ():
            if subject and entry.key in subject.scripts and offset in range(*entry.key_span):
                commands = commands_that_run(subject.facts, subject.package, str(entry.key))
                return subject.package.document, entry.key_span, commands
        return None
