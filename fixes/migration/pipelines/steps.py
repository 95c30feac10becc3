"""Find the steps of workflows, GitLab CI and Dockerfiles, each with the project folder it stands
for.
"""

from typing import NamedTuple

from lclint.facts.pipelines import new_walker, paths_around
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline, RunStep
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.tree import joined
from lclint.plan.pipeline.plans import CommandPlan, StepPlan
from lclint.project.paths import parent
from lclint.project.project import Project


class PlannedRun(NamedTuple):
    run: RunStep
    directory: str | None  # in the repository, also for a step of an image
    commands: tuple[CommandPlan, ...]


PlannedRuns = dict[tuple[str, str, str, int], PlannedRun]  # by file, job, variant and position


def switched_pipelines(project: Project) -> list[Pipeline]:
    return [each for path in paths_around(project) for each in pipelines_of(project).read(path)]


def planned_runs(facts: Facts) -> PlannedRuns:
    walker, found = new_walker(facts), {}
    for pipeline in switched_pipelines(facts.project):
        for index, plan in enumerate(walker.walk(pipeline).steps):
            if isinstance(run := plan.step, RunStep):
                is_image = pipeline.kind == "dockerfile"
                directory = _copied_from(pipeline, plan, run) if is_image else plan.directory
                key = pipeline.document.path, pipeline.name, pipeline.variant, index
                found[key] = PlannedRun(run, directory, plan.commands)
    return found


def _copied_from(pipeline: Pipeline, plan: StepPlan, run: RunStep) -> str | None:
    """Return the folder whose manifest stands in the step's folder of the image."""
    manifest = run.directory and plan.state.tree.find(joined(run.directory, "package.json"))
    return parent(manifest.origin) if manifest and manifest.origin else pipeline.context
