"""The one place where the strength of a finding's facts limits its severity and its fixes."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from lclint.engine.problem import Fix, Problem
from lclint.facts.evidence import Strength
from lclint.structs import replace


def capped(problem: Problem) -> Problem | None:
    """An error needs facts that are shown. A likely one is named, and an unknown one ends it."""
    if any(fact.strength is Strength.UNKNOWN for fact in problem.facts):
        return None
    if problem.fixes:
        problem = replace(problem, fixes=partial(_capped_fixes, problem.fixes))
    guesses = [fact for fact in problem.facts if fact.strength is Strength.LIKELY]
    if not guesses:
        return problem
    assumed = " and ".join(dict.fromkeys(f.assumption for f in guesses if f.assumption))
    advice = dict.fromkeys((problem.help, *(fact.remedy for fact in guesses)))
    return replace(
        problem,
        severity="warning" if problem.severity == "error" else problem.severity,
        message=f"{problem.message} (assuming that {assumed})" if assumed else problem.message,
        help="; ".join(filter(None, advice)),
    )


def _capped_fixes(candidates: Callable[[], Iterable[Fix]]) -> Iterator[Fix]:
    for fix in candidates():
        guess = next((fact for fact in fix.facts if fact.strength < Strength.SHOWN), None)
        if guess is None or fix.unsafe_because:
            yield fix
        else:
            assumption = guess.assumption or "the project is as it seems"
            yield replace(fix, unsafe_because=f"it is right only if {assumption}")
