"""Work out which of the dependencies' install scripts one install lets run."""

from lclint.facts.dependencies.build_policy import BuildPolicy
from lclint.plan.machine.installing import may_change_approvals
from lclint.plan.machine.state import State
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import FETCH, Invocation, Runner
from lclint.plan.trace import Allowance, ManagerWork, Plan
from lclint.structs import replace

_UNTOUCHED = State()


def allowance_of(runner: Runner, invocation: Invocation, state: State = _UNTOUCHED) -> Allowance:
    """Return whose scripts an install runs. In a pipeline, `state` is the machine's before it."""
    if not isinstance(runner, Manager) or not invocation.is_sure_of_scripts:
        return "unknown"
    if invocation.scripts_off:
        return "none"
    if may_change_approvals(state, invocation):
        return "unknown"
    policy = BuildPolicy(invocation.project, runner, invocation.has_file)
    if policy.allows_all or policy.unlisted == "run":
        return "all"
    has_unlisted_approvals = policy.hidden_approvals or policy.unlisted == "unknown"  # as Bun has
    approves = has_unlisted_approvals or any(entry.allows for entry in policy.entries())
    return "approved" if approves else "none"


def state_allowances(plan: Plan, state: State = _UNTOUCHED) -> None:
    """Have each install in a plan say whose scripts it runs."""
    for index, work in enumerate(plan.timeline):
        if isinstance(work, ManagerWork) and work.milestone == FETCH:
            invocation = work.call.invocation or plan.invocations[0][1]
            allowance = allowance_of(work.call.runner, invocation, state)
            plan.timeline[index] = replace(work, allowance=allowance)
