"""`lerna run`. Since lerna 6 it hands the work to nx, which reads nx.json."""

from collections.abc import Iterable

from lclint.plan.runners.lerna import lerna_setting
from lclint.plan.runners.nx import Nx, has_task_settings
from lclint.plan.runners.task_runner import Task, in_dependencies
from lclint.plan.schedule import Job, Runner, Schedule
from lclint.plan.tool_versions import declared_major
from lclint.project.package import strings
from lclint.shell.actions import Selection
from lclint.structs import replace


class LernaRun(Nx):
    name = title = "lerna"

    def schedule(self, job: Job) -> Schedule:
        selection = job.request.selection
        if selection and not _follows_nx_settings(job):
            # Then its graph only puts the selected packages in order.
            only = replace(selection, only_named_tasks=True)
            job = job.asking(selection=only)
        return super().schedule(job)

    def asked_for(self, job: Job, name: str, selection: Selection) -> list[Task]:
        selection = replace(
            selection,
            include=selection.include or tuple(strings(lerna_setting(job, "run", "scope"))),
            exclude=selection.exclude or tuple(strings(lerna_setting(job, "run", "ignore"))),
        )
        tasks = [Task(package, name) for package in self.selected(job, selection)]
        if not _follows_nx_settings(job):
            return tasks
        return [task for task in tasks if name in task.package.scripts]

    def needs(self, job: Job, task: Task, selection: Selection) -> Iterable[Task]:
        if _follows_nx_settings(job):
            return super().needs(job, task, selection)
        return () if selection.order == "at once" else in_dependencies(job, *task)

    def script(self, job: Job, task: Task) -> str:
        return super().script(job, task) if _uses_nx(job) else task.name

    def client(self, job: Job) -> Runner:
        wanted = lerna_setting(job, "run", "npmClient") or "npm"
        is_own = _uses_nx(job) or wanted != "npm" or job.installer.name == "npm"
        return job.installer if is_own else job.npm


def _uses_nx(job: Job) -> bool:
    chosen = lerna_setting(job, "run", "useNx")
    return (declared_major(job.project, "lerna") or 6) >= 6 if chosen is None else bool(chosen)


def _follows_nx_settings(job: Job) -> bool:
    return has_task_settings(job.project) and _uses_nx(job)
