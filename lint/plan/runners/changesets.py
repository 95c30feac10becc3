"""`changeset publish`, which has a package manager publish each package."""

import re
from dataclasses import replace

from lclint.plan.ordering import in_waves
from lclint.plan.runners.npm import Npm
from lclint.plan.schedule import BUMP, Delegation, Job, Refusal, Runner, Schedule, present
from lclint.shell.actions import Request

_NEWEST_MAJOR = 3


class Changesets(Runner):
    name = "changeset"
    title = "changesets"

    def schedule(self, job: Job) -> Schedule:
        if job.request.verb != "publish":
            yield BUMP
            return
        project, is_current = job.project, _major(job) >= 3
        if is_current and job.installer.id == "yarn@1":
            yield Refusal("changesets 3 does not publish with Yarn 1")
        client = _client(job.installer, is_current=is_current)
        own = replace(
            job, request=Request("publish"), scripts_off=client.scripts_setting(project, "publish")
        )
        packages = job.members() if project.workspaces else present(project.root)
        public = [package for package in packages if job.may_publish(package)]
        for package, wave in in_waves(public, "dependencies first" if is_current else "at once"):
            yield Delegation(client, replace(own, package=package), wave)


def _client(installer: Runner, *, is_current: bool) -> Runner:
    is_own = installer.name in ("npm", "pnpm") or (is_current and installer.is_berry)
    return installer if is_own else Npm(Npm.RELEASES[-1])


def _major(job: Job) -> int:
    root = job.project.root
    wanted = (
        re.match(r"\D?(\d{1,4})", str(root.dependencies().get("@changesets/cli"))) if root else None
    )
    return int(wanted[1]) if wanted else _NEWEST_MAJOR
