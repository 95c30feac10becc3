"""Finding the scripts and pipelines that may release, by their words, before any is walked."""

import os
import re
import shlex
from collections.abc import Iterator
from functools import cached_property, lru_cache

from lclint.facts.routes import Route
from lclint.pipelines.model import Kind, Opaque, Pipeline, Run, Step
from lclint.pipelines.repository import pipelines_of
from lclint.plan.planner import Planner
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.regex import Regex

_WORDS = ("publish", "release", "shipit", "npx np")
# "release" alone is more often a kind of build, so it counts in the name of a tool, file or task.
_CLUE = Regex(
    r"\bnp\b|\w-release(?![\w-])|release-it|release[\w-]{0,40}\.(?:[cm]?[jt]s|sh|py)\b"
    r"|(?:make|just|task|gulp|grunt|nx|npx|ossjs|node|tsx|zx) [\w./-]{0,80}release"
    r"|/release(?![\w/.-])"
).search
_RELEASE_NAME = Regex(r"(?!.*(?:build|test))(?:.*[:-])?(?:release|publish)").match
_PUBLISHES = Regex(r"publish|semantic-release|release-it|shipit|\bnp\b|\.sh\b").search
_RELEASE_ACTION = Regex(r"uses:.*[Rr]elease").search
_TOKENS = ("NPM_TOKEN", "NPM_AUTH_TOKEN", "NODE_AUTH_TOKEN")
_PACKS = Regex(r"\bpack\b").search
_SHELL_FILE = Regex(r"(?<![\w./$-])[\w./-]{1,200}\.sh\b")
_VERSION_HOOKS = ("preversion", "version", "postversion")
_CALL_DEPTH = 3  # how far a script's callers are followed by name


class RouteFinder:
    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._pipelines = pipelines_of(planner.project)
        self._found: dict[tuple[object, ...], list[Route]] = {}
        self._routes: dict[Pipeline, Route] = {}
        self._own: tuple[object, list[Route]] = None, []

    def own_scripts(self, package: Package | None) -> tuple[str, ...]:
        """Those of a workspace that may release it."""
        is_member = package and package.directory != self._planner.project.directory
        return self._releasing_scripts(package, ()) if package and is_member else ()

    def in_jobs(self, own: tuple[str, ...]) -> list[Route]:
        return self._in_pipelines(("github", "gitlab"), own)

    def by_hand(self, package: Package | None, own: tuple[str, ...]) -> list[Route]:
        """Scripts, and files of which we know the commands alone."""
        if own not in self._found:
            root = self._planner.project.root
            self._found[own] = list(self._of_scripts(root, self._root_scripts(own)))
        key = package and package.directory, own
        if self._own[0] != key:
            self._own = key, list(self._of_scripts(package, own))
        return [*self._own[1], *self._found[own], *self._in_pipelines(("commands",), own)]

    @cached_property
    def job_with_token(self) -> Place | None:
        """A job that is named for a release and given npm's token most likely publishes somehow."""
        for pipeline in self._pipelines.of(holding=_TOKENS, kinds=("github", "gitlab")):
            names = f"{os.path.basename(pipeline.document.path)} {pipeline.name}"
            if _is_named_for_release(names):
                return pipeline.place
        return None

    def _root_scripts(self, own: tuple[str, ...]) -> tuple[str, ...]:
        root = self._planner.project.root
        return self._releasing_scripts(root, own) if root else ()

    def _releasing_scripts(self, package: Package, others: tuple[str, ...]) -> tuple[str, ...]:
        scripts = package.scripts
        found = [
            name
            for name, text in scripts.items()
            if _RELEASE_NAME(name) or self._has_clue(text, package.directory)
        ]
        newest = [*found, *others]
        for _ in range(_CALL_DEPTH if newest else 0):
            named = _naming(tuple(newest)).search
            newest = [name for name, text in scripts.items() if name not in found and named(text)]
            found += newest
        return tuple(found)

    def _has_clue(self, text: str, directory: str | None) -> bool:
        if _speaks_of_release(text):
            return True
        names = _SHELL_FILE.findall(text) if directory and ".sh" in text else ()
        return any(
            _speaks_of_release(self._pipelines.text(resolve(directory or "", name)))
            for name in names
        )

    def _of_scripts(self, package: Package | None, scripts: tuple[str, ...]) -> Iterator[Route]:
        if package is None:
            return
        owners = (package, self._planner.project.root or package)
        may_publish = any(_PUBLISHES(text) for each in owners for text in each.scripts.values())
        for name in scripts:
            place = Place(package.document, ("scripts", name))
            if not may_publish:  # then its hooks cannot matter, and are spared a walk
                command = package.scripts[name]
            elif name in _VERSION_HOOKS:  # it runs after the others, which may build
                command = "npm version patch"
            else:
                command = f"{self._planner.manager.name} run {shlex.quote(name)}"
            run = Run(place, command, package.directory)
            yield Route(self._planner, Pipeline("commands", name, place, (run,)), {0}, name)

    @cached_property
    def _shell_files(self) -> list[str]:
        paths = self._pipelines.paths(self._planner.project.directory)
        scripts = (path for path in paths if path.endswith(".sh"))
        return [
            os.path.basename(path)
            for path in scripts
            if _speaks_of_release(self._pipelines.text(path))
        ]

    def _in_pipelines(self, kinds: tuple[Kind, ...], own: tuple[str, ...]) -> list[Route]:
        if (kinds, own) in self._found:
            return self._found[kinds, own]
        scripts = (*own, *self._root_scripts(own))
        words = (*_WORDS, *scripts, *self._shell_files)
        named = _naming(scripts).search

        def may_matter(text: str) -> bool:
            has_file = any(name in text for name in self._shell_files)
            return bool(
                has_file or _speaks_of_release(text) or named(text) or _RELEASE_ACTION(text)
            )

        directory = self._planner.project.directory
        found = self._pipelines.of(directory, holding=words, kinds=kinds, only_if=may_matter)

        def may_release(step: Step) -> bool:
            if isinstance(step, Run):
                return bool(named(step.command)) or self._has_clue(step.command, step.directory)
            return isinstance(step, Opaque) and _is_named_for_release(step.name)

        steps = {p: {i for i, step in enumerate(p.steps) if may_release(step)} for p in found}
        files = {pipeline.document.path for pipeline in found if steps[pipeline]}
        routes = self._found[kinds, own] = []
        for pipeline in found:
            texts = {i: s.command for i, s in enumerate(pipeline.steps) if isinstance(s, Run)}
            packing = {index for index, text in texts.items() if _PACKS(text)}
            wanted = steps[pipeline] | packing if pipeline.document.path in files else set()
            # With verdaccio, a job publishes to a registry of its own, as a test.
            if wanted and not any("verdaccio" in text for text in texts.values()):
                route = self._routes.setdefault(pipeline, Route(self._planner, pipeline, set()))
                route.releasing_steps |= wanted
                routes.append(route)
        return routes


@lru_cache(maxsize=1024)
def _speaks_of_release(text: str) -> bool:
    """The expression is slow on a whole file, so the words that it needs are looked for first."""
    lines = (each for each in text.split("\n") if "release" in each or "np" in each)
    return "publish" in text or "shipit" in text or any(map(_CLUE, lines))


def _is_named_for_release(name: str) -> bool:
    return any(word in name.lower() for word in _WORDS)


@lru_cache(maxsize=256)
def _naming(scripts: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w:/-])(?:{'|'.join(map(re.escape, scripts)) or '(?!)'})(?![\w:/-])")
