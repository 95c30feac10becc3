"""Find the tools that a pipeline's image and commands put on the PATH."""

from collections.abc import Iterator
from functools import lru_cache

from lclint.pipelines.images import base_image
from lclint.pipelines.model import RunStep, Setup
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import split_spec
from lclint.project.place import Place
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import analyse


def setups_of_image(reference: str, place: Place) -> list[Setup]:
    image = base_image(reference)
    return [Setup(image.tool, image.version, place)] if image.tool else []


@lru_cache(maxsize=1024)
def _setting_up(text: str) -> list[Request | Program]:
    """Return the global installs and the calls of Corepack."""
    return [
        each
        for each in analyse(text).all_actions()
        if (isinstance(each, Request) and each.is_global and each.verb == "add")
        or (isinstance(each, Program) and each.name == "corepack")
    ]


def setups_in(step: RunStep) -> Iterator[Setup]:
    """Yield the set-ups of commands such as `npm install -g pnpm@10` and `corepack enable`."""
    for action in _setting_up(step.command):
        is_global, is_corepack = isinstance(action, Request), isinstance(action, Program)
        place = step.place_of(action.span)
        if isinstance(action, Program) and action.is_fetched:
            yield Setup("corepack", "latest", place)
        if is_corepack and action.arguments[:1] == ("enable",):
            yield Setup("corepack", "", place)
        elif is_corepack and any(each.startswith(("$", "`")) for each in action.arguments):
            yield from (Setup(tool, "", place) for tool in ("pnpm", "yarn"))
        for tool, version in map(split_spec, action.arguments):
            if tool == "corepack" and is_global:
                yield Setup(tool, "latest", place)
            elif tool in MANAGER_NAMES and (version or is_global):
                if version.startswith("$"):
                    version = step.environment.get(version.strip("${}")) or ""
                elif not version:
                    version = "latest"
                yield Setup(tool, version.removeprefix("latest-"), place)
