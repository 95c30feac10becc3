"""Model `turbo run` by its turbo.json, and nx as far as its targets are scripts.

Like lerna, they have the manager run scripts, in the order of a graph.
"""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from lclint.grouping import grouped
from lclint.plan.nx_projects import is_nx_project, matching_projects, nx_setting
from lclint.plan.ordering import waves_of
from lclint.plan.schedule import Delegation, Invocation, Refusal, Runner, Schedule, present
from lclint.plan.selection import is_narrowed, select_for
from lclint.project import globs
from lclint.project.document import Document
from lclint.project.package import Package, strings
from lclint.project.project import Project
from lclint.shell.actions import Request, Selection
from lclint.structs import replace


class Task(NamedTuple):
    """A task in one package. Without a script for it, the package only passes its needs on."""

    package: Package
    name: str


TaskGraph = dict[Task, list[Task]]  # each task with those that it waits for


class TaskRunner(Runner):
    """A runner that reads the selection itself, so it is given all workspaces as `members`."""

    def schedule(self, invocation: Invocation) -> Schedule:
        request = invocation.request
        done = {
            task for earlier in request.preceded_by for task in self._graph(invocation, earlier)
        }
        named = {each.script for each in (request, *request.preceded_by)}
        client = self.client(invocation)
        for wave, tasks in enumerate(waves_of(self._graph(invocation, request))):
            for task in tasks:
                script = "" if task in done else self.script(invocation, task)
                if script in task.package.scripts:
                    arguments = request.arguments if task.name in named else ()
                    own = Request("run", script, arguments, if_present=True)
                    yield Delegation(
                        client, replace(invocation, request=own, package=task.package), wave
                    )

    def _graph(self, invocation: Invocation, request: Request) -> TaskGraph:
        """A command with several tasks asks for the graph of each many times."""
        focus = tuple(invocation.members()) if invocation.is_focused else None
        where = invocation.project, invocation.package, focus, invocation.narrows_links
        key = self, request.script, request.selection, *where
        graphs: dict[object, TaskGraph] = invocation.project.files.memo.setdefault((Task,), {})
        if key not in graphs:
            graphs[key] = self._new_graph(invocation, request)
        return graphs[key]

    def _new_graph(self, invocation: Invocation, request: Request) -> TaskGraph:
        selection = request.selection or Selection()
        asked = self.asked_for(invocation, request.script, selection)
        allowed = set(asked) if selection.only_named_tasks else None
        project, in_focus = invocation.project, None
        root, ask = project.root, project.files.memo.ask
        if invocation.narrows_links and invocation.package is root:
            in_focus = {*present(root), *invocation.members(), *(task.package for task in asked)}
            if not is_narrowed(invocation, selection):
                asked += self._needed_of_focus(invocation, request)
        graph: TaskGraph = {}
        pending = asked[::-1]
        while pending:
            task = pending.pop()
            if task not in graph:
                needs = ask(TaskRunner._all_needs, self, project, task, selection.order)
                graph[task] = [
                    each
                    for each in needs
                    if allowed is None or each in allowed
                    if in_focus is None or each.package in in_focus
                ]
                pending += graph[task]
        return graph

    def _all_needs(self, project: Project, task: Task, order: str) -> list[Task]:
        return list(self.needs(project, task, order))

    def _needed_of_focus(self, invocation: Invocation, request: Request) -> list[Task]:
        """Return the tasks in the focus that the named workspaces wait for, however indirectly."""
        project, clients = invocation.project, (invocation.installer, invocation.npm)
        # No fix renames a task, so one graph serves all of them.
        names = project.files.lasting.ask(
            TaskRunner._names_by_folder, self, project, request, *clients
        )
        packages = present(project.root, *invocation.members())
        return [Task(each, name) for each in packages for name in names.get(each.directory, ())]

    def _names_by_folder(
        self, project: Project, request: Request, installer: Runner, npm: Runner
    ) -> dict[str, list[str]]:
        whole = Invocation(request, project, project.root, project.members, installer, npm)
        return grouped((package.directory, name) for package, name in self._graph(whole, request))

    def asked_for(self, invocation: Invocation, name: str, selection: Selection) -> list[Task]:
        raise NotImplementedError

    def selected(self, invocation: Invocation, selection: Selection) -> list[Package]:
        cwd = invocation.package.directory if invocation.package else invocation.project.directory
        focus = invocation.members() if invocation.is_focused else None
        return select_for(invocation, selection, cwd, focus)

    def needs(self, project: Project, task: Task, order: str) -> Iterable[Task]:
        raise NotImplementedError

    def script(self, invocation: Invocation, task: Task) -> str:
        """Return the script that does the task, or nothing."""
        raise NotImplementedError

    def client(self, invocation: Invocation) -> Runner:
        return invocation.installer


def in_dependencies(project: Project, package: Package, name: str) -> list[Task]:
    return [Task(each, name) for each in project.siblings_needed_by(package)]


_ROOT = "//"
_INHERITED = "$TURBO_EXTENDS$"


class Turbo(TaskRunner):
    name = title = "turbo"

    def schedule(self, invocation: Invocation) -> Schedule:
        project, name = invocation.project, invocation.request.script
        is_known = (
            _definition(project, Task(each, name)) is not None for each in project.packages()
        )
        if _tasks(project, project.directory) and not (invocation.is_focused or any(is_known)):
            return iter([Refusal(f"turbo.json has no task `{name}`")])
        chosen = invocation.request.selection
        if chosen and not _tasks(project, project.directory):  # then only the order is known
            invocation = invocation.asking(selection=replace(chosen, only_named_tasks=True))
        return super().schedule(invocation)

    def asked_for(self, invocation: Invocation, name: str, selection: Selection) -> list[Task]:
        project, root = invocation.project, invocation.project.root
        packages = self.selected(invocation, selection)
        is_everywhere = invocation.package is root and not selection.include
        if root and is_everywhere and _ROOT not in selection.exclude:
            packages = [root, *packages]
        if not _tasks(project, project.directory):
            return [Task(package, name) for package in packages if package is not root]
        tasks = (Task(package, name) for package in packages)
        return [task for task in tasks if _definition(project, task) is not None]

    def script(self, invocation: Invocation, task: Task) -> str:
        project = invocation.project
        is_left_out = _tasks(project, project.directory) and _definition(project, task) is None
        return "" if is_left_out else task.name

    def needs(self, project: Project, task: Task, order: str) -> Iterator[Task]:
        if not _tasks(project, project.directory):
            yield from in_dependencies(project, *task)
            return
        definition = _definition(project, task) or {}
        for entry in (*strings(definition.get("dependsOn")), *strings(definition.get("with"))):
            owner, _, name = entry.rpartition("#")
            if entry.startswith("^"):
                yield from in_dependencies(project, task.package, entry[1:])
            elif not owner:
                yield Task(task.package, name)
            elif package := project.root if owner == _ROOT else project.named(owner):
                yield Task(package, name)


def _settings(project: Project, directory: str) -> Document | None:
    files = project.files
    return files.document(directory, "turbo.json") or files.document(directory, "turbo.jsonc")


def _tasks(project: Project, directory: str) -> dict[str, Any]:
    return project.files.memo.ask(_read_tasks, project, directory)


def _read_tasks(project: Project, directory: str) -> dict[str, Any]:
    settings = _settings(project, directory)
    tasks = settings and (settings.get("tasks") or settings.get("pipeline"))  # before turbo 2
    return tasks if isinstance(tasks, dict) else {}


def _definition(project: Project, task: Task) -> dict[str, Any] | None:
    """Return a task's settings, or None if turbo has no such task in that package."""
    return project.files.memo.ask(_merged_definition, project, task)


def _merged_definition(project: Project, task: Task) -> dict[str, Any] | None:
    package, name = task
    shared = _tasks(project, project.directory)
    if package.directory == project.directory:
        found = shared.get(f"{_ROOT}#{name}", None if project.workspaces else shared.get(name))
        return found if isinstance(found, dict) else None
    found = shared.get(f"{package.name}#{name}", shared.get(name))
    for each in (*_extended(project, package), package):
        found = _overridden(found, _tasks(project, each.directory).get(name))
    return found if isinstance(found, dict) else None


def _extended(project: Project, package: Package) -> list[Package]:
    settings = _settings(project, package.directory)
    names = strings(settings.get("extends")) if settings else ()
    return project.all_named(names)


def _overridden(inherited: object, own: object) -> object:
    """A package's own turbo.json replaces a task's keys one by one."""
    if not isinstance(own, dict):
        return inherited
    if own.get("extends") is False:
        return own if len(own) > 1 else None
    base = inherited if isinstance(inherited, dict) else {}
    merged = base | own
    for key in ("dependsOn", "with"):
        if _INHERITED in strings(own.get(key)):
            merged[key] = [*strings(base.get(key)), *strings(own[key])]
    return merged


_RUN_SCRIPT = "nx:run-script"


class Nx(TaskRunner):
    name = title = "nx"

    def asked_for(self, invocation: Invocation, name: str, selection: Selection) -> list[Task]:
        project, root = invocation.project, invocation.project.root
        negated = tuple(each[1:] for each in selection.include if each.startswith("!"))
        named = tuple(each for each in selection.include if not each.startswith("!"))
        selection = replace(
            selection,
            include=named,
            exclude=(*selection.exclude, *negated),
            with_root=root is not None and is_nx_project(project, root),
        )
        tasks = (
            _without_configuration(project, each, name)
            for each in self.selected(invocation, selection)
        )
        return [task for task in tasks if _has_target(project, task)]

    def script(self, invocation: Invocation, task: Task) -> str:
        package, name = task
        if (package, name) == (invocation.caller_package, invocation.caller):
            return ""  # a script that hands its own name to nx means a target that a plugin infers
        target = _target(invocation.project, task)
        executor = target.get("executor", None if "command" in target else "")
        options = target.get("options")
        if executor == _RUN_SCRIPT and isinstance(options, dict):
            return str(options.get("script", name))
        included = nx_setting(invocation.project, package, "includedScripts")
        is_hidden = isinstance(included, list) and name not in included
        return "" if is_hidden or executor not in ("", _RUN_SCRIPT) else name

    def needs(self, project: Project, task: Task, order: str) -> Iterable[Task]:
        if not _has_target(project, task):  # nx looks further down for one that has it
            yield from (Task(each, task.name) for each in _dependencies(project, task.package))
            return
        entries = _target(project, task).get("dependsOn", _defaults(project, task).get("dependsOn"))
        for entry in entries if isinstance(entries, list) else ():
            packages, name, is_below = _read_entry(project, task.package, entry)
            for package in packages:
                found = [Task(package, each) for each in _named_targets(package, name)]
                yield from (each for each in found if is_below or _has_target(project, each))


def has_task_settings(project: Project) -> bool:
    return bool(project.setting("nx.json", "targetDefaults"))


def _target(project: Project, task: Task) -> dict[str, Any]:
    target = nx_setting(project, task.package, "targets", task.name)
    return target if isinstance(target, dict) else {}


def _has_target(project: Project, task: Task) -> bool:
    return task.name in task.package.scripts or bool(_target(project, task))


def _without_configuration(project: Project, package: Package, name: str) -> Task:
    """`build:production` is a target of its own, or `build` in a configuration."""
    whole, base = Task(package, name), Task(package, name.rpartition(":")[0])
    is_configuration = name not in package.scripts and "configurations" in _target(project, base)
    return base if is_configuration and not _target(project, whole) else whole


def _defaults(project: Project, task: Task) -> dict[str, Any]:
    """Find a target's defaults by its executor, its name, or a glob for its name."""
    table = project.setting("nx.json", "targetDefaults")
    if not isinstance(table, dict):
        return {}
    executor = str(_target(project, task).get("executor", _RUN_SCRIPT))
    by_glob = (key for key in table if globs.matcher(key)(task.name))
    found = table.get(executor) or table.get(task.name)
    found = found or table.get(max(by_glob, key=len, default=""))
    return found if isinstance(found, dict) else {}


def _dependencies(project: Project, package: Package) -> list[Package]:
    found = project.siblings_needed_by(package)
    for pattern in strings(nx_setting(project, package, "implicitDependencies")):
        named = matching_projects(project, pattern.removeprefix("!"))
        found = [p for p in found if p not in named] if pattern[:1] == "!" else [*found, *named]
    return [each for each in found if each is not package]


def _read_entry(
    project: Project, package: Package, entry: object
) -> tuple[list[Package], str, bool]:
    """Read one of `dependsOn` into its packages, its target, and whether those are dependencies."""
    if isinstance(entry, dict):
        name, patterns = str(entry.get("target")), strings(entry.get("projects"))
        if entry.get("dependencies") or patterns == ["dependencies"]:
            return _dependencies(project, package), name, True
        named = [each for pattern in patterns for each in matching_projects(project, pattern)]
        return [package] if patterns in ([], ["self"]) else named, name, False
    text = str(entry)
    if text.startswith("^"):
        return _dependencies(project, package), text[1:], True
    owner, colon, name = text.partition(":")
    if colon and text not in package.scripts and (named := matching_projects(project, owner)):
        return named, name, False
    return [package], text, False


def _named_targets(package: Package, pattern: str) -> list[str]:
    if globs.is_literal(pattern):
        return [pattern]
    return [name for name in package.scripts if globs.matcher(pattern)(name)]
