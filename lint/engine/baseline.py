"""Hold findings against a baseline, so that only new ones fail."""

import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator

from lclint.config.baseline_file import BaselineEntry
from lclint.engine.finding import Finding
from lclint.engine.scope import Scope
from lclint.engine.session import Session
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import is_within, relative, resolve


class Baseline:
    def __init__(self, path: str, entries: Iterable[BaselineEntry]) -> None:
        self.path = path
        self.entries = Counter(entries)
        self._root = os.path.dirname(path)

    def apply(self, findings: list[Finding]) -> None:
        """Mark the findings that the baseline holds. Pass all findings of one package at once."""
        seen: Counter[BaselineEntry] = Counter()
        for finding in findings:
            if finding.suppressed_because is None:
                key = identity(finding, self._root)
                seen[key] += 1
                if seen[key] <= self.entries[key]:
                    finding.suppressed_because = "It is in the baseline."

    def entries_for(self, findings: list[Finding]) -> Counter[BaselineEntry]:
        return Counter(identity(each, self._root) for each in findings)

    def stale(
        self, findings: list[Finding], session: Session, scope: Scope
    ) -> Counter[BaselineEntry]:
        """Return the entries whose finding the run would have made, and did not."""
        unmatched = self.entries - self.entries_for(findings)
        unreadable = {f.path for f in findings if f.problem.place.document.problem}
        for entry in list(unmatched):
            path = resolve(self._root, entry.path)
            if path in unreadable or not _was_checked(path, entry.code, session, scope):
                del unmatched[entry]
        return unmatched


def _was_checked(path: str, code: str, session: Session, scope: Scope) -> bool:
    directory, name = os.path.split(path)
    if not scope.holds(path) or scope.excludes(path):
        return False
    if any(is_within(os.path.dirname(each.path), path) for each in scope.unreadable_roots):
        return False
    if name in MANIFEST_NAMES and not scope.is_target(directory) and session.files.is_on_disk(path):
        return False
    _, package = session.projects.nearest(directory) or (None, None)
    settings = session.configuration.settings_for(directory, package)
    return any(rule.code == code for rule in settings.rules)


def identity(finding: Finding, root: str) -> BaselineEntry:
    problem = finding.problem
    return BaselineEntry(
        relative(root, finding.path),
        finding.rule.code,
        problem.script or "",
        problem.detail,
        _install_commands(finding),
    )


def fingerprinted(findings: list[Finding], root: str) -> Iterator[tuple[Finding, str]]:
    """Yield each finding with a fingerprint that no other has, and that survives a moved line."""
    seen: Counter[str] = Counter()
    for finding in findings:
        digest = _digest(identity(finding, root))
        seen[digest] += 1
        yield finding, digest if seen[digest] == 1 else f"{digest}-{seen[digest]}"


def _install_commands(finding: Finding) -> str:
    """Return a digest of all that an install script runs, so that a change to it is looked at
    again.
    """
    subject, script = finding.subject, finding.problem.script
    if script not in subject.scripts or script not in (*INSTALL_HOOKS, *subject.hooks("install")):
        return ""
    own = subject.planner.reach(subject.package, script, focus=[subject.package])
    return _digest(tuple(step.command for step in own.steps))


def _digest(parts: tuple[str, ...]) -> str:
    import hashlib  # it loads OpenSSL, which takes a thirtieth of a usual run

    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]
