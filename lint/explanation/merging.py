"""Join the plans of commands that run one after another."""

from collections.abc import Iterable

from lclint.plan.trace import Plan
from lclint.structs import asdict


def merged(plans: Iterable[Plan]) -> Plan:
    """Join plans into one, which takes over their steps."""
    whole = Plan()
    for plan in plans:
        for step in plan.steps:  # a wave is named by the number of its job
            step.wave = step.wave and (step.wave[0] + len(whole.invocations), step.wave[1])
        for name, items in asdict(plan).items():
            if isinstance(items, list):
                getattr(whole, name).extend(items)
        whole.cut_off = whole.cut_off or plan.cut_off
        whole.outcome, whole.failure = plan.outcome, plan.failure
        if whole.outcome != "ok":
            break
    return whole
