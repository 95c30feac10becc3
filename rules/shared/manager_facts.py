"""Work out how sure a rule can be of what the manager does, where its version is not pinned."""

from collections.abc import Callable

from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.plan.lifecycle import Pair
from lclint.plan.planner import Planner


def _manager_fact(subject: Subject, question: Callable[[Planner], bool]) -> Fact:
    """Return a fact that is shown if every version that may be in use gives the same answer."""
    facts, answer = subject.facts, question(subject.planner)
    return facts.installer.fact_that(
        lambda each: each is subject.manager or question(facts.under(each).planner) == answer
    )


def firing_fact(subject: Subject, verb: str, hook: str) -> Fact:
    """Return the fact that `verb` fires the hook, or that it does not."""
    package = subject.package
    return _manager_fact(subject, lambda each: hook in each.hooks(verb, package, usual=True))


def pair_fact(subject: Subject, pair: Pair) -> Fact:
    """Return the fact that the hook runs around its script, or that it does not."""
    package, (hook, script) = subject.package, pair
    return _manager_fact(subject, lambda each: bool(each.hook_veto(package, script, hook)))
