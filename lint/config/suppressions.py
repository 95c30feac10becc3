"""Match findings against a configuration's suppressions."""

from fnmatch import fnmatchcase

from lclint.config.config_file import ConfigFile
from lclint.config.rule_set import RuleId
from lclint.config.settings import Suppression
from lclint.project.package import Package
from lclint.project.paths import is_within


class Suppressions:
    """One file's suppressions, with a record of those that could have matched and did not."""

    def __init__(self, file: ConfigFile) -> None:
        self._file = file
        self._by_name: dict[str | None, list[Suppression]] = {}
        for each in file.suppressions:
            is_exact = each.package and not any(wild in each.package for wild in "*?[")
            self._by_name.setdefault(each.package if is_exact else None, []).append(each)
        self._used: set[Suppression] = set()
        self._tried: set[Suppression] = set()
        self._excused: set[Suppression] = set()

    def note_checked(self, package: Package, rules: frozenset[RuleId]) -> None:
        for each in self._about(package):
            if each.package == package.name:
                self._tried.add(each)
            if package.document.problem or not each.rules & rules:
                self._excused.add(each)

    def reason(self, package: Package, rule: RuleId, script: str | None, path: str) -> str | None:
        """Return why such a finding is accepted, or None."""
        matching = [
            each
            for each in self._about(package)
            if rule in each.rules and each.script in (None, script) and each.path in (None, path)
        ]
        self._used.update(matching)
        return matching[-1].reason if matching else None

    def unused(self, checked_paths: list[str]) -> tuple[Suppression, ...]:
        """Return the suppressions that matched nothing.

        A run on a few files cannot speak for suppressions that are about others.
        """
        saw_all = any(is_within(path, self._file.directory) for path in checked_paths)
        return tuple(
            each
            for each in self._file.suppressions
            if each not in self._used
            and each not in self._excused
            and (saw_all or (each in self._tried and each.path is None))
        )

    def _about(self, package: Package) -> list[Suppression]:
        candidates = (*self._by_name.get(package.name, ()), *self._by_name.get(None, ()))
        return [s for s in candidates if not s.package or fnmatchcase(package.name, s.package)]
