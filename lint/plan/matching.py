"""Work out what becomes of a call whose filter names no workspace, or whose glob
names no script.
"""

from lclint.plan import selection
from lclint.plan.destination import Destination
from lclint.plan.trace import Call, Plan, Unmatched
from lclint.project import globs
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import Request

_PLAIN_NAME = Regex(r"[\w@][\w@/.-]*").fullmatch


def check_filters(plan: Plan, call: Call, where: Destination, picked: list[Package]) -> bool:
    """Note the filters that name no workspace, and return whether the command goes on."""
    chosen = call.request.selection
    # nx also has projects without a manifest.
    if not chosen or not (chosen.include or chosen.start) or chosen.syntax in ("", "nx"):
        return True
    stray = selection.unmatched(where.resolver.project, chosen, where.directory)
    if chosen.syntax == "turbo":  # a glob may match nothing, and a name may not
        fails = any(map(_PLAIN_NAME, stray))
    else:
        fails = chosen.needs_match and bool(stray) and not picked
    # Beside filters that match, a glob may just be there for workspaces to come.
    telling = (each for each in stray if globs.is_literal(each) or not picked)
    plan.unmatched += [Unmatched(call, each, None, fails) for each in telling]
    if fails:
        plan.failure = f"no workspace matches `{stray[0]}`"
    return not fails


def note_empty_glob(plan: Plan, call: Call, request: Request, package: Package) -> bool:
    """Note a glob that names no script. Return whether the command goes on, as npm-run-all does."""
    fails = request.script.startswith("/") and not request.if_present
    plan.unmatched.append(Unmatched(call, request.script, package, fails))
    if fails:
        plan.failure = f"no script of {package.name} matches `{request.script}`"
    return not fails
