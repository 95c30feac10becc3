"""Work out which folder a Dockerfile is built from."""

import os
import re
from functools import partial
from typing import NamedTuple

from lclint.pipelines.docker.builds import folders_above
from lclint.pipelines.model import BuildImage
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import join, parent, resolve

_USUAL_PARENTS = (".", "apps", "packages", "services")


class BuildContext(NamedTuple):
    directory: str | None
    is_assumed: bool = False


def choose_context(
    files: Files, path: str, top: str, builds: list[BuildImage], sources: list[str]
) -> BuildContext:
    """Choose the folder that a Dockerfile is built from.

    `sources` is all that the Dockerfile copies from its context.
    """

    def fit(folder: str) -> int:
        return sum(_holds(files, folder, source) for source in sources)

    # Where builds disagree, the one whose folder lacks the sources is out of date.
    if stated := list(dict.fromkeys(each.context for each in builds if each.context)):
        return BuildContext(max(stated, key=fit) if len(stated) > 1 else stated[0])
    own, has_manifest = parent(path), partial(files.has_any, names=MANIFEST_NAMES)
    # Dockerfile.web is often built from the folder `web`.
    hints = set(re.split(r"[._-]", os.path.basename(path))) - {""}
    named = [resolve(top, f"{base}/{hint}") for base in _USUAL_PARENTS for hint in sorted(hints)]
    folders = list(dict.fromkeys([*folders_above(path, top), *filter(has_manifest, named)]))
    scores = {each: fit(each) for each in folders}
    best = [each for each in folders if scores[each] == max(scores.values())]
    best = [each for each in best if has_manifest(each)] or best
    if len(best) > 1 and (best[0] != own or not set(best).isdisjoint(named)):
        return BuildContext(None)
    is_telling = any(not re.fullmatch(r"[./]*(package.*|.*lock.*|\.npmrc)?", s) for s in sources)
    return BuildContext(best[0], is_assumed=len(best) > 1 or not (best[0] == own or is_telling))


def _holds(files: Files, folder: str, source: str) -> bool:
    pattern = source.lstrip("/").replace("\0", "") or "."
    return any(files.glob(folder, pattern))


def ignore_file_of(files: Files, dockerfile: str, context: str | None) -> str:
    """Return the ignore list of a build. One named after the Dockerfile replaces the context's."""
    own = f"{dockerfile}.dockerignore"
    return join(context, ".dockerignore") if context and not files.is_file(own) else own
