"""Define what `explain --since` finds: the shape of its JSON output and of the Python API."""

from dataclasses import dataclass
from typing import Literal

Occasion = Literal[
    "consumer-install", "contributor-install", "release", "hooks", "job", "stage", "command"
]
ScriptChangeKind = Literal[
    "starts", "stops", "changes", "moves", "unsure", "fails", "recovers", "reorders", "allows"
]


@dataclass(frozen=True, slots=True, kw_only=True)
class ScriptChange:
    """A change to one script, or with no `script`, to a whole command or job."""

    occasion: Occasion
    job: str | None  # or stage
    file: str | None  # that holds the job
    change: ScriptChangeKind
    package: str | None
    path: str | None = None  # of the package's manifest
    script: str | None = None
    via: tuple[str, ...] = ()  # the scripts that lead to it, the outermost first
    before: str | None = None
    after: str | None = None
    detail: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class DependencyChange:
    """A dependency with an install script. With `verdict`, only whether it runs has changed."""

    change: Literal["added", "updated", "removed", "verdict"]
    name: str
    version: str
    earlier_version: str | None
    scripts: dict[str, str] | None  # None where they cannot be known offline
    chain: tuple[str, ...]
    runs: bool | None
    reason: str
    doubts: tuple[str, ...]  # clauses on what is not certain


@dataclass(frozen=True, slots=True, kw_only=True)
class ApprovalChange:
    """An entry of a list. `default` is about all that no list names, and `setting` tells it."""

    change: Literal["added", "removed", "default"]
    name: str  # as it is written; `*` for the default
    allows: bool
    setting: str
    path: str
    is_read: bool  # by the project's manager


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    since: str
    base: str  # the commit
    scripts: tuple[ScriptChange, ...]
    dependencies: tuple[DependencyChange, ...]
    approvals: tuple[ApprovalChange, ...]
    notes: tuple[str, ...]
    unknown_dependencies: tuple[str, ...] = ()  # new or updated, and may have install scripts
