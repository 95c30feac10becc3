"""Work out what base images hold, and which tools a pipeline's commands put on the PATH."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lclint.data import names_in, table
from lclint.pipelines.model import RunStep, Setup
from lclint.project.detection import MANAGER_NAMES
from lclint.project.package import split_spec
from lclint.project.place import Place
from lclint.shell.actions import Program, Request
from lclint.shell.analysis import analyse
from lclint.structs import Struct

SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


class BaseImage(Struct, frozen=True):
    is_bare: bool = False
    tool: str = ""  # node or bun
    version: str = ""
    directory: str = "/"
    lacks: frozenset[str] = frozenset()  # the programs that it surely does not have


def base_image(reference: str) -> BaseImage:
    """Describe the image for a reference such as `docker.io/library/node:22-alpine@sha256:...`."""
    *owners, last = reference.partition("@")[0].lower().split("/")
    name, _, tag = last.partition(":")
    owner = owners[-1] if owners else ""
    is_official = not owner or owner in names_in("images", "official-owners")
    if not is_official or name not in names_in("images", "bare") or "onbuild" in tag.split("-"):
        return BaseImage()
    words, folders = tag.split("-"), table("images")["start-folders"]
    keys = (f"{owner}/", *(f"{name}-{word}" for word in words), name)
    directory = next((folders[key] for key in keys if key in folders), "/")
    tool = table("images")["tools"].get(name)
    rows = {tool or "other", name, *(word.rstrip("0123456789.") for word in words)}
    rows &= names_in("images", "lacks") if owner != "cimg" else set()  # CircleCI adds many tools
    lacks = frozenset(each for row in rows for each in names_in("images", "lacks", row))
    if tool is None:
        return BaseImage(
            True, directory=directory, lacks=frozenset() if "node" in name + tag else lacks
        )
    is_version = re.fullmatch(r"[\d.]+", words[0]) or words[0] in names_in("images", "node-names")
    return BaseImage(True, tool, words[0] if is_version else "", directory, lacks)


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
