"""Listing the jobs and stages that must be given the new manager, and its files."""

import posixpath
from fnmatch import fnmatchcase

from lclint.facts.pipeline_plans import installs_without
from lclint.fixes.migration.context import Migration, Note
from lclint.fixes.migration.mentions import LOCKFILES, patterns_of
from lclint.fixes.migration.pipeline_steps import switched_pipelines
from lclint.pipelines.model import Copy, Pipeline
from lclint.plan.runners.manager import Manager

_HOW = {
    "pnpm": ("add pnpm/action-setup before actions/setup-node", "run `corepack enable` first"),
    "yarn": ("run `corepack enable` before actions/setup-node", "run `corepack enable` first"),
    "bun": ("add oven-sh/setup-bun", "start from an image that has Bun, or install it first"),
}


def list_setups(migration: Migration) -> None:
    new = migration.new
    lacking: dict[str, dict[int, Pipeline]] = {}
    for pipeline in switched_pipelines(migration.project):
        if _calls(pipeline, new) and not _provides(pipeline, new):
            jobs = lacking.setdefault(pipeline.document.path, {})
            jobs.setdefault(pipeline.place.span().start, pipeline)
        for step in pipeline.steps:
            for copy in (step,) if isinstance(step, Copy) else getattr(step, "mounts", ()):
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
    return any(patterns_of(manager).command.search(run.command) for run in pipeline.runs)


def _provides(pipeline: Pipeline, manager: Manager) -> bool:
    """Node.js brings npm along, and its images and GitHub's runners bring Yarn 1."""
    if manager.name == "npm" or manager.id == "yarn@1":
        return True
    stages = [pipeline]
    while parent := stages[-1].parent:
        stages.append(parent)
    has_corepack = any("corepack enable" in run.command for each in stages for run in each.runs)
    is_set_up = manager.name != "yarn" and any(
        setup.tool == manager.name for each in stages for setup in each.setups
    )
    return is_set_up or manager.name in pipeline.image or (has_corepack and manager.name != "bun")


def _settings_files(migration: Migration) -> list[str]:
    project, new = migration.project, migration.new
    names = ["pnpm-workspace.yaml"] * (new.name == "pnpm") + [".yarnrc.yml"] * new.is_berry
    return [each for each in names if project.files.has(project.directory, each)]


def _list_copy(migration: Migration, copy: Copy) -> None:
    """A `COPY` that brings in the old lockfile, if only by a wildcard, needs the new one."""
    patterns = [posixpath.basename(each) for each in copy.sources or ()]
    old, new = (
        any(fnmatchcase(name, each) for name in LOCKFILES[manager.name] for each in patterns)
        for manager in (migration.old, migration.new)
    )
    if old and not new:
        lockfile = LOCKFILES[migration.new.name][0]
        migration.by_hand.append(Note(f"copy {lockfile} here, in place of the old one", copy.place))
