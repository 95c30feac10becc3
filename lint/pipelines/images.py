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


def base_image(reference: str) -> BaseImage:
    """Describe the image for a reference such as `docker.io/library/node:22-alpine@sha256:...`."""
    *owners, last = reference.partition("@")[0].lower().split("/")
    name, _, tag = last.partition(":")
    owner = owners[-1] if owners else ""
    is_official = not owner or owner in names_in("images", "official-owners")
    if not is_official or name not in names_in("images", "bare") or "onbuild" in tag.split("-"):
        return BaseImage()
    known = table("images")["images"].get(name)
    if known is None:
        return BaseImage(True)
    first = tag.partition("-")[0]
    is_version = re.fullmatch(r"[\d.]+", first) or first in names_in("images", "node-names")
    return BaseImage(True, known["tool"], first if is_version else "", known["directory"])
