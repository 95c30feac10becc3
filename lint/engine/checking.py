"""Run the check loop."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from lclint.config.config_file import ConfigFile, Suppressions
from lclint.engine.baseline import Baseline
from lclint.engine.finding import Finding
from lclint.engine.scope import Scope
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.engine.verification import choose_fix
from lclint.facts.unchecked import Unchecked, unchecked_in_project

Item = TypeVar("Item")
MarkOld = Callable[[list[Finding]], None]  # marks the findings that an earlier revision has too


class Progress(Protocol):
    def __call__(self, items: Sequence[Item], activity: str) -> Iterable[Item]: ...


def _unobserved(items: Sequence[Item], activity: str) -> Iterable[Item]:
    return items


class Checker:
    """A check of the manifests and pipelines at or below `paths`, which are absolute."""

    def __init__(
        self,
        session: Session,
        paths: list[str],
        *,
        force_exclude: bool = False,
        with_workspaces: bool = False,
        baseline: Baseline | None = None,
        mark_old: MarkOld | None = None,
        progress: Progress = _unobserved,
    ) -> None:
        self.session = session
        self.progress = progress
        self.baseline = baseline
        self._mark_old = mark_old
        self.scope = scope = Scope(
            session, paths, force_exclude=force_exclude, with_workspaces=with_workspaces
        )
        self.targets = scope.targets or scope.neighbours
        # The old findings, which stay unfixed even where a fix beside them changes their identity.
        self.spared: set[tuple[object, ...]] = set()
        self._suppressions: dict[ConfigFile, Suppressions] = {}
        self._last_subjects: dict[ConfigFile, Subject] = {}

    def check(self, *, with_fixes: bool = True) -> list[Finding]:
        """Return all findings, suppressed ones included."""
        self._suppressions.clear()
        found: list[Finding] = []
        packages = self.scope.targets + self.scope.neighbours
        for project, directory in self.progress(packages, "Checking"):
            subject = self.session.subject(directory, project)
            if subject and (findings := self.check_package(subject)):
                for finding in findings:
                    if with_fixes and finding.is_reported:
                        choose_fix(self.session, finding, findings)
                subject.forget()
                found += findings
        return found + self._unused_suppressions()

    def unchecked(self) -> list[Unchecked]:
        """Return the places in the scope at which lclint loses track of a pipeline."""
        scope = self.scope
        projects = dict.fromkeys(each.project for each in scope.targets + scope.neighbours)
        found = dict.fromkeys(
            place
            for project in projects
            for place in unchecked_in_project(self.session.facts_at(project.directory))
            if scope.holds(place.path) and not scope.excludes(place.path)
        )
        return sorted(found, key=lambda each: (each.path, each.line or 0))

    def check_package(self, subject: Subject) -> list[Finding]:
        findings = self.inspect(subject)
        return findings and self._held_against_past(list(filter(self.scope.includes, findings)))

    def inspect(self, subject: Subject) -> list[Finding]:
        """Return a package's findings with their suppressions, in the scope or not."""
        findings = self.session.inspect(subject)
        if own := self.session.configuration.file_for(subject.package.directory):
            for file in own.chain:
                if file.suppressions:
                    self._suppress(file, subject, findings)
        return findings

    def _held_against_past(self, findings: list[Finding]) -> list[Finding]:
        if self.baseline:
            self.baseline.apply(findings)
        if self._mark_old:
            self._mark_old(findings)
        return findings

    def _suppress(self, file: ConfigFile, subject: Subject, findings: list[Finding]) -> None:
        if file not in self._suppressions:
            self._suppressions[file] = Suppressions(file)
        suppressions, package = self._suppressions[file], subject.package
        self._last_subjects[file] = subject
        if self.scope.is_target(package.directory):
            suppressions.note_checked(package, subject.settings.rules)
        for each in findings:
            if reason := suppressions.reason(package, each.rule, each.problem.script, each.path):
                each.suppressed_because = reason

    def _unused_suppressions(self) -> list[Finding]:
        """Report the unused suppressions.

        They are known only when all else is checked, so one package is asked again.
        """
        found = []
        for file, suppressions in self._suppressions.items():
            subject = self._last_subjects[file]
            unused = suppressions.unused(self.scope.paths)
            # Below a root that cannot be read, findings are held back that they may match.
            if unused and not self.scope.unreadable_roots:
                subject.unused_suppressions = unused
                found += [f for f in self.session.inspect(subject) if f.is_about_suppression]
        return self._held_against_past(found)
