"""The fix loop. It changes files in memory only."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.engine.verification import choose_fix
from lclint.project.document import Document


class Applied(NamedTuple):
    finding: Finding
    fix: Fix


class Change(NamedTuple):
    before: Document
    after: Document


def apply_fixes(checker: Checker, accepts: Callable[[Fix], bool]) -> list[Applied]:
    """Fix until nothing more can be fixed. Each fix lowers a count and raises none, so it ends."""
    first = checker.check("none")
    watched: set[str] = set()
    while True:
        applied, findings = [], first
        while fixed := _one_round(checker, findings, accepts, watched):
            applied += fixed
            findings = checker.check("none")
        # A fix is proved on the packages that it edits. Where one that it did not edit has come
        # to harm, start again, and hold every fix against that package too.
        harmed = {directory for directory, _ in _counts(findings) - _counts(first)} - watched
        if not harmed:
            return applied
        watched |= harmed
        undo(checker, applied)


def accepting(*, unsafe: bool) -> Callable[[Fix], bool]:
    return lambda fix: unsafe or not fix.unsafe_because


def undo(checker: Checker, applied: list[Applied]) -> None:
    for change in changes_of(applied):
        checker.session.files.put(change.before)


def _one_round(
    checker: Checker, findings: list[Finding], accepts: Callable[[Fix], bool], watched: set[str]
) -> list[Applied]:
    applied = []
    fixable = (each for each in findings if each.problem.fixes and each.suppressed_because is None)
    for directory in dict.fromkeys(each.subject.package.directory for each in fixable):
        while found := _next_fix(checker, directory, accepts, watched):
            for _, after in found.fix.changes:
                checker.session.files.put(after)
            found.finding.subject.forget()
            applied.append(found)
    return applied


def _next_fix(
    checker: Checker, directory: str, accepts: Callable[[Fix], bool], watched: set[str]
) -> Applied | None:
    """Safe fixes go first, so --unsafe-fixes only adds to what --fix does."""
    subject = checker.session.subject(directory)
    findings = checker.check_package(subject) if subject else []
    held = None
    for finding in findings:
        if finding.suppressed_because is None:
            choose_fix(checker.session, finding, findings, sorted(watched))
            if finding.fix and accepts(finding.fix):
                if not finding.fix.unsafe_because:
                    return Applied(finding, finding.fix)
                held = held or Applied(finding, finding.fix)
    return held


def _counts(findings: list[Finding]) -> Counter[tuple[str, str]]:
    """Without findings on the configuration: a fix may well leave a suppression unused."""
    return Counter(
        (each.subject.package.directory, each.rule.code)
        for each in findings
        if not each.is_about_suppression
    )


def changes_of(applied: list[Applied]) -> list[Change]:
    """Each file's first and last state."""
    changes: dict[str, Change] = {}
    for each in applied:
        for before, after in each.fix.changes:
            first = changes[after.path].before if after.path in changes else before
            changes[after.path] = Change(first, after)
    return list(changes.values())


def independent_groups(applied: list[Applied]) -> list[list[Applied]]:
    """Fixes that share a file must be written together; other groups stand alone."""
    leader: dict[str, str] = {}

    def find(path: str) -> str:
        while leader.setdefault(path, path) != path:
            path = leader[path]
        return path

    for each in applied:
        first = find(each.fix.changes[0][1].path)
        for _, after in each.fix.changes:
            leader[find(after.path)] = first
    groups: dict[str, list[Applied]] = {}
    for each in applied:
        groups.setdefault(find(each.fix.changes[0][1].path), []).append(each)
    return list(groups.values())
