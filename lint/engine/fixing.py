"""Run the fix loop. It changes files in memory only."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lclint.engine.checking import Checker
from lclint.engine.finding import Finding
from lclint.engine.problem import Fix
from lclint.engine.verification import choose_fix
from lclint.grouping import grouped
from lclint.project.document import Document


class Applied(NamedTuple):
    finding: Finding
    fix: Fix


class Change(NamedTuple):
    before: Document
    after: Document


def apply_fixes(checker: Checker, accepts: Callable[[Fix], bool]) -> list[Applied]:
    """Fix until nothing more can be fixed. Each fix lowers a count and raises none, so it ends."""
    first = checker.check(with_fixes=False)
    new = {_identity(each) for each in first if not each.is_old}
    checker.spared = {_identity(each) for each in first} - new
    watched: set[str] = set()
    while True:
        applied, findings = [], first
        while fixed := _one_round(checker, findings, accepts, watched):
            applied += fixed
            findings = checker.check(with_fixes=False)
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
    fixable = (each for each in findings if each.problem.fixes and _is_wanted(checker, each))
    folders = dict.fromkeys(each.subject.package.directory for each in fixable)
    with checker.session.keeping_facts():
        for directory in checker.progress(list(folders), "Fixing"):
            while fixed := _fix_package(checker, directory, accepts, sorted(watched)):
                applied += fixed
    return applied


def _fix_package(
    checker: Checker, directory: str, accepts: Callable[[Fix], bool], watched: list[str]
) -> list[Applied]:
    """Apply one package's fixes.

    Safe fixes go first, so --unsafe-fixes only adds to what --fix does.
    """
    subject = checker.session.subject(directory)
    findings = checker.check_package(subject) if subject else []
    pending = [each for each in findings if each.problem.fixes and _is_wanted(checker, each)]
    for index, each in enumerate(pending):
        choose_fix(checker.session, each, findings, watched)
        if each.fix and not each.fix.unsafe_because and accepts(each.fix):
            return _apply_from(checker, pending[index:], _safe(accepts), watched)
    return _apply_from(checker, [f for f in pending if f.fix and accepts(f.fix)], accepts, watched)


def _is_wanted(checker: Checker, finding: Finding) -> bool:
    return finding.is_reported and _identity(finding) not in checker.spared


def _safe(accepts: Callable[[Fix], bool]) -> Callable[[Fix], bool]:
    return lambda fix: not fix.unsafe_because and accepts(fix)


def _apply_from(
    checker: Checker, findings: list[Finding], accepts: Callable[[Fix], bool], watched: list[str]
) -> list[Applied]:
    """Apply the findings' fixes in turn.

    The first has its proof already. Each later one is proved on what the earlier ones left.
    """
    applied: list[Applied] = []
    for each in findings:
        finding = _proved_again(checker, each, watched) if applied else each
        if finding and finding.fix and accepts(finding.fix):
            for _, after in finding.fix.changes:
                checker.session.files.put(after)
            finding.subject.forget()
            applied.append(Applied(finding, finding.fix))
    return applied


def _proved_again(checker: Checker, earlier: Finding, watched: list[str]) -> Finding | None:
    """Return the same finding, with its fix, after other fixes have changed the package."""
    subject = checker.session.subject(earlier.subject.package.directory)
    if subject is None:
        return None
    related = subject.related_scripts(filter(None, [earlier.problem.script]))
    findings = checker.check_package(subject.limited_to(related))
    for each in findings:
        if _identity(each) == _identity(earlier) and each.is_reported:
            choose_fix(checker.session, each, findings, watched)
            return each
    return None


def _identity(finding: Finding) -> tuple[object, ...]:
    return finding.rule, finding.path, finding.problem.script, finding.problem.detail


def _counts(findings: list[Finding]) -> Counter[tuple[str, str]]:
    """Count the findings, but not the configuration's: a fix may leave a suppression unused."""
    return Counter(
        (each.subject.package.directory, each.rule.code)
        for each in findings
        if not each.is_about_suppression
    )


def changes_of(applied: list[Applied]) -> list[Change]:
    """Return each file's first and last state."""
    changes: dict[str, Change] = {}
    for each in applied:
        for before, after in each.fix.changes:
            first = changes[after.path].before if after.path in changes else before
            changes[after.path] = Change(first, after)
    return list(changes.values())


def independent_groups(applied: list[Applied]) -> list[list[Applied]]:
    """Group the fixes that share a file, since they must be written together."""
    leader: dict[str, str] = {}

    def find(path: str) -> str:
        while leader.setdefault(path, path) != path:
            path = leader[path]
        return path

    for each in applied:
        first = find(each.fix.changes[0][1].path)
        for _, after in each.fix.changes:
            leader[find(after.path)] = first
    return list(grouped((find(each.fix.changes[0][1].path), each) for each in applied).values())
