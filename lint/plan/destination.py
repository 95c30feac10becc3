"""Find the package in which a call from a script takes effect, and note what it fails to name."""

from lclint.plan import selection
from lclint.plan.resolver import Resolver
from lclint.plan.schedule import is_tarball
from lclint.plan.trace import Call, Plan, Unmatched
from lclint.project import globs
from lclint.project.checkout import is_output
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.structs import Struct

_PLAIN_NAME = Regex(r"[\w@][\w@/.-]*").fullmatch


class Destination(Struct, frozen=True):
    resolver: Resolver  # of the project that the folder belongs to
    package: Package | None
    directory: str
    is_above: bool = False  # the call's own folder has no manifest, so this is the nearest one


def find_destination(
    resolver: Resolver, request: Request, cwd: str | None, caller: Package | None
) -> Destination | None:
    """Return where a call takes effect, or None if that may not exist yet or lies elsewhere."""
    is_about_others = request.is_global or request.verb == "link"
    if cwd is None or (is_about_others and request.arguments not in ((), (".",))):
        return None
    project = resolver.project
    directory = project.directory if request.from_root else cwd
    if request.directory:
        directory = resolve(directory, request.directory)
    operand = request.arguments[0] if request.arguments and request.runner != "lerna" else ""
    if request.verb in ("pack", "publish") and not is_tarball(operand):
        directory = resolve(directory, operand)
    if caller and directory == caller.directory:
        return Destination(resolver, caller, directory)
    package = project.files.package(directory)
    if package or directory == project.directory:
        return Destination(resolver.at(directory), package, directory)
    may_be_generated = is_output(relative(project.directory, directory))
    if may_be_generated or not _looks_up(resolver, request, directory):
        return None
    _, above = resolver.projects.nearest(directory) or (None, None)
    if above is None:
        return None
    return Destination(resolver.at(above.directory), above, above.directory, is_above=True)


def _looks_up(resolver: Resolver, request: Request, directory: str) -> bool:
    """True if the manager, finding no manifest in the folder, takes the nearest above it."""
    if request.verb in ("pack", "publish") or (request.directory and request.runner != "yarn"):
        return False
    return bool(resolver.project.files.children(directory))  # an empty one may be a submodule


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
