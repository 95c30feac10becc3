"""Define what turbo, nx and lerna share: they have the manager run a graph of scripts."""

from collections.abc import Iterable
from typing import NamedTuple

from lclint.grouping import grouped
from lclint.plan.ordering import waves_of
from lclint.plan.schedule import Delegation, Invocation, Runner, Schedule, present
from lclint.plan.selection import is_narrowed, select_for
from lclint.project.package import Package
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
        selection = request.selection or Selection()
        asked = self.asked_for(invocation, request.script, selection)
        allowed = set(asked) if selection.only_named_tasks else None
        in_focus, root = None, invocation.project.root
        if invocation.narrows_links and invocation.package is root:
            in_focus = {*present(root), *invocation.members(), *(task.package for task in asked)}
            if not is_narrowed(invocation, selection):
                asked += self._needed_of_focus(invocation, request)
        graph: TaskGraph = {}
        pending = asked[::-1]
        while pending:
            task = pending.pop()
            if task not in graph:
                needs = self.needs(invocation, task, selection)
                graph[task] = [
                    each
                    for each in needs
                    if allowed is None or each in allowed
                    if in_focus is None or each.package in in_focus
                ]
                pending += graph[task]
        return graph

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
        return [Task(package, name) for package in self.selected(invocation, selection)]

    def selected(self, invocation: Invocation, selection: Selection) -> list[Package]:
        cwd = invocation.package.directory if invocation.package else invocation.project.directory
        focus = invocation.members() if invocation.is_focused else None
        return select_for(invocation, selection, cwd, focus)

    def needs(self, invocation: Invocation, task: Task, selection: Selection) -> Iterable[Task]:
        raise NotImplementedError

    def script(self, invocation: Invocation, task: Task) -> str:
        """Return the script that does the task, or nothing."""
        return task.name

    def client(self, invocation: Invocation) -> Runner:
        return invocation.installer


def in_dependencies(invocation: Invocation, package: Package, name: str) -> list[Task]:
    return [Task(each, name) for each in invocation.project.siblings_needed_by(package)]
