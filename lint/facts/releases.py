"""How each package of a project is released: by which command, and who packs its tarball."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from lclint.plan.planner import Planner
from lclint.project.package import Package
from lclint.project.place import Place

# Most runs never ask about a release, and are spared these imports.
if TYPE_CHECKING:
    from lclint.facts.release_commands import ReleaseCommand
    from lclint.facts.routes import Route

_MOST_ROUTES = 100
_PREVIEW = r"(?i)canary|\bnext\b|nightly|snapshot|preview|alpha|beta|experimental"


class PackageRelease(NamedTuple):
    """The hooks of `packing` count. It is `upload` itself, unless that takes a tarball."""

    packing: "ReleaseCommand"
    upload: "ReleaseCommand"
    is_sure: bool  # that it is this package that it releases, and as `packing` packs it

    @property
    def is_whole(self) -> bool:
        """Whether the route is all that happens between a fresh checkout and the upload."""
        return self.packing.route.pipeline.has_state


class Releases:
    def __init__(self, planner: Planner) -> None:
        from lclint.facts.release_routes import RouteFinder

        self.planner = planner
        self._finder = RouteFinder(planner)
        # Rules ask about one package after another, so only the newest answer is kept.
        self._newest: tuple[str, list[PackageRelease]] | None = None

    def of(self, package: Package | None) -> list[PackageRelease]:
        """Best first. Where a CI job surely releases the package, only those of CI jobs."""
        if package is None:
            return self._of_project
        # A fix gives a new object for the same package, and does not change who publishes it.
        if self._newest is None or self._newest[0] != package.directory:
            self._newest = package.directory, self._find(package)
        return self._newest[1]

    def unread(self, package: Package | None) -> Place | None:
        """Where a release is made in a way that we cannot follow."""
        from lclint.facts.unread_releases import unread_release

        own = self._finder.own_scripts(package)
        routes = (*self._finder.in_jobs(own), *self._finder.by_hand(package, own))
        return next(filter(None, map(unread_release, routes)), self._finder.job_with_token)

    @cached_property
    def _of_project(self) -> list[PackageRelease]:
        return self._find(None)

    def _find(self, package: Package | None) -> list[PackageRelease]:
        own = self._finder.own_scripts(package)
        found = list(_releases(self._finder.in_jobs(own), package, own))
        if not any(each.is_sure or package is None for each in found):
            found += _releases(self._finder.by_hand(package, own), package, own)
        return sorted(found, key=_rank) if len(found) > 1 else found


def _releases(
    routes: "list[Route]", package: Package | None, own: tuple[str, ...]
) -> Iterator[PackageRelease]:
    from lclint.facts.release_commands import release_commands

    by_route = {route: release_commands(route, package, own) for route in routes[:_MOST_ROUTES]}
    for commands in by_route.values():
        for command in commands:
            if command.request.verb == "publish" and (
                found := _release(command, package, by_route)
            ):
                yield found


def _release(
    upload: "ReleaseCommand", package: Package | None, by_route: "dict[Route, list[ReleaseCommand]]"
) -> PackageRelease | None:
    def covers(command: "ReleaseCommand") -> bool | None:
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
            return PackageRelease(
                packing, upload, bool(is_sure) and is_near and upload.names_tarball
            )
    return PackageRelease(upload, upload, False)


def _rank(release: PackageRelease) -> tuple[bool, ...]:
    upload = release.upload
    pipeline, script = upload.route.pipeline, upload.route.script
    is_preview = re.search(_PREVIEW, f"{upload.source} {pipeline.name} {upload.text}")
    return not release.is_sure, not pipeline.has_state, not script, bool(is_preview)
