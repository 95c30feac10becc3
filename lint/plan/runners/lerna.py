"""`lerna version` and `lerna publish`, which fire the hooks themselves."""

from lclint.plan.ordering import levels
from lclint.plan.runners.base import Runner
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    PACK,
    UPLOAD,
    Job,
    Order,
    Schedule,
    Skip,
    around,
    only,
)
from lclint.project.package import Package

_BEFORE_PACKING = ("prepublish", "prepare", "prepublishOnly", "prepack")


class Lerna(Runner):
    name = title = "lerna"

    def selects_workspaces(self, verb: str) -> bool:
        return True

    def schedule(self, job: Job) -> Schedule:
        is_publish = job.request.verb == "publish"
        if not (is_publish and {"from-package", "from-git"} & set(job.request.arguments)):
            yield from self._version(job)
        if is_publish:
            yield from self._publish(job)

    def _version(self, job: Job) -> Schedule:
        members = job.members()
        yield from self._root(job, "version", ("preversion",))
        yield from self._members(job, members, ("preversion", BUMP, "version"))
        yield from self._root(job, "version", ("version", COMMIT))
        yield from self._members(job, members, ("postversion",))
        yield from self._root(job, "version", ("postversion",))

    def _publish(self, job: Job) -> Schedule:
        public = [member for member in job.members() if job.may_publish(member)]
        yield from self._root(job, "publish", _BEFORE_PACKING)
        yield from self._members(job, public, (*_BEFORE_PACKING, PACK, "postpack"))
        yield from self._root(job, "publish", ("postpack",))
        yield from self._members(job, public, (UPLOAD, "publish", "postpublish"))
        yield from self._root(job, "publish", ("publish", "postpublish"))

    def _root(self, job: Job, event: str, order: Order) -> Schedule:
        root = job.project.root
        for each in only(order) if job.scripts_off else order:
            if root and isinstance(each, str) and {each, job.caller} <= set(around(event)):
                yield Skip(root, each, f"lerna leaves it out when `{job.caller}` started lerna")
            else:
                yield from self.fire(job, root, (each,))

    def _members(self, job: Job, members: list[Package], order: Order) -> Schedule:
        for wave, level in enumerate(levels(members)):
            for member in level:
                yield from self.fire(job, member, only(order) if job.scripts_off else order, wave)
