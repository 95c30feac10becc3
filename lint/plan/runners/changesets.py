"""`changeset publish`, which has a package manager publish each package."""

from dataclasses import replace

from lclint.plan.runners.base import Manager, Runner
from lclint.plan.runners.npm import Npm
from lclint.plan.schedule import BUMP, Delegation, Job, Schedule
from lclint.shell.actions import Request


class Changesets(Runner):
    name = "changeset"
    title = "changesets"

    def selects_workspaces(self, verb: str) -> bool:
        return True

    def schedule(self, job: Job) -> Schedule:
        if job.request.verb != "publish":
            yield BUMP
            return
        client = self._client(job.installer)
        scripts_off = client.scripts_setting(job.project, "publish")
        root = job.project.root
        for package in job.members() if job.project.workspaces or not root else [root]:
            if job.may_publish(package):
                own = replace(job, request=Request("publish"), package=package)
                yield Delegation(client, replace(own, scripts_off=scripts_off))

    def _client(self, installer: Manager) -> Manager:
        return installer if installer.name in ("npm", "pnpm") else Npm(Npm.RELEASES[-1])
