"""Model `lerna run`. Since lerna 6 it hands the work to nx, which reads nx.json."""

from collections.abc import Iterable

from lclint.plan.runners.lerna import lerna_setting
from lclint.plan.runners.nx import Nx, has_task_settings
from lclint.plan.runners.task_runner import Task, in_dependencies
from lclint.plan.schedule import Invocation, Runner, Schedule
from lclint.plan.tool_versions import declared_major
from lclint.project.package import strings
from lclint.shell.actions import Selection
from lclint.structs import replace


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
