"""Find the commands that run a script, which an editor shows when the pointer rests on it."""

from lclint.facts.project_facts import Facts
from lclint.plan.call_graph import call_graph
from lclint.plan.lifecycle import LIFECYCLE_VERBS, hook_pairs
from lclint.plan.trace import Plan
from lclint.project.package import Package
from lclint.shell.actions import Request


def commands_that_run(facts: Facts, package: Package, script: str) -> dict[str, list[str]]:
    """Return each command, with the scripts that lead from it to `script`."""
    manager, root = facts.installer.manager, facts.project.root
    plans: dict[str, Plan] = {}
    for verb in LIFECYCLE_VERBS:
        request, where, runner = facts.command_for(verb, package)
        if verb != "publish" or not package.is_private:
            plans[f"{runner.name} {verb}"] = facts.planner.plan(
                request, where, runner, focus=[package]
            )
    hooks = {pair.hook for pair in hook_pairs(package.scripts)} - {script}
    for owner in dict.fromkeys((package, root or package)):
        place = "" if owner is package else " (in the root)"
        leading = call_graph(facts.planner, owner).leading_to([script])
        for name in owner.scripts:
            if name in leading and name not in hooks:
                plan = facts.planner.plan(Request("run", name), owner, focus=[package])
                plans[f"{manager.name} run {name}{place}"] = plan
    found = {}
    for command, plan in plans.items():
        step = next((s for s in plan.steps if s.script == script and s.package is package), None)
        if step:
            found[command] = [each.script for each in step.chain()]
    return found
