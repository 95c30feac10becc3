"""This package holds one module per rule, named for its code."""

import os
from functools import cache
from importlib import import_module

from lclint.config.rule_set import RuleSet
from lclint.engine.rule import Rule


@cache
def all_rules() -> RuleSet[Rule]:
    files = [name for folder in __path__ for name in os.listdir(folder) if name.startswith("lc")]
    rules: list[Rule] = [
        import_module(f"{__name__}.{name.removesuffix('.py')}").check
        for name in files
        if name.endswith(".py")
    ]
    return RuleSet(rules)
