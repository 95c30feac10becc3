"""Model the tools that release a monorepo.

`lerna version` and `publish` fire the hooks themselves, and `lerna run` hands over to nx.
`changeset publish` has a package manager publish each package.
Rush starts a script's command itself, with no pre or post hooks.
"""

from collections.abc import Callable, Iterable
from typing import Any

from lclint.plan.ordering import by_name, in_waves, levels
from lclint.plan.runners.task_runner import Nx, Task, has_task_settings, in_dependencies
from lclint.plan.schedule import (
    BUMP,
    COMMIT,
    PACK,
    UPLOAD,
    Delegation,
    HookOrder,
    Invocation,
    Refusal,
    Runner,
    Schedule,
    ScriptsOff,
    Skip,
    around,
    only,
    run_alone,
    without,
    without_hooks,
)
from lclint.plan.tool_versions import declared_major
from lclint.project import globs
from lclint.project.package import Package, strings
from lclint.project.paths import join, resolve
from lclint.project.project import Project
from lclint.shell.actions import Request, Selection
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
    if invocation.scripts_off or lerna_setting(invocation.project, verb, "ignoreScripts"):
        return only(order)
    has_flag = invocation.request.has_flag("--ignore-prepublish")
    if has_flag or lerna_setting(invocation.project, verb, "ignorePrepublish"):
        return without(order, "prepublish")
    return order


def lerna_setting(project: Project, command: str, key: str) -> object:
    """Read a setting from lerna.json, where a command's own table overrides the top level."""
    return project.files.memo.ask(_setting, project, command, key)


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
        if selection and not _follows_nx_settings(invocation.project):
            # Then its graph only puts the selected packages in order.
            only = replace(selection, only_named_tasks=True)
            invocation = invocation.asking(selection=only)
        return super().schedule(invocation)

    def asked_for(self, invocation: Invocation, name: str, selection: Selection) -> list[Task]:
        project = invocation.project
        selection = replace(
            selection,
            include=selection.include or tuple(strings(lerna_setting(project, "run", "scope"))),
            exclude=selection.exclude or tuple(strings(lerna_setting(project, "run", "ignore"))),
        )
        tasks = [Task(package, name) for package in self.selected(invocation, selection)]
        if not _follows_nx_settings(project):
            return tasks
        return [task for task in tasks if name in task.package.scripts]

    def needs(self, project: Project, task: Task, order: str) -> Iterable[Task]:
        if _follows_nx_settings(project):
            return super().needs(project, task, order)
        return () if order == "at once" else in_dependencies(project, *task)

    def script(self, invocation: Invocation, task: Task) -> str:
        return super().script(invocation, task) if _uses_nx(invocation.project) else task.name

    def client(self, invocation: Invocation) -> Runner:
        wanted = lerna_setting(invocation.project, "run", "npmClient") or "npm"
        is_own = (
            _uses_nx(invocation.project) or wanted != "npm" or invocation.installer.name == "npm"
        )
        return invocation.installer if is_own else invocation.npm


def _uses_nx(project: Project) -> bool:
    chosen = lerna_setting(project, "run", "useNx")
    return (declared_major(project, "lerna") or 6) >= 6 if chosen is None else bool(chosen)


def _follows_nx_settings(project: Project) -> bool:
    return has_task_settings(project) and _uses_nx(project)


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


class Rush(Runner):
    name = "rush"
    title = "Rush"
    SETTINGS_FILE = "rush.json"

    def schedule(self, invocation: Invocation) -> Schedule:
        request = invocation.request
        if request.verb in ("pack", "publish"):
            return self._publish(invocation)
        if request.verb != "run":
            return iter([Delegation(invocation.installer, invocation)])
        if request.selection is None:
            return run_alone(invocation, "`rushx`")
        return self._bulk(invocation)

    def _publish(self, invocation: Invocation) -> Schedule:
        published = _published_folders(invocation.project)
        own = replace(invocation, request=Request(invocation.request.verb), is_one_of_many=True)
        for package in invocation.members():
            if package.directory in published:
                yield Delegation(invocation.installer, replace(own, package=package))

    def _bulk(self, invocation: Invocation) -> Schedule:
        command = invocation.request.script
        scripts = bulk_scripts(invocation.project, command)
        members = invocation.members() if scripts else []
        for package, wave in in_waves(members, "dependencies first"):
            for script in scripts:
                if script in package.scripts:
                    yield from without_hooks(package, script, f"`rush {command}`", wave)


def bulk_scripts(project: Project, command: str) -> list[str]:
    """Return the scripts that `rush COMMAND` runs in each project."""
    folder = resolve(project.directory, "common/config/rush")
    settings = project.files.document(folder, "command-line.json")
    commands = {each.get("name"): each for each in _objects(settings and settings.get("commands"))}
    if command == "rebuild" and command not in commands:
        command = "build"
    described = commands.get(command, {"commandKind": "bulk"} if command == "build" else {})
    if described.get("commandKind") == "phased":
        return strings(described.get("phases"))
    is_bulk = described.get("commandKind") == "bulk" and "shellCommand" not in described
    return [command] if is_bulk else []


def _published_folders(project: Project) -> set[str]:
    return {
        resolve(project.directory, str(each.get("projectFolder")))
        for each in _objects(project.setting("rush.json", "projects"))
        if each.get("shouldPublish") or each.get("versionPolicyName")
    }


def _objects(listed: object) -> list[dict[str, Any]]:
    found = [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
    return [each for each in found if isinstance(each.get("name", ""), str)]
