"""List the jobs and stages that must be given the new manager, and its files."""

import posixpath
from fnmatch import fnmatchcase

from lclint.facts.pipelines import installs_without
from lclint.fixes.migration.calls.sites import command_names
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES
from lclint.fixes.migration.pipelines.steps import switched_pipelines
from lclint.pipelines.model import CopyStep, Pipeline
from lclint.plan.pipeline.managers import has_manager
from lclint.plan.runners.manager import Manager
from lclint.shell.analysis import analyse
from lclint.shell.parser import parse

_HOW = {
    "pnpm": ("add pnpm/action-setup before actions/setup-node", "run `corepack enable` first"),
    "yarn": ("run `corepack enable` before actions/setup-node", "run `corepack enable` first"),
    "bun": ("add oven-sh/setup-bun", "start from an image that has Bun, or install it first"),
}


def list_setups(migration: Migration) -> None:
    new = migration.new
    lacking: dict[str, dict[int, Pipeline]] = {}
    for pipeline in switched_pipelines(migration.project):
        if _calls(pipeline, new) and not has_manager(pipeline, new):
            jobs = lacking.setdefault(pipeline.document.path, {})
            jobs.setdefault(pipeline.place.span().start, pipeline)
        for step in pipeline.steps:
            for copy in (step,) if isinstance(step, CopyStep) else getattr(step, "mounts", ()):
                _list_copy(migration, copy)
    for name in _settings_files(migration):
        text = f"this install needs {name}, which no `COPY` before it brings in"
        migration.by_hand += [
            Note(text, c.place()) for c in installs_without(migration.target, name)
        ]
    for jobs in lacking.values():
        first = next(iter(jobs.values()))
        how = _HOW[new.name][first.kind != "github"]
        kind = "stage" if first.kind == "dockerfile" else "job"
        names = ", ".join(f"`{each.name}`" for each in jobs.values())
        text = f"set up {new.label} in the {kind}{'s' * (len(jobs) > 1)} {names}: {how}"
        migration.by_hand.append(Note(text, first.place))


def _calls(pipeline: Pipeline, manager: Manager) -> bool:
    names = command_names(manager)
    commands = (command for run in pipeline.runs for command in parse(run.command).commands)
    return any(word.text in names for each in commands for word in each.words[:1]) or any(
        request.runner == manager.name
        for run in pipeline.runs
        for request in analyse(run.command, manager.is_berry).requests
    )


def _settings_files(migration: Migration) -> list[str]:
    project, new = migration.project, migration.new
    names = ["pnpm-workspace.yaml"] * (new.name == "pnpm") + [".yarnrc.yml"] * new.is_berry
    return [each for each in names if project.files.has(project.directory, each)]


def _list_copy(migration: Migration, copy: CopyStep) -> None:
    """A `COPY` that brings in the old lockfile, if only by a wildcard, needs the new one."""
    patterns = [posixpath.basename(each) for each in copy.sources or ()]
    old, new = (
        any(fnmatchcase(name, each) for name in LOCKFILES[manager.name] for each in patterns)
        for manager in (migration.old, migration.new)
    )
    if old and not new:
        lockfile = LOCKFILES[migration.new.name][0]
        migration.by_hand.append(Note(f"copy {lockfile} here, in place of the old one", copy.place))
