"""Model `changeset publish`, which has a package manager publish each package."""

from collections.abc import Callable

from lclint.plan.ordering import in_waves
from lclint.plan.schedule import (
    BUMP,
    UPLOAD,
    Delegation,
    Invocation,
    Refusal,
    Runner,
    Schedule,
    ScriptsOff,
)
from lclint.plan.tool_versions import declared_major
from lclint.project import globs
from lclint.project.package import Package, strings
from lclint.project.paths import join
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.structs import replace

_NEWEST_MAJOR = 3


class Changesets(Runner):
    name = "changeset"
    title = "changesets"
    PACKS_PUBLISH_DIRECTORY = True
    SETTINGS_FILE = ".changeset/config.json"

    def scripts_off(self, invocation: Invocation) -> ScriptsOff | None:
        return _client(invocation).scripts_off(invocation)

    def publishes(self, project: Project, package: Package) -> bool:
        ignored = project.files.memo.ask(_ignored, project)
        return not any(matches(package.name) for matches in ignored)

    def schedule(self, invocation: Invocation) -> Schedule:
        if invocation.request.verb == "version":
            yield BUMP
            return
        if invocation.request.has_flag("--from-pack-dir"):  # the tarballs are made already
            yield UPLOAD
            return
        project, verb = invocation.project, invocation.request.verb
        is_current = _is_current(project)
        if is_current and invocation.installer.id == "yarn@1":
            yield Refusal("changesets 3 does not publish with Yarn 1")
        client, own = _client(invocation), replace(invocation, request=Request(verb))
        public = [
            package
            for package in invocation.released_members()
            if invocation.may_publish(package)
            and (invocation.ignores_privacy or self.publishes(project, package))
        ]
        for package, wave in in_waves(public, "dependencies first" if is_current else "at once"):
            yield Delegation(client, replace(own, package=package), wave)


def _ignored(project: Project) -> list[Callable[[str], object]]:
    settings = project.files.document(join(project.directory, ".changeset"), "config.json")
    patterns = strings(settings.get("ignore")) if settings and _is_current(project) else []
    # A negation takes some names back, so then none is surely ignored.
    is_plain = not any(each.startswith("!") for each in patterns)
    return [globs.matcher(each) for each in patterns if is_plain]


def _is_current(project: Project) -> bool:
    return (declared_major(project, "@changesets/cli") or _NEWEST_MAJOR) >= 3


def _client(invocation: Invocation) -> Runner:
    installer = invocation.installer
    is_own = installer.name in ("npm", "pnpm") or (
        installer.is_berry and _is_current(invocation.project)
    )
    return installer if is_own else invocation.npm
