"""Work out which folder a Dockerfile is built from, and with which arguments."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from lclint.data import names_in, programs_of_kind
from lclint.pipelines.docker.syntax import expand
from lclint.pipelines.model import UNKNOWN_WORD, BuildImage, Pipeline, RunStep
from lclint.pipelines.sources import IMAGE_FOLDERS
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES, strings
from lclint.project.paths import ancestors, is_within, join, parent, relative, resolve
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.shell.actions import ChangeDirectory, Program
from lclint.shell.analysis import analyse
from lclint.shell.words import may_start

_IS_BASE_FILE = Regex(r"(?:docker-)?compose\.ya?ml").fullmatch
_GIVEN_NAME = Regex(r"""(\w+)["']?[ \t]*[=:]""")
_USUAL_PARENTS = (".", "apps", "packages", "services")


def builds_of(files: Files, path: str, top: str, others: Iterable[Pipeline]) -> list[BuildImage]:
    """Return the builds of the Dockerfile at `path`, and those that may be of any Dockerfile.

    The latter have no context.
    """
    above = folders_above(path, top)
    beside = (join(top, name) for name in IMAGE_FOLDERS if files.has(top, name))
    found = [
        each for folder in dict.fromkeys([*above, *beside]) for each in _compose(files, folder)
    ]
    for step in (step for pipeline in others for step in pipeline.steps):
        if isinstance(step, BuildImage):
            found.append(step)
        elif isinstance(step, RunStep):
            found += _command_builds(step)
    for folder in above:
        found += _script_builds(files, folder)
        found += _unread_builds(files, folder)
    return [
        each
        if each.dockerfile == path
        else BuildImage(each.place, None, None, None, each.arguments)
        for each in found
        if each.dockerfile in (path, None) or not files.is_file(each.dockerfile or "")
    ]


def folders_above(path: str, top: str) -> list[str]:
    return [each for each in ancestors(parent(path)) if is_within(top, each)] or [parent(path)]


def argument_name(written: str) -> str:
    """Return the name in `NAME=value`, or UNKNOWN_WORD, which stands for any, if it is computed."""
    name = written.partition("=")[0].strip().strip('"')
    return UNKNOWN_WORD if "$" in name else name


def _compose(files: Files, folder: str) -> Iterator[BuildImage]:
    """Yield the builds of a folder's compose files. Each other file overrides the usual one."""
    documents = [files.document_at(each) for each in files.glob(folder, "*compose*.y*ml")]
    base = next((each for each in documents if _IS_BASE_FILE(os.path.basename(each.path))), None)
    for document in documents:
        services = document.get("services")
        for service in services if isinstance(services, dict) else ():
            own = _build_section(document, service)
            build = _build_section(base, service) | own if base else own
            if not own or "dockerfile_inline" in build:
                continue
            is_inherited = "context" not in build and document.get("services", service, "extends")
            context = None if is_inherited else _path(folder, build.get("context", "."))
            listed = own.get("args")
            given = list(map(str, listed)) if isinstance(listed, dict) else strings(listed)
            yield BuildImage(
                Place(document, ("services", service, "build")),
                context and _path(context, build.get("dockerfile", "Dockerfile")),
                context,
                arguments=dict.fromkeys(map(argument_name, given)),
            )


def _build_section(document: Document, service: str) -> dict[str, Any]:
    build = document.get("services", service, "build")
    if isinstance(build, str):
        return {"context": build}
    return dict(build) if isinstance(build, dict) else {}


def _path(folder: str, written: object) -> str | None:
    """Resolve a path of a compose file, in which a variable counts as its default."""
    path = expand(re.sub(r"^\$(?:PWD\b|\{PWD\})", ".", str(written).replace("\\", "/")), {})
    return None if path is None else resolve(folder, path)


def _script_builds(files: Files, folder: str) -> Iterator[BuildImage]:
    package = files.package(folder)
    for name, text in package.scripts.items() if package else ():
        if package and may_start(text, programs_of_kind("image-builders")):
            place = Place(package.document, ("scripts", name))
            yield from _command_builds(RunStep(place, text, folder))


def _unread_builds(files: Files, folder: str) -> Iterator[BuildImage]:
    """Yield a build for each file of another builder. It may give any argument that it names."""
    names = names_in("pipelines", "docker", "other-builders").intersection(files.children(folder))
    for name in sorted(names):
        given = _GIVEN_NAME.findall(files.text(join(folder, name)))
        yield BuildImage(
            Place(Document.blank(folder, name)), None, None, None, dict.fromkeys(given)
        )


def _command_builds(step: RunStep) -> Iterator[BuildImage]:
    directory = step.directory
    for action in analyse(step.command).all_actions():
        if isinstance(action, ChangeDirectory):
            directory = resolve(directory, action.path) if directory and action.path else None
        elif isinstance(action, Program):
            words = action.arguments
            is_builder = action.name in programs_of_kind("image-builders")
            if is_builder and "build" in words[:2] and words[0] != "compose":
                yield _build(step.place, directory, words[words.index("build") + 1 :])
            elif given := _given_arguments(words):  # such as compose, kaniko or `fly deploy`
                yield BuildImage(step.place, None, None, None, given)


def _given_arguments(words: tuple[str, ...]) -> dict[str, None]:
    split = [
        part
        for word in words
        for part in (word.split("=", 1) if word.startswith("--build-arg=") else [word])
    ]
    pairs = pairwise(split)
    return dict.fromkeys(argument_name(value) for flag, value in pairs if flag == "--build-arg")


def _build(place: Place, directory: str | None, words: tuple[str, ...]) -> BuildImage:
    def path(word: str) -> str | None:
        return resolve(directory, word) if directory and "$" not in word else None

    operands, file, given = [], None, _given_arguments(words)
    remaining = iter(words)
    for word in remaining:
        name, equals, value = word.partition("=")
        if not word.startswith("-"):
            operands.append(word)
        elif not equals and name not in names_in("pipelines", "docker", "build-switches"):
            value = next(remaining, "")
        if name in ("-f", "--file"):
            file = value
    # A variable beside the context holds more flags.
    if len(operands) > 1 and any(each.startswith("$") for each in operands):
        given[UNKNOWN_WORD] = None
    context = path(operands[-1]) if operands else None
    folder = context if operands else directory
    dockerfile = path(file) if file else folder and join(folder, "Dockerfile")
    return BuildImage(place, dockerfile, context, arguments=given)


class BuildContext(NamedTuple):
    directory: str | None
    is_assumed: bool = False


def choose_context(
    files: Files,
    path: str,
    top: str,
    builds: list[BuildImage],
    sources: list[str],
    entered: list[str],
) -> BuildContext:
    """Choose the folder that a Dockerfile is built from.

    `sources` is all that the Dockerfile copies from its context, and `entered` its `WORKDIR`s.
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
    # One that enters its own folder by the way from the top has copied more than that folder.
    way = relative(top, own)
    is_inner = "/" in way and any(each.rstrip("/").endswith(f"/{way}") for each in entered)
    if len(best) > 1 and (best[0] != own or is_inner or not set(best).isdisjoint(named)):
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
