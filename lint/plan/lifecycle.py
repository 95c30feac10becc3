"""Work out which names are lifecycle hooks, as told by the managers' own schedules."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

from lclint.plan.managers import MANAGERS
from lclint.plan.schedule import PACK

LIFECYCLE_VERBS = ("install", "add", "remove", "rebuild", "pack", "publish", "version")


@cache
def lifecycle_hooks(*verbs: str) -> frozenset[str]:
    """Return the hooks that some known manager fires for one of `verbs`, or for any command."""
    return frozenset(
        hook
        for manager in MANAGERS
        for verb in verbs or LIFECYCLE_VERBS
        for hook in manager.order(verb)
        if isinstance(hook, str)
    )


@cache
def hooks_before_packing() -> frozenset[str]:
    """Return the hooks in which, under some manager, a build still gets into the tarball."""
    orders = [manager.order("publish") for manager in MANAGERS]
    return frozenset(str(hook) for order in orders for hook in order[: order.index(PACK)])


class Pair(NamedTuple):
    """A user's script, and the `pre` or `post` script beside it."""

    hook: str
    script: str

    @property
    def is_pre(self) -> bool:
        return self.hook.startswith("pre")

    @property
    def side(self) -> str:
        return "before" if self.is_pre else "after"


def hook_pairs(scripts: Mapping[str, str]) -> list[Pair]:
    lifecycle = lifecycle_hooks()
    return [
        Pair(hook, script)
        for hook in scripts
        if hook.startswith(("pre", "post"))
        and hook not in lifecycle
        and (script := hook[3:] if hook[1] == "r" else hook[4:]) in scripts
        and script not in lifecycle
        and scripts[hook].strip()
    ]
