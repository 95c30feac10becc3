"""What is known of popular packages with install scripts: the lists in dependency_lists.toml."""

import os
import re
from functools import cache

from lclint.project.lockfiles.graph import Locked


def works_unbuilt(locked: Locked) -> bool:
    if locked.name == "sharp":  # since 0.33 its binaries come as optional dependencies
        return not re.match(r"0\.(?:[12]?\d|3[0-2])\.", locked.version)
    return locked.name in _lists()["work_unbuilt"]


def is_trusted_by_bun(name: str) -> bool:
    return name in _lists()["trusted_by_bun"]


@cache
def _lists() -> dict[str, frozenset[str]]:
    import tomllib

    with open(os.path.splitext(__file__)[0] + ".toml", "rb") as file:
        return {key: frozenset(names.split()) for key, names in tomllib.load(file).items()}
