"""Model `turbo run`, by the tasks in turbo.json."""

from collections.abc import Iterator
from typing import Any

from lclint.plan.runners.task_runner import Task, TaskRunner, in_dependencies
from lclint.plan.schedule import Invocation, Refusal, Schedule
from lclint.project.document import Document
from lclint.project.package import Package, strings
from lclint.project.project import Project
from lclint.shell.actions import Selection
from lclint.structs import replace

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

    def needs(self, invocation: Invocation, task: Task, selection: Selection) -> Iterator[Task]:
        project = invocation.project
        if not _tasks(project, project.directory):
            yield from in_dependencies(invocation, *task)
            return
        definition = _definition(project, task) or {}
        for entry in (*strings(definition.get("dependsOn")), *strings(definition.get("with"))):
            owner, _, name = entry.rpartition("#")
            if entry.startswith("^"):
                yield from in_dependencies(invocation, task.package, entry[1:])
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
