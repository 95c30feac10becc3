"""The steps of workflows, GitLab CI and Dockerfiles, each with the project folder it stands for."""

from typing import NamedTuple

from lclint.facts.pipeline_choice import WITH_STATE
from lclint.facts.pipeline_plans import new_walker
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.plan.flow import Flow, Shell
from lclint.plan.machine.tree import joined
from lclint.plan.pipeline_plan import CommandPlan, StepPlan
from lclint.project.files import parent
from lclint.project.project import Project
from lclint.shell.analysis import analyse


class PlannedRun(NamedTuple):
    run: Run
    directory: str | None  # in the repository, also for a step of an image
    commands: tuple[CommandPlan, ...]


PlannedRuns = dict[tuple[str, str, str, int], PlannedRun]  # by file, job, variant and position


def switched_pipelines(project: Project) -> list[Pipeline]:
    folders = (project.directory, *(each.directory for each in project.members()))
    return pipelines_of(project).of(*folders, kinds=WITH_STATE)


def planned_runs(facts: Facts) -> PlannedRuns:
    walker, found = new_walker(facts), {}
    for pipeline in switched_pipelines(facts.project):
        shell = Shell(None)
        for index, plan in enumerate(walker.walk(pipeline).steps):
            if isinstance(run := plan.step, Run):
                shell = Shell(shell.directory if run.continues_shell else run.directory)
                is_image = pipeline.kind == "dockerfile"
                directory = _copied_from(pipeline, plan, run) if is_image else shell.directory
                key = pipeline.document.path, pipeline.name, pipeline.variant, index
                found[key] = PlannedRun(run, directory, plan.commands)
                if "cd " in run.command:
                    Flow(analyse(run.command), lambda *_: True, every_branch=True).run(shell)
    return found


def _copied_from(pipeline: Pipeline, plan: StepPlan, run: Run) -> str | None:
    """The folder whose manifest stands in the step's folder of the image."""
    manifest = run.directory and plan.state.tree.find(joined(run.directory, "package.json"))
    return parent(manifest.origin) if manifest and manifest.origin else pipeline.context
