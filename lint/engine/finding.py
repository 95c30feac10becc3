"""Define a rule's problem in one package, with what the engine decided about it."""

from lclint.config.rule_set import Severity
from lclint.engine.problem import Fix, Problem
from lclint.engine.rule import Rule
from lclint.engine.subject import Subject
from lclint.structs import Struct


class Finding(Struct):
    rule: Rule
    subject: Subject
    problem: Problem
    severity: Severity
    fix: Fix | None = None
    no_fix_because: str = ""
    suppressed_because: str | None = None
    is_old: bool = False  # the base of `--since` has it too

    @property
    def is_reported(self) -> bool:
        return self.suppressed_because is None and not self.is_old

    @property
    def is_about_suppression(self) -> bool:
        return self.problem.place.path[-2:-1] == ("suppressions",)

    @property
    def path(self) -> str:
        return self.problem.place.document.path
