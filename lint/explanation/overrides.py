"""Plan commands one after another, or over workspaces that have managers of their own."""

from collections.abc import Iterable

from lclint.plan.schedule import Delegation, Invocation, Runner, Schedule, ScriptsOff
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.structs import asdict, replace


class WithOverrides(Runner):
    """A runner that leaves the packages in `own` to their runners, and the rest to
    the usual one.
    """

    name = title = "overrides"

    def __init__(self, usual: Runner, own: dict[Package, Runner]) -> None:
        self._usual = usual
        self._own = own

    def schedule(self, invocation: Invocation) -> Schedule:
        members = invocation.members()
        others = [each for each in members if each not in self._own]
        yield Delegation(self._usual, replace(invocation, members=others.copy))
        request = replace(invocation.request, selection=None, if_present=True)
        for package in filter(self._own.__contains__, members):
            if request.verb != "publish" or invocation.may_publish(package):
                alone = replace(
                    invocation, request=request, package=package, members=[package].copy
                )
                yield Delegation(self._own[package], alone)

    def scripts_off(self, invocation: Invocation) -> ScriptsOff | None:
        return self._usual.scripts_off(invocation)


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
