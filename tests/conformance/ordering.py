"""Compare a plan's order with recordings in which some steps ran at once."""

from collections import Counter
from itertools import combinations


def agrees(plan: list[str], traces: list[list[str]]) -> bool:
    """The same steps, in an order that breaks no ordering that all the recordings share."""
    if plan in traces:
        return True
    alike = [trace for trace in traces if Counter(trace) == Counter(plan)]
    if len(alike) < 2:
        return False
    return not any(all(t.index(b) < t.index(a) for t in alike) for a, b in combinations(plan, 2))
