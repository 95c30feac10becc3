"""Load the tables of what is known about single tools, actions, images and packages."""

import os
import tomllib
from functools import cache
from typing import Any


@cache
def table(name: str) -> dict[str, Any]:
    """Return the contents of NAME.toml in this folder."""
    with open(os.path.join(os.path.dirname(__file__), f"{name}.toml"), "rb") as file:
        return tomllib.load(file)


@cache
def names_in(name: str, *keys: str) -> frozenset[str]:
    """Return the names under `keys` in a table: a list, a table's keys, or words in one string."""
    value: Any = table(name)
    for key in keys:
        value = value[key]
    return frozenset(value.split() if isinstance(value, str) else value)


@cache
def programs_of_kind(*kinds: str) -> frozenset[str]:
    return frozenset().union(*(names_in("programs", "kinds", each) for each in kinds))
