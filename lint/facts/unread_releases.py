"""Steps that look like a release, but are the work of a program that we cannot follow."""

import re

from lclint.facts.build_steps import UTILITIES
from lclint.facts.release_settings import RELEASE_TOOLS
from lclint.facts.routes import Event, Route, Unread
from lclint.plan import trace
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.options import names
from lclint.shell.tools import Effect

_RELEASE_WORD = Regex(r"(?i)(?<!pre)publish|release|shipit").search
# They start a program of the project's, or a command that we do not see whole.
_LAUNCHERS = names(
    "node tsx ts-node zx esno jiti vite-node babel-node bun deno python python3 sh bash make just "
    "task gulp grunt nx rush xargs find eval craft beachball ossjs release"
)


def unread_release(route: Route) -> Place | None:
    steps = (step for step in sorted(route.releasing_steps) if route.remember(_is_unread, step))
    return next((route.pipeline.steps[step].place for step in steps), None)


def _is_unread(route: Route, step: int) -> bool:
    return any(_looks_like_release(route, event) for event in route.events(step))


def _looks_like_release(route: Route, event: Event) -> bool:
    if isinstance(event, Unread):
        return bool(_RELEASE_WORD(event.name))
    if not isinstance(event, trace.Run):
        return False
    program, script = event.program, event.step.script or route.script
    if program.name in RELEASE_TOOLS or (program.is_wrapper and program.name != "nx"):
        return False
    is_named = event.step.is_target and _RELEASE_WORD(script) and not script.startswith("build")
    if program.name in _LAUNCHERS or re.search(r"[/$]|-release$", program.name):
        return bool(is_named or _RELEASE_WORD(" ".join((program.name, *program.arguments))))
    is_unknown = route.planner.tools.effect(program) is Effect.UNKNOWN
    return bool(is_named) and is_unknown and program.name not in UTILITIES
