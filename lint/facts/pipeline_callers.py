"""Where pipelines call a script by name."""

from collections.abc import Iterator
from typing import NamedTuple

from lclint.pipelines.model import Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.plan.flow import Flow, Shell
from lclint.plan.planner import Planner
from lclint.plan.script_names import named_scripts
from lclint.plan.selection import is_certain, select
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.project.place import Place
from lclint.shell.actions import SCRIPT_VERBS, Request
from lclint.shell.analysis import Action, Analysis, Inner
from lclint.shell.syntax import Command
from lclint.structs import replace


class PipelineCall(NamedTuple):
    run: Run
    request: Request
    # The folders of the packages in which it runs the script; None where it may be any package.
    targets: frozenset[str] | None

    @property
    def place(self) -> Place:
        return self.run.place_of(self.request.name_span or self.request.span)


def pipeline_calls(planner: Planner, package: Package, script: str) -> list[PipelineCall]:
    """Those that run the package's script, or may. A matrix gives one for each variant."""
    folders = planner.project.directory, package.directory
    found = []
    for pipeline in pipelines_of(planner.project).of(*folders, holding=(script, "run-s", "run-p")):
        if not any(script in run.command or "run-" in run.command for run in pipeline.runs):
            continue
        for run, request, directory in requests_in(planner, pipeline):
            if request.verb in SCRIPT_VERBS and script in _names(request, package):
                targets = _targets(planner, request, directory, script)
                # Only a CI job tells for sure in which folder a command starts.
                if not targets and pipeline.kind == "commands":
                    targets = None
                if targets is None or package.directory in targets:
                    found.append(PipelineCall(run, request, targets))
    return found


def requests_for(planner: Planner, package: Package, verb: str) -> list[Request]:
    """Where the package's scripts, the root's or a pipeline have a manager do `verb`."""
    project = planner.project
    owners = dict.fromkeys((package, project.root or package))
    texts = [text for owner in owners for text in owner.scripts.values()]
    pipelines = pipelines_of(project).of(project.directory, holding=(f" {verb}",))
    texts += [run.command for pipeline in pipelines for run in pipeline.runs]
    requests = (each for text in texts if verb in text for each in planner.analyse(text).requests)
    return [each for each in requests if each.verb == verb]


def requests_in(planner: Planner, pipeline: Pipeline) -> Iterator[tuple[Run, Request, str | None]]:
    """Each call to a manager that a pipeline's own text holds, with the folder it is made in."""
    folder = None
    for run in pipeline.runs:
        if not run.continues_shell:
            folder = None if pipeline.kind == "dockerfile" else run.directory
        found, folder = planner.project.files.memo.ask(_in_step, planner, run.command, folder)
        for request, directory in found:
            yield run, request, directory


def _in_step(
    planner: Planner, text: str, folder: str | None
) -> tuple[list[tuple[Request, str | None]], str | None]:
    """Also the folder that the step ends in."""
    shell = Shell(folder)
    return _requests(planner, planner.analyse(text), shell), shell.directory


def _requests(
    planner: Planner, analysis: Analysis, shell: Shell
) -> list[tuple[Request, str | None]]:
    found: list[tuple[Request, str | None]] = []

    def perform(action: Action, _: Command, at: Shell) -> None:
        if isinstance(action, Request):
            found.append((action, at.directory))
        elif isinstance(action, Inner):
            inside = Shell(None if action.where else at.directory)
            found.extend(_requests(planner, action.analysis, inside))

    Flow(analysis, perform, every_branch=True).run(shell)
    return found


def _names(request: Request, package: Package) -> list[str]:
    return named_scripts(request, package) if request.verb == "run" else [request.verb]


def _targets(
    planner: Planner, request: Request, directory: str | None, script: str
) -> frozenset[str] | None:
    if directory is None or not request.is_certain:
        return None
    directory = resolve(directory, request.directory)
    nearest = planner.projects.nearest(directory)
    if nearest is None:
        return None
    project, here = nearest
    packages = [project.root if request.from_root else here]
    if selection := request.selection:
        if not is_certain(selection) or "$" in "".join((*selection.include, *selection.exclude)):
            selection = replace(selection, include=(), exclude=())
        packages = [*select(project, selection, directory, project.members)]
    found = frozenset(each.directory for each in packages if each and script in each.scripts)
    # Yarn 2+ looks for a name with a colon in the other workspaces.
    return found if found or not (request.runner == "yarn" and ":" in script) else None
