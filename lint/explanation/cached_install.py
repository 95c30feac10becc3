"""Work out what is lost when CI restores node_modules from a cache and skips the install."""

from lclint.data import names_in
from lclint.facts.dependencies.build_policy import Verdict
from lclint.facts.dependencies.scripts import DependencyScripts
from lclint.plan.effects import effect_of, paths_named_by, writes_of
from lclint.plan.resolver import Resolver
from lclint.plan.trace import Plan, Run, Step
from lclint.project.checkout import MODULES
from lclint.shell.tools import Effect, Writes


def lost_work(plan: Plan, resolver: Resolver) -> dict[Step, tuple[bool | None, str]]:
    """Tell for each hook whether it works outside node_modules, and by which program."""
    verdicts: dict[Step, tuple[bool | None, str]] = {
        s: (False, "") for s in plan.steps if not s.depth
    }
    for run in plan.runs:
        hook, is_lost = run.step.outermost, _is_outside(run, resolver)
        if not verdicts[hook][0] and (is_lost or (is_lost is None and verdicts[hook][0] is False)):
            verdicts[hook] = is_lost, run.program.name
    return verdicts


def restored(dependency: DependencyScripts) -> DependencyScripts:
    fate = "what it built comes back with node_modules"
    if dependency.locked.name in names_in("dependencies", "cache-in-home"):
        fate = "the browser that it downloads lies outside node_modules, and is not restored"
    return dependency._replace(
        change="shared", verdict=Verdict(False, f"the install is skipped; {fate}")
    )


def _is_outside(run: Run, resolver: Resolver) -> bool | None:
    writes = Writes.NOTHING if run.program.is_wrapper else writes_of(resolver, run)
    if writes in (Writes.NOTHING, Writes.MODULES) and effect_of(resolver, run) is not Effect.FILES:
        return bool(run.redirects)
    if any(MODULES in path.split("/") for path in paths_named_by(run)):
        return None
    is_unknown = writes in (Writes.UNKNOWN, Writes.REMOVAL)
    return None if is_unknown and not run.redirects else True
