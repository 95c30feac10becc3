"""How each package of a project is released: by which command, and who packs its tarball."""

import re
import shlex
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from lclint.facts.release_commands import ReleaseCommand, release_commands, unread_release
from lclint.facts.routes import Route
from lclint.pipelines.model import Opaque, Pipeline, Run
from lclint.pipelines.repository import NOT_IMAGES, pipelines_of
from lclint.plan.planner import Planner
from lclint.project.package import Package
from lclint.project.place import Place

_WORDS = ("publish", "release", "shipit", "npx np", ".sh")
_CLUE = re.compile(r"publish|release|shipit|\bnp\b|\.sh\b").search
_PREVIEW = re.compile(
    r"(?i)canary|\bnext\b|nightly|snapshot|preview|alpha|beta|experimental"
).search
_VERSION_HOOKS = ("preversion", "version", "postversion")


class PackageRelease(NamedTuple):
    """The hooks of `packing` count. It is `upload` itself, unless that takes a tarball."""

    packing: ReleaseCommand
    upload: ReleaseCommand
    is_sure: bool  # that it is this package that it releases, and as `packing` packs it

    @property
    def is_whole(self) -> bool:
        """Whether the route is all that happens between a fresh checkout and the upload."""
        return self.packing.route.pipeline.has_state


class Releases:
    def __init__(self, planner: Planner) -> None:
        self.planner = planner
        self._pipeline_routes: dict[tuple[str, ...], list[Route]] = {}
        self._commands: dict[Route, list[ReleaseCommand]] = {}
        self._last: tuple[Package | None, list[PackageRelease]] | None = None

    def of(self, package: Package | None) -> list[PackageRelease]:
        """Those of CI jobs come first, then those of scripts, and previews last among each."""
        if self._last is None or self._last[0] is not package:
            self._last = package, self._find(package)
        return self._last[1]

    def _find(self, package: Package | None) -> list[PackageRelease]:
        own = self._own_scripts(package)
        by_route = {
            route: list(release_commands(route, package)) if own else self._shared(route)
            for route in self._routes(package, own)
        }
        found = [
            release
            for commands in by_route.values()
            for command in commands
            if command.request.verb == "publish"
            and (release := _release(command, package, by_route))
        ]
        return sorted(found, key=_rank)

    def unread(self, package: Package | None) -> Place | None:
        """Where a release is made in a way that we cannot follow."""
        own = self._own_scripts(package)
        routes = self._script_routes(package, own)
        return next(filter(None, map(unread_release, routes)), self._unread)

    @cached_property
    def _unread(self) -> Place | None:
        routes = (each for each in self._routes(None, []) if each.script or each.pipeline.has_state)
        return next(filter(None, map(unread_release, routes)), None)

    def _shared(self, route: Route) -> list[ReleaseCommand]:
        if route not in self._commands:
            self._commands[route] = list(release_commands(route, None))
        return self._commands[route]

    def _own_scripts(self, package: Package | None) -> list[str]:
        is_member = package and package.directory != self.planner.project.directory
        return _releasing_scripts(package, []) if package and is_member else []

    def _routes(self, package: Package | None, own: list[str]) -> list[Route]:
        root = self.planner.project.root
        by_root = _releasing_scripts(root, own) if root and own else self._root_scripts
        names = tuple(dict.fromkeys((*own, *by_root)))
        if names not in self._pipeline_routes:
            self._pipeline_routes[names] = [
                *self._script_routes(root, by_root),
                *self._in_pipelines(names),
            ]
        return [*self._script_routes(package, own), *self._pipeline_routes[names]]

    @cached_property
    def _root_scripts(self) -> list[str]:
        root = self.planner.project.root
        return _releasing_scripts(root, []) if root else []

    def _script_routes(self, package: Package | None, scripts: list[str]) -> list[Route]:
        routes: list[Route] = []
        if package is None:
            return routes
        for name in scripts:
            place = Place(package.document, ("scripts", name))
            # A hook of `version` runs after the others, which may build.
            words = "version patch" if name in _VERSION_HOOKS else f"run {shlex.quote(name)}"
            manager = "npm" if name in _VERSION_HOOKS else self.planner.manager.name
            run = Run(place, f"{manager} {words}", package.directory)
            routes.append(Route(self.planner, Pipeline("commands", name, place, (run,)), name))
        return routes

    def _in_pipelines(self, scripts: tuple[str, ...]) -> Iterator[Route]:
        project = self.planner.project
        found = pipelines_of(project).of(
            project.directory, holding=(*_WORDS, *scripts), kinds=NOT_IMAGES
        )
        named = _naming(scripts)
        publishing = [each for each in found if _may_release(each, named)]
        files = {each.document.path for each in publishing}
        for each in found:
            texts = [run.command for run in each.runs]
            is_packing = each.document.path in files and any("pack" in text for text in texts)
            # Such a job publishes to a registry of its own, as a test.
            if (is_packing or each in publishing) and not any("verdaccio" in t for t in texts):
                yield Route(self.planner, each)


def _naming(scripts: Sequence[str]) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w:/-])(?:{'|'.join(map(re.escape, scripts)) or '(?!)'})(?![\w:/-])")


def _may_release(pipeline: Pipeline, named: re.Pattern[str]) -> bool:
    return any(
        _CLUE(step.command) or named.search(step.command)
        if isinstance(step, Run)
        else isinstance(step, Opaque) and _CLUE(step.name)
        for step in pipeline.steps
    )


def _releasing_scripts(package: Package, others: list[str]) -> list[str]:
    """Those that may publish, by their words, and then those that name one of them."""
    scripts = package.scripts
    found = [
        n for n, text in scripts.items() if _CLUE(text) or n.startswith(("release", "publish"))
    ]
    newest = [*found, *others]
    for _ in range(3):
        if newest:
            named = _naming(newest).search
            newest = [name for name, text in scripts.items() if name not in found and named(text)]
            found += newest
    return found


def _release(
    upload: ReleaseCommand, package: Package | None, by_route: dict[Route, list[ReleaseCommand]]
) -> PackageRelease | None:
    def covers(command: ReleaseCommand) -> bool | None:
        if package is None:
            job = command.made.job
            return None if job is None or job.project is command.route.planner.project else False
        verdict = command.covers(package)
        return None if verdict and command.is_in_doubt else verdict

    if not upload.uploads_tarball:
        is_sure = covers(upload)
        return None if is_sure is False else PackageRelease(upload, upload, bool(is_sure))
    own = by_route[upload.route]
    file = upload.route.pipeline.document.path
    others = [
        command
        for route, commands in by_route.items()
        if route is not upload.route and route.pipeline.document.path == file and not route.script
        for command in commands
    ]
    needs = upload.route.pipeline.needs
    others.sort(key=lambda each: each.route.pipeline.name not in needs)
    for packing in (*reversed(own[: own.index(upload)]), *others):
        if packing.request.verb == "pack" and (is_sure := covers(packing)) is not False:
            is_near = packing in own or packing.route.pipeline.name in needs
            return PackageRelease(packing, upload, bool(is_sure) and is_near)
    return PackageRelease(upload, upload, False)


def _rank(release: PackageRelease) -> tuple[bool, ...]:
    upload = release.upload
    pipeline, script = upload.route.pipeline, upload.route.script
    is_preview = _PREVIEW(f"{upload.source} {pipeline.name} {upload.text}")
    return not release.is_sure, not pipeline.has_state, not script, bool(is_preview)
