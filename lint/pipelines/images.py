"""Work out what base images hold."""

import re

from lclint.data import names_in, table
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
