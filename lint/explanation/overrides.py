"""Plan one command over many workspaces, some of which have a manager or publisher of their own."""

from lclint.plan.schedule import Delegation, Invocation, Runner, Schedule, ScriptsOff
from lclint.project.package import Package
from lclint.structs import replace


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
