"""`changeset publish`, which has a package manager publish each package."""

from collections.abc import Callable

from lclint.plan.ordering import in_waves
from lclint.plan.runners.npm import Npm
from lclint.plan.schedule import (
    BUMP,
    UPLOAD,
    Delegation,
    Job,
    Refusal,
    Runner,
    Schedule,
    present,
)
from lclint.plan.tool_versions import declared_major
from lclint.project import globs
from lclint.project.files import join
from lclint.project.package import strings
from lclint.shell.actions import Request
from lclint.structs import replace

_NEWEST_MAJOR = 3


class Changesets(Runner):
    name = "changeset"
    title = "changesets"

    def schedule(self, job: Job) -> Schedule:
        if job.request.verb == "version":
            yield BUMP
            return
        if job.has_flag("--from-pack-dir"):  # the tarballs are made already
            yield UPLOAD
            return
        project, verb = job.project, job.request.verb
        is_current = (declared_major(project, "@changesets/cli") or _NEWEST_MAJOR) >= 3
        if is_current and job.installer.id == "yarn@1":
            yield Refusal("changesets 3 does not publish with Yarn 1")
        client = _client(job.installer, is_current=is_current)
        own = replace(job, request=Request(verb), scripts_off=client.scripts_setting(project, verb))
        packages = job.members() if project.workspaces else present(project.root)
        ignored = _ignored(job) if is_current else []
        public = [
            package
            for package in packages
            if job.may_publish(package) and not any(matches(package.name) for matches in ignored)
        ]
        for package, wave in in_waves(public, "dependencies first" if is_current else "at once"):
            yield Delegation(client, replace(own, package=package), wave)


def _ignored(job: Job) -> list[Callable[[str], object]]:
    settings = job.project.files.document(join(job.project.directory, ".changeset"), "config.json")
    patterns = strings(settings.get("ignore")) if settings and not job.ignores_privacy else []
    # A negation takes some names back, so then none is surely ignored.
    is_plain = not any(each.startswith("!") for each in patterns)
    return [globs.matcher(each) for each in patterns if is_plain]


def _client(installer: Runner, *, is_current: bool) -> Runner:
    is_own = installer.name in ("npm", "pnpm") or (is_current and installer.is_berry)
    return installer if is_own else Npm(Npm.RELEASES[-1])
