"""What is lost when CI restores node_modules from a cache and skips the install."""

from lclint.facts.build_policy import Verdict
from lclint.facts.dependency_scripts import DependencyScripts
from lclint.plan.trace import Plan, Run, Step
from lclint.shell.tools import Effect, Tools

_LEAVES_NOTHING = {Effect.NOTHING, Effect.CONDITION, Effect.CHECK, Effect.GATE, Effect.FUNDING}
_WORKS_OUTSIDE = {Effect.BUILD, Effect.NATIVE, Effect.GIT_HOOKS, Effect.FILES}
_WORKS_IN_NODE_MODULES = frozenset({"patch-package", "ts-patch"})
# Their install scripts download a browser into the user's home folder.
_CACHES_IN_HOME = frozenset({"cypress", "puppeteer", "@playwright/browser-chromium"})


def lost_work(plan: Plan, tools: Tools) -> dict[Step, tuple[bool | None, str]]:
    """Per hook: whether it works outside node_modules (None: not known), and by which program."""
    verdicts: dict[Step, tuple[bool | None, str]] = {
        s: (False, "") for s in plan.steps if not s.depth
    }
    for run in plan.runs:
        hook, is_lost = run.step.outermost, _is_outside(run, tools)
        if not verdicts[hook][0] and (is_lost or (is_lost is None and verdicts[hook][0] is False)):
            verdicts[hook] = is_lost, run.program.name
    return verdicts


def restored(dependency: DependencyScripts) -> DependencyScripts:
    fate = "what it built comes back with node_modules"
    if dependency.locked.name in _CACHES_IN_HOME:
        fate = "the browser that it downloads lies outside node_modules, and is not restored"
    return dependency._replace(
        change="shared", verdict=Verdict(False, f"the install is skipped; {fate}")
    )


def _is_outside(run: Run, tools: Tools) -> bool | None:
    program, effect = run.program, tools.effect(run.program)
    if program.name in _WORKS_IN_NODE_MODULES or (
        effect in _LEAVES_NOTHING and not run.writes_file
    ):
        return False
    # Where Prisma's client goes is up to its schema.
    if program.name == "prisma" or any("node_modules" in each for each in program.arguments):
        return None
    return True if effect in _WORKS_OUTSIDE or run.writes_file else None
