"""The check loop."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Literal

from lclint.config.config_file import ConfigFile
from lclint.engine.finding import Finding
from lclint.engine.session import Session
from lclint.engine.subject import Subject
from lclint.engine.suppressions import Suppressions
from lclint.engine.verification import choose_fix
from lclint.errors import LclintError
from lclint.project.discovery import Discovery, Target
from lclint.project.files import relative
from lclint.project.package import MANIFEST_NAMES

if TYPE_CHECKING:
    from lclint.engine.baseline import Baseline

Progress = Callable[[Sequence[Target]], Iterable[Target]]


class Checker:
    """Checks the manifests at or below `paths`, which are absolute."""

    def __init__(
        self,
        session: Session,
        paths: list[str],
        *,
        force_exclude: bool = False,
        with_workspaces: bool = False,
        baseline: "Baseline | None" = None,
        progress: Progress = iter,
    ) -> None:
        self.session = session
        self._paths = paths = [_widened(session, p) for p in paths] if with_workspaces else paths
        self._baseline = baseline
        self._progress = progress
        self._suppressions: dict[ConfigFile, Suppressions] = {}
        discovery = Discovery(session.projects, session.cwd, session.configuration.is_excluded)
        self.targets = discovery.find(paths, force_exclude=force_exclude)
        self.unreadable = discovery.unreadable
        if not (self.targets or force_exclude):
            places = ", ".join(relative(session.cwd, path) for path in paths[:3])
            raise LclintError("; ".join([f"no package.json found in {places}", *self.unreadable]))

    def check(self, fixes: Literal["none", "named", "with edits"] = "named") -> list[Finding]:
        """All findings, suppressed ones included."""
        self._suppressions.clear()
        found: list[Finding] = []
        for project, directory in self._progress(self.targets):
            subject = self.session.subject(directory, project)
            if subject and (findings := self.check_package(subject)):
                for finding in findings:
                    if fixes != "none" and finding.suppressed_because is None:
                        choose_fix(self.session, finding, findings)
                subject.forget()
                found += findings
        return found + self._unused_suppressions()

    def check_package(self, subject: Subject) -> list[Finding]:
        findings = self.session.inspect(subject)
        file = self.session.configuration.file_for(subject.package.directory)
        if file and file.suppressions:
            if file not in self._suppressions:
                self._suppressions[file] = Suppressions(file)
            self._suppressions[file].apply(subject, findings)
        if self._baseline:
            self._baseline.apply(findings)
        return findings

    def _unused_suppressions(self) -> list[Finding]:
        """They are known only when all else is checked, so one package is asked again."""
        found = []
        for suppressions in self._suppressions.values():
            subject = suppressions.last_subject
            if subject and (unused := suppressions.unused(self._paths)):
                subject.unused_suppressions = unused
                found += [f for f in self.session.inspect(subject) if f.is_about_suppression]
        if self._baseline:
            self._baseline.apply(found)
        return found


def _widened(session: Session, path: str) -> str:
    """A root's manifest names the manager, so a change to it can change any member's findings."""
    directory = os.path.dirname(path)
    project = session.projects.of(directory) if path.endswith(MANIFEST_NAMES) else None
    return directory if project and project.workspaces and project.directory == directory else path
