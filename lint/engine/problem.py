"""Define what a rule reports, and the fix that may come with it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Literal

from lclint.config.rule_set import Severity
from lclint.facts.evidence import Fact
from lclint.project.document import Document
from lclint.project.place import Place
from lclint.structs import Struct, field


class NoFixError(Exception):
    """There is no fix, for the reason in the message."""


class Intent(Struct, frozen=True):
    """How plans may differ after a fix. By default they may not."""

    # Scripts whose work may start, stop or move.
    shifts: tuple[str, ...] = ()
    # Commands that must do all of that work afterwards, in its order.
    needs: tuple[str, ...] = ()
    # Scripts that come to run, or run less often, on purpose.
    wakes: tuple[str, ...] = ()
    # A CI job, by name, whose work may move between its commands. Only its file is edited.
    job: str = ""


class Fix(Struct, frozen=True):
    title: str
    # Each changed file before and after; a new file has empty text before.
    changes: tuple[tuple[Document, Document], ...]
    intent: Intent
    unsafe_because: str = ""
    renames: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()  # what is left for the user to do
    facts: tuple[Fact, ...] = ()  # it would do harm, were one of these wrong
    # The words of each command that it removes or rewrites on purpose. No other may be lost.
    removes: frozenset[tuple[str, ...]] = frozenset()
    help: str = ""  # takes the place of the finding's help, if that would advise something else

    @property
    def safety(self) -> Literal["safe", "unsafe"]:
        return "unsafe" if self.unsafe_because else "safe"


class Problem(Struct, frozen=True):
    """What a rule's check yields."""

    severity: Severity
    message: str
    help: str
    place: Place
    script: str | None = None
    related: tuple[Place, ...] = ()
    # Candidates, best first. The engine keeps the first that the plans bear out.
    fixes: Callable[[], Iterable[Fix]] | None = None
    # Codes of more general rules that have nothing to add about this script.
    supersedes: tuple[str, ...] = ()
    detail: str = ""  # tells apart the findings of one rule on one script
    facts: tuple[Fact, ...] = ()  # it would be false, were one of these wrong
