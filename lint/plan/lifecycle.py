"""Which names are lifecycle hooks, as told by the managers' own schedules."""

from functools import cache

from lclint.plan.releases import MANAGERS
from lclint.plan.schedule import PACK

LIFECYCLE_VERBS = ("install", "add", "remove", "rebuild", "pack", "publish", "version")


@cache
def lifecycle_hooks(*verbs: str) -> frozenset[str]:
    """The names that some known manager fires for one of `verbs`; by default, for any command."""
    return frozenset(
        hook
        for manager in MANAGERS
        for verb in verbs or LIFECYCLE_VERBS
        for hook in manager.order(verb)
        if isinstance(hook, str)
    )


@cache
def hooks_before_packing() -> frozenset[str]:
    """The hooks in which, under some manager, a build still gets into the published tarball."""
    orders = [manager.order("publish") for manager in MANAGERS]
    return frozenset(str(hook) for order in orders for hook in order[: order.index(PACK)])
