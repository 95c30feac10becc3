"""Define a small project that is both a test of a rule and a part of its page."""

from collections.abc import Mapping
from typing import NamedTuple


class Example(NamedTuple):
    """A package named `lib`. `fixed` and `unsafe_fixed` are its scripts after the fix."""

    scripts: Mapping[str, object]
    pm: str = "npm@11"
    fields: Mapping[str, object] = {}
    files: Mapping[str, object] = {}  # text, or data to save as JSON
    fixed: Mapping[str, str] | None = None
    unsafe_fixed: Mapping[str, str] | None = None
