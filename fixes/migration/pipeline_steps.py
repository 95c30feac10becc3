"""The steps of workflows, GitLab CI and Dockerfiles, each with the project folder it stands for."""

import posixpath
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from lclint.pipelines.model import Copy, Kind, Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.plan.flow import Flow, Shell
from lclint.project.files import is_within, parent, relative, resolve
from lclint.project.project import Project
from lclint.shell.analysis import analyse

SWITCHED_KINDS: tuple[Kind, ...] = ("github", "gitlab", "dockerfile")


class LocatedRun(NamedTuple):
    pipeline: Pipeline
    run: Run
    directory: str | None  # on this machine, also for a step of an image


def switched_pipelines(project: Project) -> list[Pipeline]:
    folders = (project.directory, *(each.directory for each in project.members()))
    return pipelines_of(project).of(*folders, kinds=SWITCHED_KINDS)


def located_runs(project: Project) -> Iterator[LocatedRun]:
    for pipeline in switched_pipelines(project):
        shell = Shell(None)
        for run in pipeline.runs:
            shell = Shell(shell.directory if run.continues_shell else run.directory)
            directory = shell.directory
            if pipeline.kind == "dockerfile":
                directory = _copied_from(pipeline, run)
            yield LocatedRun(pipeline, run, directory)
            if "cd " in run.command:
                Flow(analyse(run.command), lambda *_: True, every_branch=True).run(shell)


def with_parents(pipeline: Pipeline) -> Iterator[Pipeline]:
    stage: Pipeline | None = pipeline
    while stage:
        yield stage
        stage = stage.parent


def _copied_from(pipeline: Pipeline, run: Run) -> str | None:
    """The folder of the build context that fills the step's folder in the image."""
    context = pipeline.context
    if context is None or run.directory is None:
        return context
    copies = [s for each in with_parents(pipeline) for s in each.steps if isinstance(s, Copy)]
    folders = {
        posixpath.normpath(copy.destination.removesuffix("package.json")): origin
        for copy in reversed(copies)
        if copy.destination and not copy.stage
        for source in copy.sources or ()
        if (origin := _origin(context, source))
    }
    holders = [each for each in folders if is_within(each, run.directory)]
    if not holders:
        return context
    nearest = max(holders, key=len)
    return resolve(folders[nearest], relative(nearest, run.directory))


def _origin(context: str, source: str) -> str | None:
    """The folder of the manifest that a source brings in."""
    path = resolve(context, source.lstrip("/"))
    if posixpath.isfile(posixpath.join(path, "package.json")):
        return path
    is_manifest = fnmatchcase("package.json", posixpath.basename(source))
    return parent(path) if is_manifest and "*" not in parent(path) else None
