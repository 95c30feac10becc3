"""`lerna version` and `lerna publish`, which fire the hooks themselves."""

from lclint.plan.ordering import by_name, levels
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    PACK,
    UPLOAD,
    Job,
    Order,
    Runner,
    Schedule,
    Skip,
    around,
    only,
    present,
    without,
)
from lclint.project.package import Package
from lclint.project.project import Project

_BEFORE_PACKING = ("prepublish", "prepare", "prepublishOnly", "prepack")


class Lerna(Runner):
    name = title = "lerna"
    PACKS_PUBLISH_DIRECTORY = True
    SETTINGS_FILE = "lerna.json"

    def schedule(self, job: Job) -> Schedule:
        is_publish = job.request.verb == "publish"
        has_versions = not {"from-package", "from-git"}.isdisjoint(job.request.arguments)
        if not (is_publish and (has_versions or job.request.has_flag("--canary", "-c"))):
            yield from self._version(job)
        if is_publish:
            yield from self._publish(job)

    def _version(self, job: Job) -> Schedule:
        members = _packages(job)
        yield from self._root(job, "version", ("preversion",))
        yield from self._members(job, members, ("preversion", BUMP, "version"))
        yield from self._root(job, "version", ("version", COMMIT))
        for member in by_name(members):
            yield from self._fire(job, member, ("postversion",))
        yield from self._root(job, "version", ("postversion",))

    def _publish(self, job: Job) -> Schedule:
        public = [member for member in _packages(job) if job.may_publish(member)]
        yield from self._root(job, "publish", _BEFORE_PACKING)
        yield from self._members(job, public, (*_BEFORE_PACKING, PACK, "postpack"))
        yield from self._root(job, "publish", ("postpack",))
        yield from self._members(job, public, (UPLOAD, "publish", "postpublish"))
        yield from self._root(job, "publish", ("publish", "postpublish"))

    def _root(self, job: Job, event: str, order: Order) -> Schedule:
        root = job.project.root if job.project.workspaces else None
        if root and job.project.lists_root:  # then it has its turn among the members
            root = None
        for each in order:
            if root and isinstance(each, str) and {each, job.caller} <= set(around(event)):
                yield Skip(root, each, f"lerna leaves it out when `{job.caller}` started lerna")
            else:
                yield from self._fire(job, root, (each,))

    def _members(self, job: Job, members: list[Package], order: Order) -> Schedule:
        """It runs one script at a time, and takes turns between packages that are independent."""
        order = _left_by_settings(job, order)
        for level in levels(members):
            for each in order:
                for member in level:
                    yield from self.fire(job, member, (each,))

    def _fire(self, job: Job, package: Package | None, order: Order) -> Schedule:
        return self.fire(job, package, _left_by_settings(job, order))


def _left_by_settings(job: Job, order: Order) -> Order:
    verb = job.request.verb
    if job.scripts_off or lerna_setting(job, verb, "ignoreScripts"):
        return only(order)
    if job.request.has_flag("--ignore-prepublish") or lerna_setting(job, verb, "ignorePrepublish"):
        return without(order, "prepublish")
    return order


def lerna_setting(job: Job, command: str, key: str) -> object:
    """From lerna.json, where a command's own table overrides the top level."""
    return job.project.files.memo.ask(_setting, job.project, command, key)


def _setting(project: Project, command: str, key: str) -> object:
    # `lerna publish` and `lerna version` also read each other's table.
    commands = (command, "version", "publish") if command in ("publish", "version") else (command,)
    paths = [*(("command", each, key) for each in commands), (key,)]
    values = (project.setting("lerna.json", *path) for path in paths)
    return next((value for value in values if value is not None), None)


def _packages(job: Job) -> list[Package]:
    return job.members() if job.project.workspaces else present(job.project.root)
