"""Limit a finding's severity by the strength of its facts. No other code does so."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from lclint.engine.problem import Fix, Problem
from lclint.engine.subject import Subject
from lclint.facts.applications import copy_evidence, driver_evidence, template_evidence
from lclint.facts.evidence import Strength
from lclint.structs import replace


def capped(problem: Problem, subject: Subject) -> Problem | None:
    """Limit a problem's severity by its facts.

    An error needs facts that are shown. A likely one is named, and an unknown one ends it.
    """
    if any(fact.strength is Strength.UNKNOWN for fact in problem.facts):
        return None
    if problem.fixes:
        problem = replace(problem, fixes=partial(_capped_fixes, problem.fixes, subject))
    if problem.severity != "note" and subject.remember(_is_copy):
        problem = replace(problem, severity="note")
    guesses = [fact for fact in problem.facts if fact.strength is Strength.LIKELY]
    if not guesses:
        return problem
    assumed = " and ".join(dict.fromkeys(f.assumption for f in guesses if f.assumption))
    return replace(
        problem,
        severity="warning" if problem.severity == "error" else problem.severity,
        message=f"{problem.message} (assuming that {assumed})" if assumed else problem.message,
        help=with_remedies(problem.help, problem),
    )


def with_remedies(advice: str, problem: Problem) -> str:
    """Return the advice, followed by the ways to settle what the problem assumes."""
    remedies = (fact.remedy for fact in problem.facts if fact.strength is Strength.LIKELY)
    return "; ".join(filter(None, dict.fromkeys((advice, *remedies))))


def _is_copy(subject: Subject) -> bool:
    return copy_evidence(subject.facts.project, subject.package) is not None


def _capped_fixes(candidates: Callable[[], Iterable[Fix]], subject: Subject) -> Iterator[Fix]:
    for fix in candidates():
        reason = fix.unsafe_because or _guess_behind(fix) or subject.remember(_why_no_fix_is_safe)
        yield replace(fix, unsafe_because=reason)


def _guess_behind(fix: Fix) -> str:
    guesses = (f.assumption for f in fix.facts if f.strength < Strength.SHOWN)
    return next((f"it is right only if {e or 'the project is as it seems'}" for e in guesses), "")


def _why_no_fix_is_safe(subject: Subject) -> str:
    """Return a reason if the manifest's scripts are run in ways that the project does not show."""
    for evidence_of in (template_evidence, copy_evidence, driver_evidence):
        if evidence := evidence_of(subject.facts.project, subject.package):
            return f"the manifest seems to be {evidence.what}"
    return ""
