"""Model `lerna version` and `lerna publish`, which fire the hooks themselves."""

from lclint.plan.ordering import by_name, levels
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    PACK,
    UPLOAD,
    HookOrder,
    Invocation,
    Runner,
    Schedule,
    Skip,
    around,
    only,
    without,
)
from lclint.project.package import Package
from lclint.project.project import Project

_BEFORE_PACKING = ("prepublish", "prepare", "prepublishOnly", "prepack")


class Lerna(Runner):
    name = title = "lerna"
    PACKS_PUBLISH_DIRECTORY = True
    SETTINGS_FILE = "lerna.json"

    def schedule(self, invocation: Invocation) -> Schedule:
        is_publish = invocation.request.verb == "publish"
        has_versions = not {"from-package", "from-git"}.isdisjoint(invocation.request.arguments)
        if not (is_publish and (has_versions or invocation.request.has_flag("--canary", "-c"))):
            yield from self._version(invocation)
        if is_publish:
            yield from self._publish(invocation)

    def _version(self, invocation: Invocation) -> Schedule:
        members = invocation.released_members()
        yield from self._root(invocation, "version", ("preversion",))
        yield from self._members(invocation, members, ("preversion", BUMP, "version"))
        yield from self._root(invocation, "version", ("version", COMMIT))
        for member in by_name(members):
            yield from self._fire(invocation, member, ("postversion",))
        yield from self._root(invocation, "version", ("postversion",))

    def _publish(self, invocation: Invocation) -> Schedule:
        public = list(filter(invocation.may_publish, invocation.released_members()))
        yield from self._root(invocation, "publish", _BEFORE_PACKING)
        yield from self._members(invocation, public, (*_BEFORE_PACKING, PACK, "postpack"))
        yield from self._root(invocation, "publish", ("postpack",))
        yield from self._members(invocation, public, (UPLOAD, "publish", "postpublish"))
        yield from self._root(invocation, "publish", ("publish", "postpublish"))

    def _root(self, invocation: Invocation, event: str, order: HookOrder) -> Schedule:
        root = invocation.project.root if invocation.project.workspaces else None
        if root and invocation.project.lists_root:  # then it has its turn among the members
            root = None
        for each in order:
            if root and isinstance(each, str) and {each, invocation.caller} <= set(around(event)):
                yield Skip(
                    root, each, f"lerna leaves it out when `{invocation.caller}` started lerna"
                )
            else:
                yield from self._fire(invocation, root, (each,))

    def _members(
        self, invocation: Invocation, members: list[Package], order: HookOrder
    ) -> Schedule:
        """It runs one script at a time, and takes turns between packages that are independent."""
        order = _left_by_settings(invocation, order)
        for level in levels(members):
            for each in order:
                for member in level:
                    yield from self.fire(invocation, member, (each,))

    def _fire(self, invocation: Invocation, package: Package | None, order: HookOrder) -> Schedule:
        return self.fire(invocation, package, _left_by_settings(invocation, order))


def _left_by_settings(invocation: Invocation, order: HookOrder) -> HookOrder:
    verb = invocation.request.verb
    if invocation.scripts_off or lerna_setting(invocation, verb, "ignoreScripts"):
        return only(order)
    if invocation.request.has_flag("--ignore-prepublish") or lerna_setting(
        invocation, verb, "ignorePrepublish"
    ):
        return without(order, "prepublish")
    return order


def lerna_setting(invocation: Invocation, command: str, key: str) -> object:
    """Read a setting from lerna.json, where a command's own table overrides the top level."""
    return invocation.project.files.memo.ask(_setting, invocation.project, command, key)


def _setting(project: Project, command: str, key: str) -> object:
    # `lerna publish` and `lerna version` also read each other's table.
    commands = (command, "version", "publish") if command in ("publish", "version") else (command,)
    paths = [*(("command", each, key) for each in commands), (key,)]
    values = (project.setting("lerna.json", *path) for path in paths)
    return next((value for value in values if value is not None), None)
