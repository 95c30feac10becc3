"""Which scripts of a package may be part of a loop, told from their text without a plan."""

from lclint.facts.project_facts import Facts
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.plan.script_names import named_scripts
from lclint.project.package import Package
from lclint.shell.actions import ChangeDirectory, Program, Request
from lclint.shell.analysis import Inner
from lclint.shell.words import may_start

_PLAIN_VERBS = ("run", "test", "start", "stop")
_ANYWHERE = ""  # stands for a call that only a plan can follow


def loop_suspects(facts: Facts, package: Package) -> list[str]:
    """Those that come back to themselves by name, or lead to a call that may come back."""
    calls = {name: _called_by(facts, package, name) for name in package.scripts}
    suspects = [
        name
        for name, called in calls.items()
        if called and not _reachable(called, calls).isdisjoint((name, _ANYWHERE))
    ]
    # A loop is best told from its lifecycle hook.
    return sorted(suspects, key=lambda name: name not in lifecycle_hooks())


def _reachable(start: list[str], calls: dict[str, list[str]]) -> set[str]:
    found, pending = set(start), list(start)
    while pending:
        new = set(calls.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def _called_by(facts: Facts, package: Package, script: str) -> list[str]:
    scripts, text = package.scripts, package.scripts[script]
    if text == "wireit":  # it refuses a loop among its own dependencies
        text = str(package.document.get("wireit", script, "command"))
    if not facts.planner.may_call_scripts(text):
        return []
    requests = facts.remember(_local_requests, text)
    if requests is None:
        return [_ANYWHERE]
    called = []
    for request in requests:
        for name in named_scripts(request, package):
            # Arguments may complete a call, and a missing name may be a runner's or a sibling's.
            words = [each for each in request.arguments if not each.startswith("-")]
            may_lead_on = may_start(scripts.get(name, name), facts.planner.tools.calling_words)
            if (may_lead_on and words) or (name not in scripts and (":" in name or words)):
                return [_ANYWHERE]
            called += [each for each in (f"pre{name}", name, f"post{name}") if each in scripts]
    return called


def _local_requests(facts: Facts, text: str) -> list[Request] | None:
    """None unless all its calls are by name to the package's own scripts."""
    planner, found = facts.planner, []
    for action in planner.analyse(text).all_actions():
        if isinstance(action, Request):
            is_elsewhere = action.selection or action.directory or action.from_root
            if is_elsewhere or action.verb not in _PLAIN_VERBS:
                return None
            found.append(action)
        elif isinstance(action, Program):
            if action.name == "wireit" or planner.tools.fires(action):
                return None
        elif isinstance(action, ChangeDirectory) or (isinstance(action, Inner) and action.where):
            return None
    return found
