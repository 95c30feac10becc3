"""Matching findings against the configuration's suppressions."""

from fnmatch import fnmatchcase

from lclint.config.config_file import ConfigFile
from lclint.config.settings import Suppression
from lclint.engine.finding import Finding
from lclint.engine.subject import Subject
from lclint.project.files import is_within


class Suppressions:
    """Also learns which of one file's suppressions had their chance and matched nothing."""

    def __init__(self, file: ConfigFile) -> None:
        self._file = file
        self._by_name: dict[str | None, list[Suppression]] = {}
        for each in file.suppressions:
            is_exact = each.package and not any(wild in each.package for wild in "*?[")
            self._by_name.setdefault(each.package if is_exact else None, []).append(each)
        self._used: set[Suppression] = set()
        self._tried: set[Suppression] = set()
        self._excused: set[Suppression] = set()
        self.last_subject: Subject | None = None

    def apply(self, subject: Subject, findings: list[Finding]) -> None:
        self.last_subject = subject
        name = subject.package.name
        for each in (*self._by_name.get(name, ()), *self._by_name.get(None, ())):
            if each.package and not fnmatchcase(name, each.package):
                continue
            if each.package == name:
                self._tried.add(each)
            if subject.package.document.problem or not each.rules & subject.settings.rules:
                self._excused.add(each)
            for finding in findings:
                if (
                    finding.rule in each.rules
                    and each.script in (None, finding.problem.script)
                    and each.path in (None, finding.path)
                ):
                    finding.suppressed_because = each.reason
                    self._used.add(each)

    def unused(self, checked_paths: list[str]) -> tuple[Suppression, ...]:
        """A run on a few files cannot speak for suppressions that are about others."""
        saw_all = any(is_within(path, self._file.directory) for path in checked_paths)
        return tuple(
            each
            for each in self._file.suppressions
            if each not in self._used
            and each not in self._excused
            and (saw_all or (each in self._tried and each.path is None))
        )
