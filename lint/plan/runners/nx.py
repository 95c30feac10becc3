"""Model nx, as far as its targets are scripts."""

from collections.abc import Iterable
from typing import Any

from lclint.plan.nx_projects import is_nx_project, matching_projects, nx_setting
from lclint.plan.runners.task_runner import Task, TaskRunner
from lclint.plan.schedule import Invocation
from lclint.project import globs
from lclint.project.package import Package, strings
from lclint.project.project import Project
from lclint.shell.actions import Selection
from lclint.structs import replace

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

    def needs(self, invocation: Invocation, task: Task, selection: Selection) -> Iterable[Task]:
        project = invocation.project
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
    has_configurations = "configurations" in _target(project, base)
    return base if has_configurations and not _has_target(project, whole) else whole


def _defaults(project: Project, task: Task) -> dict[str, Any]:
    """Find a target's defaults by its executor, its name, or a glob for its name."""
    table = project.setting("nx.json", "targetDefaults")
    if not isinstance(table, dict):
        return {}
    executor = str(_target(project, task).get("executor", _RUN_SCRIPT))
    by_glob = (key for key in sorted(table, key=len, reverse=True) if globs.matcher(key)(task.name))
    found = table.get(executor) or table.get(task.name) or table.get(next(by_glob, ""))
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
