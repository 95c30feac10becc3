"""What base images hold."""

import re

from lclint.project.node_versions import LTS_NAMES
from lclint.structs import Struct

# Images with no project's files and no tools from npm, beyond the managers.
_BARE = frozenset(
    """
    node nodejs bun alpine debian ubuntu fedora centos rockylinux almalinux amazonlinux archlinux
    buildpack-deps busybox scratch python golang rust ruby php nginx
    """.split()  # noqa: SIM905
)
_TRUSTED_OWNERS = ("", "library", "oven", "amd64", "arm64v8", "arm32v7", "cimg")
SYSTEM_PATH = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"


class BaseImage(Struct, frozen=True):
    is_bare: bool = False
    tool: str = ""  # node or bun
    version: str = ""
    directory: str = "/"


def base_image(reference: str) -> BaseImage:
    """For a reference such as `docker.io/library/node:22-alpine@sha256:...`."""
    *owners, last = reference.partition("@")[0].lower().split("/")
    name, _, tag = last.partition(":")
    owner = owners[-1] if owners else ""
    is_official = owner in _TRUSTED_OWNERS or owner == "docker.io"
    if not is_official or name not in _BARE or "onbuild" in tag:
        return BaseImage()
    if name not in ("node", "bun"):
        return BaseImage(True)
    first = tag.partition("-")[0]
    version = first if re.fullmatch(r"[\d.]+", first) else f"lts/{first}" * (first in LTS_NAMES)
    return BaseImage(True, name, version, "/home/bun/app" if name == "bun" else "/")
