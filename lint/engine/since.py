"""Tell the findings that a change brings from those that its base has too."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher
from functools import cache, cached_property, partial

from lclint.config.baseline_file import BaselineEntry
from lclint.config.rule_set import SEVERITIES
from lclint.engine.base import Base, open_base
from lclint.engine.baseline import identity
from lclint.engine.checking import Checker, MarkOld
from lclint.engine.finding import Finding
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.errors import LclintError
from lclint.grouping import grouped
from lclint.project.files import Files
from lclint.project.paths import is_within, relative, resolve


class EarlierFindings:
    """The base's findings. A package is checked there only if it has a finding today."""

    def __init__(self, base: Base) -> None:
        self._base = base
        self._checker_for = cache(partial(Checker, paths=[], force_exclude=True))
        self._in_folder = cache(self._inspect)

    def mark(self, findings: list[Finding]) -> None:
        """Mark the findings that the base has too. Pass all findings of one package at once."""
        if not findings:
            return
        is_of_settings = findings[0].is_about_suppression
        earlier = self._unused_suppressions if is_of_settings else self._of(findings[0].subject)
        if not earlier:
            return
        spare = [(self._earlier_key(each), each) for each in earlier]
        pending = [(self._key(each), each) for each in findings]
        if len(dict(pending)) < len(pending):
            # Of several with one identity, the new one is that which has no twin.
            pending, spare = _unmatched(pending, spare, self._line_today)
            pending, spare = _unmatched(pending, spare, lambda each: each.problem.message)
        pending, spare = _unmatched(pending, spare, lambda each: None)
        # A script that no longer runs on install has lost its digest, and is still the same.
        _unmatched(pending, [(k._replace(commands=""), f) for k, f in spare], lambda each: None)

    def _line_today(self, finding: Finding) -> int | None:
        place, files = finding.problem.place, self._base.today.files
        if finding.subject.facts.project.files is files:
            return place.line
        today = files.text(self._base.moves.later_path(finding.path))
        return files.lasting.ask(_same_lines, place.document.text, today).get(place.line)

    def _of(self, subject: Subject) -> list[Finding]:
        moves, project = self._base.moves, subject.facts.project
        folder = moves.earlier_folder(subject.package.directory)
        found = self._in_folder(folder) if folder else []
        if subject.reports_project_files and folder != project.directory:
            # Another package may have answered for the project's settings and pipelines.
            earlier = self._base.unconfigured.projects.of(project.directory)
            is_same = earlier.directory == project.directory
            first = min((p.directory for p in earlier.packages() if is_same), default=folder)
            if first and first != folder:
                others = self._in_folder(first)
                return found + [f for f in others if f.path != f.subject.package.document.path]
        return found

    def _inspect(self, folder: str) -> list[Finding]:
        session = self._base.session_for(folder)
        subject = session.subject(folder)
        return self._checker_for(session).inspect(subject) if subject else []

    @cached_property
    def _unused_suppressions(self) -> list[Finding]:
        """Return the base's unused suppressions, which only a check of all its packages shows."""
        try:
            found = Checker(self._base.session, [self._base.top]).check(with_fixes=False)
        except LclintError:
            return []
        return [each for each in found if each.is_about_suppression]

    def _key(self, finding: Finding) -> BaselineEntry:
        base, folder = self._base, finding.subject.package.directory
        return self._identity(finding, base.files, base.moves.earlier_folder(folder) or folder)

    def _earlier_key(self, finding: Finding) -> BaselineEntry:
        """Return the identity that an earlier finding would have with today's names and folders."""
        base, package = self._base, finding.subject.package
        folder = base.moves.later_path(package.directory)
        entry = self._identity(finding, base.today.files, folder)
        words, root = entry.detail.split(" "), finding.subject.facts.project.directory
        if words[1:] and words[0] == package.name:
            words[0] = (base.today.files.package(folder) or package).name
        moved = (_moved(base, root, word) if "/" in word else word for word in words)
        return entry._replace(detail=" ".join(moved))

    def _identity(self, finding: Finding, others: Files, other_folder: str) -> BaselineEntry:
        """Return the baseline's identity, with the path as seen from the finding's package.

        A file that the other revision lacks may have been renamed, so its path counts for nothing.
        """
        folder = finding.subject.package.directory
        is_own = is_within(folder, finding.path)
        entry = identity(finding, folder if is_own else self._base.top)
        counterpart = resolve(other_folder, entry.path) if is_own else finding.path
        is_in_both = others.exists(counterpart) or others.exists(finding.path)
        return entry if is_in_both else entry._replace(path="")


@contextmanager
def earlier_findings(session: Session, ref: str, paths: list[str]) -> Iterator[MarkOld]:
    with open_base(session, ref, paths) as base:
        yield EarlierFindings(base).mark


def _moved(base: Base, root: str, word: str) -> str:
    """Return a word that may be a path from the project's root, as it would be written today."""
    path = resolve(root, word)
    later = base.moves.later_path(path)
    return word if later == path else relative(base.moves.later_path(root), later)


_Keyed = list[tuple[BaselineEntry, Finding]]


def _unmatched(
    pending: _Keyed, spare: _Keyed, likeness: Callable[[Finding], Hashable]
) -> tuple[_Keyed, _Keyed]:
    """Mark each pending finding that has a spare one like it. Return what is left of both."""
    lightest_first = sorted(spare, key=lambda pair: _weight(pair[1]))
    twins = grouped(((key, likeness(each)), each) for key, each in lightest_first)
    for key, each in sorted(pending, key=lambda pair: -_weight(pair[1])):
        like = twins.get((key, likeness(each)))
        if like and _weight(like[-1]) >= _weight(each):
            like.pop()
            each.is_old = True
    left = [(key, each) for (key, _), like in twins.items() for each in like]
    return [pair for pair in pending if not pair[1].is_old], left


def _weight(finding: Finding) -> int:
    """Return how much a finding counts. One that counts more than it did is new."""
    return -1 if finding.suppressed_because else SEVERITIES.index(finding.severity)


def _same_lines(before: str, after: str) -> dict[int, int]:
    """Map the number of each line that an edit has kept to its number afterwards."""
    old, new = ([line.strip() for line in text.split("\n")] for text in (before, after))
    blocks = SequenceMatcher(None, old, new).get_matching_blocks()
    return {each.a + n: each.b + n for each in blocks for n in range(1, each.size + 1)}
