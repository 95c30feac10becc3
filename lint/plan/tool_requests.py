"""Work out what a tool such as np, attw or vsce asks of a package manager."""

from collections.abc import Iterator

from lclint.plan.resolver import Resolver
from lclint.plan.schedule import is_tarball
from lclint.plan.trace import Step
from lclint.project.checkout import is_output
from lclint.project.paths import resolve
from lclint.project.release_tools import settings_of
from lclint.shell.actions import VERBS, Program, Request
from lclint.shell.tools import Fired
from lclint.structs import replace


def tool_requests(
    resolver: Resolver, step: Step, tool: Program, fired: Fired, cwd: str
) -> Iterator[Request]:
    base = Request("other", runner="npm", is_certain=fired.is_certain, span=tool.span, tool=tool)
    package = resolver.project.files.package(cwd)
    for name in fired.verbs:
        if name not in VERBS:
            yield replace(base, verb="run", script=name, if_present=True)
        elif name == "pack":
            folders = (each for each in tool.arguments if _is_packed(resolver, cwd, each))
            yield replace(base, verb=name, directory=next(folders, ""))
        elif not (name == "publish" and package and package.is_private):  # release tools skip it
            is_plain = not settings_of(resolver.project.files, step.package, tool.name)
            client = resolver.release_tool_client().name
            yield replace(base, verb=name, runner=client, is_certain=fired.is_certain and is_plain)


def _is_packed(resolver: Resolver, cwd: str, argument: str) -> bool:
    """True if an argument may name what is packed."""
    is_unseen = "$" in argument or is_tarball(argument) or is_output(argument)
    return is_unseen or resolver.project.files.package(resolve(cwd, argument)) is not None
