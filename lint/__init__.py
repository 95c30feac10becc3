"""A linter, codemod and dry-run planner for package.json lifecycle scripts.

The names in `__all__` are the whole public API; docs/python-api.md describes them.
"""

from typing import TYPE_CHECKING

from lclint.errors import LclintError
from lclint.version import VERSION

if TYPE_CHECKING:
    from lclint.api import *

__version__ = VERSION
__all__ = [
    "ApprovalChange",
    "Changes",
    "Dependency",
    "DependencyChange",
    "Finding",
    "Findings",
    "Fix",
    "FixReport",
    "Job",
    "JobStep",
    "LclintError",
    "Location",
    "Plan",
    "ScriptChange",
    "Skipped",
    "Step",
    "Unchecked",
    "check",
    "explain",
    "fix",
]


def __getattr__(name: str) -> object:
    """The command line imports this package too, and should not pay for the API."""
    if name not in __all__:
        raise AttributeError(f"module 'lclint' has no attribute {name!r}")
    from lclint import api

    return getattr(api, name)
