"""Work out which folder a Dockerfile is built from, and with which arguments."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from lclint.data import programs_of_kind
from lclint.pipelines.model import BuildImage, Pipeline, RunStep
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, strings
from lclint.project.paths import ancestors, is_within, join, parent, resolve
from lclint.project.place import Place
from lclint.shell.actions import ChangeDirectory, Program
from lclint.shell.analysis import analyse

_SWITCHES = ("--push", "--load", "--pull", "--no-cache", "--rm", "--force-rm", "-q", "--quiet")
_USUAL_PARENTS = (".", "apps", "packages", "services")


class BuildContext(NamedTuple):
    directory: str | None
    is_assumed: bool = False


def builds_of(files: Files, path: str, top: str, others: Iterable[Pipeline]) -> list[BuildImage]:
    """Return what compose files and pipelines say about building the Dockerfile at `path`."""
    found = [each for folder in _folders(path, top) for each in _compose_builds(files, folder)]
    for step in (step for pipeline in others for step in pipeline.steps):
        if isinstance(step, BuildImage):
            found.append(step)
        elif isinstance(step, RunStep):
            found += _command_builds(step)
    return [each for each in found if each.dockerfile == path]


def choose_context(
    files: Files, path: str, top: str, builds: list[BuildImage], sources: list[str]
) -> BuildContext:
    """Choose the folder that a Dockerfile is built from.

    `sources` is all that the Dockerfile copies from its context.
    """
    if stated := next((each.context for each in builds if each.context), None):
        return BuildContext(stated)
    own, has_manifest = parent(path), partial(files.has_any, names=MANIFEST_NAMES)
    # Dockerfile.web is often built from the folder `web`.
    hints = set(re.split(r"[._-]", os.path.basename(path))) - {""}
    named = [resolve(top, f"{base}/{hint}") for base in _USUAL_PARENTS for hint in sorted(hints)]
    folders = list(dict.fromkeys([*_folders(path, top), *filter(has_manifest, named)]))
    scores = {each: sum(_holds(files, each, source) for source in sources) for each in folders}
    best = [each for each in folders if scores[each] == max(scores.values())]
    best = [each for each in best if has_manifest(each)] or best
    if len(best) > 1 and (best[0] != own or not set(best).isdisjoint(named)):
        return BuildContext(None)
    is_telling = any(not re.fullmatch(r"[./]*(package.*|.*lock.*|\.npmrc)?", s) for s in sources)
    return BuildContext(best[0], is_assumed=len(best) > 1 or not (best[0] == own or is_telling))


def _folders(path: str, top: str) -> list[str]:
    return [each for each in ancestors(parent(path)) if is_within(top, each)] or [parent(path)]


def _holds(files: Files, folder: str, source: str) -> bool:
    pattern = source.lstrip("/").replace("\0", "") or "."
    return any(files.glob(folder, pattern))


def _compose_builds(files: Files, folder: str) -> Iterator[BuildImage]:
    for document in map(files.document_at, files.glob(folder, "*compose*.y*ml")):
        services = document.get("services")
        if not isinstance(services, dict):
            continue
        for service in services:
            build = document.get("services", service, "build")
            build = {"context": build} if isinstance(build, str) else build
            if isinstance(build, dict):
                context = resolve(folder, str(build.get("context", ".")))
                listed = build.get("args")
                given = list(map(str, listed)) if isinstance(listed, dict) else strings(listed)
                yield BuildImage(
                    Place(document, ("services", service, "build")),
                    resolve(context, str(build.get("dockerfile", "Dockerfile"))),
                    context,
                    arguments={each.partition("=")[0]: None for each in given},
                )


def _command_builds(step: RunStep) -> Iterator[BuildImage]:
    directory = step.directory
    for action in analyse(step.command).all_actions():
        if isinstance(action, ChangeDirectory):
            directory = resolve(directory, action.path) if directory and action.path else None
        elif (
            isinstance(action, Program)
            and action.name in programs_of_kind("image-builders")
            and directory
        ):
            arguments = action.arguments
            if "build" in arguments[:2]:
                yield _build(step.place, directory, arguments[arguments.index("build") + 1 :])


def _build(place: Place, directory: str, arguments: tuple[str, ...]) -> BuildImage:
    context, dockerfile = None, ""
    given: dict[str, None] = {}
    remaining = iter(arguments)
    for word in remaining:
        name, equals, value = word.partition("=")
        if not word.startswith("-"):
            context = None if "$" in word else resolve(directory, word)
        elif not equals and name not in _SWITCHES:
            value = next(remaining, "")
        if name in ("-f", "--file"):
            dockerfile = resolve(directory, value)
        elif name == "--build-arg":
            given[value.partition("=")[0]] = None
    dockerfile = dockerfile or join(context or directory, "Dockerfile")
    return BuildImage(place, dockerfile, context, arguments=given)
