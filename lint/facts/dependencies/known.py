"""Hold what is known about popular packages with install scripts."""

import re

from lclint.data import names_in, table
from lclint.project.lockfiles.graph import Locked


def works_unbuilt(locked: Locked) -> bool:
    if since := table("dependencies")["work-unbuilt-from"].get(locked.name):
        return not _is_below(locked.version, since)
    return locked.name in names_in("dependencies", "work-unbuilt")


def needs_its_script(name: str, version: str) -> bool:
    """True for an addon that cannot be loaded unless its install script has run."""
    limit = table("dependencies")["addons"].get(name)
    return limit is not None and _is_below(version, limit)


def is_trusted_by_bun(name: str) -> bool:
    return name in names_in("dependencies", "trusted-by-bun")


def _is_below(version: str, limit: str) -> bool:
    number = re.match(r"[~^]?(\d{1,9})(?:\.(\d{1,9}))?", version)
    if number is None:
        return False
    return (int(number[1]), int(number[2] or 0)) < tuple(map(int, limit.split(".")))
