"""Read the commands that a release tool's settings tell it to run."""

import json
import re
from typing import Any

from lclint.pipelines.model import UNKNOWN_WORD, Pipeline, RunStep
from lclint.plan.trace import Run
from lclint.project.package import Package
from lclint.project.paths import join
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.release_tools import release_tools, settings_of
from lclint.structs import replace

_EXEC_PLUGIN = "@semantic-release/exec"
_AFTER_PUBLISHING = ("successCmd", "failCmd", "after:release", "after:npm:release")


def configured_commands(project: Project, run: Run) -> Pipeline | None:
    """Return what a tool may run before it publishes, or None if its settings do not tell."""
    root, tool = project.root, run.program.name
    settings = settings_of(project.files, root, tool)
    if root is None:
        return None
    texts: list[object] = []
    if settings and settings.may_run_commands:
        if settings.file:
            data = project.files.document_at(join(root.directory, settings.file)).data
        else:
            data = root.mapping(release_tools()[tool]["field"])
        texts, rest = _split(data)
        if not data or replace(settings, text=json.dumps(rest, default=str)).may_run_commands:
            return None
    if not all(isinstance(each, str) for each in texts):
        return None
    # Both tools fill in `${...}` themselves, before a shell sees it.
    commands = (re.sub(r"\$\{[^}]*\}", UNKNOWN_WORD, str(each)) for each in texts)
    return _pipeline(Place(root.document), root, *commands)


def _split(settings: dict[str, Any]) -> tuple[list[object], dict[str, Any]]:
    """Return the commands of release-it's hooks and of the exec plugin, and the other settings."""
    rest, tables = dict(settings), [settings.get("hooks", {})]
    rest.pop("hooks", None)
    if isinstance(plugins := rest.get("plugins"), list):
        own = [p for p in plugins if isinstance(p, list) and len(p) == 2 and p[0] == _EXEC_PLUGIN]
        rest["plugins"] = [each for each in plugins if each not in own]
        # Options at the top are handed to every plugin.
        tables += [each[1] for each in own] + [{k: v for k, v in rest.items() if k.endswith("Cmd")}]
    commands: list[object] = []
    for table in tables:
        if not isinstance(table, dict) or "execCwd" in table:
            return [None], rest
        for key, value in table.items():
            if key not in (*_AFTER_PUBLISHING, "shell"):
                commands += value if isinstance(value, list) else [value]
    return commands, rest


def delegated_publish(project: Project, run: Run) -> Pipeline | None:
    """Return the command with which `release publish`, of @ossjs/release, publishes."""
    program, root = run.program, project.root
    if (program.name, *program.arguments) != ("release", "publish") or root is None:
        return None
    document = project.files.document(root.directory, "release.config.json")
    if document is None or "@ossjs/release" not in root.mapping("devDependencies"):
        return None
    profiles = document.get("profiles")
    for index in range(len(profiles) if isinstance(profiles, list) else 0):
        command = document.get("profiles", index, "use")
        if document.get("profiles", index, "name") == "latest" and isinstance(command, str):
            return _pipeline(Place(document, ("profiles", index, "use")), root, command)
    return None


def _pipeline(place: Place, root: Package, *commands: str) -> Pipeline:
    steps = tuple(RunStep(place, each, root.directory) for each in commands)
    return Pipeline("commands", "", place, steps)
