"""Define what a check has to report, in any format."""

from collections.abc import Sequence
from functools import cached_property

from lclint.engine.finding import Finding
from lclint.engine.fixing import Applied
from lclint.facts.unchecked import Unchecked
from lclint.project.checkout import checkout_of
from lclint.project.discovery import Target
from lclint.project.files import Files
from lclint.structs import Struct


class Results(Struct, dict=True):
    everything: list[Finding]  # the suppressed and the old ones too
    targets: Sequence[Target]
    cwd: str
    applied: Sequence[Applied] = ()
    has_summary: bool = True
    since: str | None = None
    unchecked: Sequence[Unchecked] = ()
    is_verbose: bool = False
    suggests_adoption: bool = False

    @cached_property
    def with_suppressed(self) -> list[Finding]:
        return sorted((each for each in self.everything if not each.is_old), key=_order)

    @cached_property
    def findings(self) -> list[Finding]:
        return [each for each in self.with_suppressed if each.suppressed_because is None]

    @property
    def old(self) -> int:
        return sum(each.is_old and each.suppressed_because is None for each in self.everything)

    @cached_property
    def repository(self) -> str:
        """Return the repository's top. CI systems want paths from there."""
        return checkout_of(Files(), self.cwd).top


def _order(finding: Finding) -> tuple[str, int, str]:
    return finding.path, finding.problem.place.span().start, finding.rule.code
