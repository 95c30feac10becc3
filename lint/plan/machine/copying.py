"""Work out what `COPY`, `ADD` and a mount add to an image."""

import os
import posixpath
from collections.abc import Iterator
from functools import partial
from itertools import islice

from lclint import limits
from lclint.pipelines.docker.dockerignore import DockerIgnore
from lclint.pipelines.docker.stage import Stage
from lclint.pipelines.model import CopyStep
from lclint.plan.machine.state import EVERYTHING, State
from lclint.plan.machine.traces import words_in
from lclint.plan.machine.tree import (
    ANYWHERE,
    MAYBE,
    FromRepository,
    FromTree,
    Layer,
    Tree,
    Unknown,
    joined,
)
from lclint.project import globs
from lclint.project.checkout import MODULES, Checkout
from lclint.project.detection import MANAGER_NAMES
from lclint.project.files import Files
from lclint.project.paths import relative, resolve
from lclint.regex import Regex
from lclint.structs import replace

_NAMES_FILES = Regex(
    r"[^/]\.(?:[a-z]{2,5}|\*)\*?$|(?:^|/)\.(?:env[^/]*|\w+(?:rc|ignore))\*?$|lock|package"
)
_SYSTEM_FOLDER = Regex(r"/?(?:(?:usr(?:/local)?(?:/s?bin|/lib)?|bin|opt|root|pnpm)(?!/src)\b|$)")
_MOST_STAGES_IN_A_ROW = 5
_NAMES_PROGRAM = Regex(r"/s?bin/[\w-]+$").search


def after_copy(
    state: State, copy: CopyStep, stage: Stage, source: State | None, checkout: Checkout
) -> State:
    """Return the state after a copy.

    `source` is the state at the end of the stage that it copies from.
    """
    label = f" from {copy.stage}" if copy.stage else ""
    listed = [each + label for each in copy.sources or ()]
    state = state.adding(*layers_of(copy, stage, source, checkout))
    state = replace(state, copied=tuple(dict.fromkeys([*(state.copied or ()), *listed])))
    if source is None:
        # Another image may bring any tool to the PATH, unless the copy names single programs.
        is_system = copy.stage and _SYSTEM_FOLDER.match(copy.destination or "")
        if is_system and not all(map(_NAMES_PROGRAM, copy.sources or ("",))):
            return replace(state, tools=frozenset({EVERYTHING}))
        names = words_in(" ".join(copy.sources or ())) if is_system else frozenset()
        return replace(state, named=state.named | names)
    state = replace(
        state,
        deleted_scripts=state.deleted_scripts | source.deleted_scripts,
        mentioned=state.mentioned | source.mentioned,
    )
    paths = [joined("/", each) for each in copy.sources or ()]
    if any(MODULES in each or source.tree.find(joined(each, MODULES)) for each in paths):
        named = source.named - {*MANAGER_NAMES, "corepack"}  # they lie in the system's folders
        state = replace(state, ran=state.ran | source.ran, named=state.named | named)
    if paths and may_bring_programs(copy):
        state = replace(state, tools=state.tools | source.tools, named=state.named | source.named)
    return state


def may_bring_programs(copy: CopyStep) -> bool:
    """True if a copy from a stage takes from one of the system's folders."""
    return copy.sources is None or any(
        _SYSTEM_FOLDER.match(joined("/", each)) for each in copy.sources
    )


def layers_of(
    copy: CopyStep, stage: Stage, source: State | None, checkout: Checkout
) -> Iterator[Layer]:
    destination = copy.destination
    is_known = source if copy.stage else stage.context
    if destination is None or copy.sources is None or not is_known:
        yield _anything(joined(destination, "") if destination else ANYWHERE)
        return
    for written in copy.sources:
        if copy.keeps_parents and ("/./" in written or source):
            yield _anything(joined(destination, ""))
        elif source:
            yield from _from_stage(checkout.files, source.tree, joined("/", written), destination)
        else:
            yield from _from_context(copy, stage, joined("/", written)[1:], destination, checkout)


def _anything(target: str) -> Layer:
    return Unknown(target, replaces=True, installs=True)


def _targets_of_file(name: str, destination: str) -> list[str]:
    """Return the paths that a copied file may get.

    Without its `/`, the destination is the new name, unless it is a folder already.
    """
    inside = joined(destination, name)
    return [inside] if destination.endswith("/") else [inside, destination]


def _from_stage(files: Files, tree: Tree, source: str, destination: str) -> Iterator[Layer]:
    folder, name = posixpath.split(source)
    depth = tree.depth + 1
    if depth > _MOST_STAGES_IN_A_ROW:
        yield _anything(joined(destination, ""))
        return
    if not globs.is_literal(source):
        if globs.is_literal(folder) and _NAMES_FILES.search(name):
            yield FromTree(joined(destination, ""), tree, folder, name, depth)
        else:
            yield _anything(joined(destination, ""))
        return
    found = tree.find(source) or MAYBE
    is_file = files.is_file(found.origin) if found.origin else _NAMES_FILES.search(name)
    if is_file and not found.modules:
        yield from (
            FromTree(each, tree, source, depth=depth)
            for each in _targets_of_file(name, destination)
        )
    elif tree.find(source):
        yield FromTree(joined(destination, ""), tree, source, depth=depth)
    else:  # the base image's
        yield _anything(joined(destination, ""))


def _from_context(
    copy: CopyStep, stage: Stage, pattern: str, destination: str, checkout: Checkout
) -> Iterator[Layer]:
    context, folder = stage.context or "", joined(destination, "")
    files, excluded = checkout.files, DockerIgnore(copy.excludes)
    pattern = pattern.replace("\0", "") or "."
    if copy.keeps_parents:
        unnamed = DockerIgnore(["**", f"!{pattern}"]) if pattern != "." else excluded
        leaves_out = partial(_ignored, files, context, (stage.ignored, excluded, unnamed))
        yield FromRepository(folder, context, files.exists, checkout.may_appear, leaves_out)
        return
    found = list(islice(files.glob(context, pattern), limits.GLOB_EXPANSIONS))
    if len(found) == limits.GLOB_EXPANSIONS or not (found or _NAMES_FILES.search(pattern)):
        yield _anything(folder)  # such as a folder that is built before the image is
        return
    if not found and globs.is_literal(pattern):
        targets = _targets_of_file(posixpath.basename(pattern), destination)
        yield from (Unknown(each, posixpath.basename(each), replaces=True) for each in targets)

    def copied(target: str, source: str, base: str, *more: DockerIgnore) -> Layer:
        def leaves_out(path: str) -> bool:
            is_ignored = _ignored(files, context, (stage.ignored,), path)
            return is_ignored or _ignored(files, base, (excluded, *more), path)

        copies_all = source == base and not more
        may_appear = checkout.may_appear if copies_all else lambda _: False
        return FromRepository(target, source, files.exists, may_appear, leaves_out)

    above, name = posixpath.split(pattern)
    is_glob_in_folder = globs.is_literal(above) and not globs.is_literal(name)
    if is_glob_in_folder and not any(map(files.is_folder, found)):
        base = resolve(context, above)  # by pattern, so that a file that a fix makes counts too
        yield copied(folder, base, base, DockerIgnore(["*", f"!{name}"]))
    for path in sorted(found):
        if os.path.basename(path) == ".git" != posixpath.basename(folder):
            continue  # `*.*` spills its contents, which are none of the project's files
        if files.is_folder(path):
            yield copied(folder, path, path)
        else:
            above, name = os.path.split(path)
            yield from (copied(each, path, above) for each in _targets_of_file(name, destination))


def _ignored(files: Files, base: str, lists: tuple[DockerIgnore, ...], path: str) -> bool:
    if not any(lists):
        return False
    inside, is_folder = relative(base, path), files.is_folder(path)
    return path != base and any(each.ignores(inside, is_folder=is_folder) for each in lists)
