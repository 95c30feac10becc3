"""Expand a GitHub job's matrix, and tell the system that a runner's label means."""

import math
from collections.abc import Iterator
from itertools import product

from lclint.pipelines.github.evaluation import NULL, ExpressionContext, NonString, text_of
from lclint.pipelines.model import System
from lclint.pipelines.values import Value
from lclint.regex import Regex

Combination = dict[str, str | None]

_MOST_COMBINATIONS = 256  # GitHub's own limit
_SYSTEMS: dict[System, Regex] = {
    "windows": Regex(r"(?i)windows"),
    "macos": Regex(r"(?i)macos"),
    "linux": Regex(r"(?i)ubuntu|linux"),
}


def system_of(labels: str) -> System | None:
    return next((system for system, pattern in _SYSTEMS.items() if pattern.search(labels)), None)


def combinations(matrix: Value, context: ExpressionContext) -> list[Combination]:
    """Expand a matrix by GitHub's rules. An unknown matrix gives one empty combination."""

    def flat(value: Value) -> Combination:
        return dict(_flattened("matrix", value, context))

    axes = [
        [dict(_flattened(f"matrix.{name}", each, context)) for each in values.items()]
        for name, values in matrix.members().items()
        if name not in ("include", "exclude")
    ]
    excluded, included = matrix.get("exclude").items(), matrix.get("include").items()
    if max(math.prod(map(len, axes)), len(included), len(excluded)) > _MOST_COMBINATIONS:
        return [{}]
    originals = [{k: v for part in parts for k, v in part.items()} for parts in product(*axes)]
    for unwanted in filter(None, map(flat, excluded)):
        if None not in unwanted.values():
            originals = [each for each in originals if not unwanted.items() <= each.items()]
    originals = [each for each in originals if each]
    found = [dict(each) for each in originals]
    for extra in map(flat, included):
        fitting = [
            extended
            for original, extended in zip(originals, found, strict=False)
            if all(original.get(key, value) == value for key, value in extra.items())
        ]
        for extended in fitting:
            extended.update(extra)
        if not fitting:
            found.append(extra)
    if any(None in each.values() for each in found):
        return found
    keys = [key for each in found for key in each]
    objects = {key.rpartition(".")[0] for key in keys}
    absent = {key: NULL for key in keys if key not in objects}
    return [{**absent, **each} for each in found] or [{}]


def _flattened(
    name: str, value: Value, context: ExpressionContext
) -> Iterator[tuple[str, str | None]]:
    if isinstance(value.data, dict):
        for key, member in value.members().items():
            yield from _flattened(f"{name}.{key}", member, context)
    elif isinstance(value.data, int | float):
        yield name.lower(), NonString(value.text)
    else:
        yield name.lower(), None if isinstance(value.data, list) else text_of(value, context)
