"""Read the commands that a release tool's settings tell it to run."""

import json
import re
import shlex
from typing import Any

from lclint.pipelines.model import UNKNOWN_WORD, Pipeline, RunStep
from lclint.plan.nx_projects import matching_projects, nx_setting
from lclint.plan.trace import Run
from lclint.project.package import Package, strings
from lclint.project.paths import join, relative
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.release_tools import release_tools, settings_of
from lclint.shell.options import names
from lclint.structs import replace

NX_RELEASE = "nx release"
DELEGATING_TOOLS = ("nx", "release")  # those that `delegated_publish` reads
_NX_TARGET, _NX_EXECUTOR = "nx-release-publish", "@nx/js:release-publish"
# With one of these words, `nx release` publishes nothing, or only some of the projects.
_NX_PARTS = names("version changelog plan plan:check --skip-publish --dry-run -d --projects -p")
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
    """Return the commands with which nx, or `release publish` of @ossjs/release, publishes."""
    program, root = run.program, project.root
    if program.name == "nx" and run.directory == project.directory:
        return _nx_release(project, program.arguments)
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


def _nx_release(project: Project, words: tuple[str, ...]) -> Pipeline | None:
    """Return what `nx release` runs, if it publishes each project from the project's own folder."""
    is_whole = words[:1] == ("release",) and _NX_PARTS.isdisjoint(w.split("=")[0] for w in words)
    document = project.files.document(project.directory, "nx.json") if is_whole else None
    if document is None or document.get("release", "groups"):
        return None
    patterns = strings(document.get("release", "projects")) or ["*"]
    named = dict.fromkeys(p for each in patterns for p in matching_projects(project, each))
    targets = [document.get("targetDefaults", each) for each in (_NX_TARGET, _NX_EXECUTOR)]
    targets += [nx_setting(project, each, "targets", _NX_TARGET) for each in named]
    before = strings(document.get("release", "version", "preVersionCommand"))
    for target in filter(None, targets):
        tasks = strings(target.get("dependsOn")) if isinstance(target, dict) else []
        if target != {"dependsOn": tasks}:
            return None  # its options or its executor may publish another folder
        before += [f"npx nx run-many -t {shlex.quote(each.lstrip('^'))}" for each in tasks]
    client = "pnpm" if project.files.has(project.directory, "pnpm-lock.yaml") else "npm"
    folders = [f"./{relative(project.directory, p.directory)}" for p in named if not p.is_private]
    commands = (*dict.fromkeys(before), *(f"{client} publish {shlex.quote(f)}" for f in folders))
    place = Place(document, ("release",))
    steps = tuple(RunStep(place, each, project.directory, action=NX_RELEASE) for each in commands)
    is_read = folders and not any(each.startswith("!") for each in patterns)
    return Pipeline("commands", "", place, steps) if is_read else None


def _pipeline(place: Place, root: Package, *commands: str) -> Pipeline:
    steps = tuple(RunStep(place, each, root.directory) for each in commands)
    return Pipeline("commands", "", place, steps)
