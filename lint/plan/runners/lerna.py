"""Model lerna. `version` and `publish` fire the hooks themselves, and `run` hands over to nx."""

from collections.abc import Iterable

from lclint.plan.ordering import by_name, levels
from lclint.plan.runners.nx import Nx, has_task_settings
from lclint.plan.runners.task_runner import Task, in_dependencies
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
from lclint.plan.tool_versions import declared_major
from lclint.project.package import Package, strings
from lclint.project.project import Project
from lclint.shell.actions import Selection
from lclint.structs import replace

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


class LernaRun(Nx):
    name = title = "lerna"

    def schedule(self, invocation: Invocation) -> Schedule:
        selection = invocation.request.selection
        if selection and not _follows_nx_settings(invocation):
            # Then its graph only puts the selected packages in order.
            only = replace(selection, only_named_tasks=True)
            invocation = invocation.asking(selection=only)
        return super().schedule(invocation)

    def asked_for(self, invocation: Invocation, name: str, selection: Selection) -> list[Task]:
        selection = replace(
            selection,
            include=selection.include or tuple(strings(lerna_setting(invocation, "run", "scope"))),
            exclude=selection.exclude or tuple(strings(lerna_setting(invocation, "run", "ignore"))),
        )
        tasks = [Task(package, name) for package in self.selected(invocation, selection)]
        if not _follows_nx_settings(invocation):
            return tasks
        return [task for task in tasks if name in task.package.scripts]

    def needs(self, invocation: Invocation, task: Task, selection: Selection) -> Iterable[Task]:
        if _follows_nx_settings(invocation):
            return super().needs(invocation, task, selection)
        return () if selection.order == "at once" else in_dependencies(invocation, *task)

    def script(self, invocation: Invocation, task: Task) -> str:
        return super().script(invocation, task) if _uses_nx(invocation) else task.name

    def client(self, invocation: Invocation) -> Runner:
        wanted = lerna_setting(invocation, "run", "npmClient") or "npm"
        is_own = _uses_nx(invocation) or wanted != "npm" or invocation.installer.name == "npm"
        return invocation.installer if is_own else invocation.npm


def _uses_nx(invocation: Invocation) -> bool:
    chosen = lerna_setting(invocation, "run", "useNx")
    return (
        (declared_major(invocation.project, "lerna") or 6) >= 6 if chosen is None else bool(chosen)
    )


def _follows_nx_settings(invocation: Invocation) -> bool:
    return has_task_settings(invocation.project) and _uses_nx(invocation)
