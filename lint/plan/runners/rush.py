"""Model Rush, which starts a script's command itself, with no pre or post hooks."""

from typing import Any

from lclint.plan.ordering import in_waves
from lclint.plan.schedule import (
    Delegation,
    Invocation,
    Runner,
    Schedule,
    run_alone,
    without_hooks,
)
from lclint.project.package import strings
from lclint.project.paths import resolve
from lclint.project.project import Project
from lclint.shell.actions import Request
from lclint.structs import replace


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
    return [command] * is_bulk


def _published_folders(project: Project) -> set[str]:
    return {
        resolve(project.directory, str(each.get("projectFolder")))
        for each in _objects(project.setting("rush.json", "projects"))
        if each.get("shouldPublish") or each.get("versionPolicyName")
    }


def _objects(listed: object) -> list[dict[str, Any]]:
    found = [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
    return [each for each in found if isinstance(each.get("name", ""), str)]
