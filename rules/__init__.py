"""One module per rule, named for its code. The other modules hold what several rules share."""

import os
from functools import cache
from importlib import import_module

from lclint.engine.rule import Rule
from lclint.engine.rule_set import RuleSet


@cache
def all_rules() -> RuleSet:
    files = [name for folder in __path__ for name in os.listdir(folder) if name.startswith("lc")]
    rules: list[Rule] = [
        import_module(f"{__name__}.{name.removesuffix('.py')}").check
        for name in files
        if name.endswith(".py")
    ]
    return RuleSet(rules)
