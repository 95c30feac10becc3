"""Find the steps of workflows, GitLab CI and Dockerfiles, each with its folder of the project."""

from collections.abc import Container
from typing import NamedTuple

from lclint.facts.pipelines import new_walker, paths_around
from lclint.facts.project_facts import Facts
from lclint.fixes.migration.mentions import command_names
from lclint.pipelines.model import Pipeline, RunStep
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.tree import joined
from lclint.plan.pipeline.plans import CommandPlan, StepPlan
from lclint.plan.runners.manager import Manager
from lclint.project.paths import parent
from lclint.project.project import Project
from lclint.shell.analysis import analyse


class PlannedRun(NamedTuple):
    run: RunStep
    directory: str | None  # in the repository, also for a step of an image
    commands: tuple[CommandPlan, ...]

    def calls(self, manager: Manager) -> bool:
        """True if the step starts the manager, itself or through a script."""
        names, analysis = command_names(manager), analyse(self.run.command, manager.is_berry)
        inner = (call.request for each in self.commands for call in each.plan.calls)
        return any(c.words and c.words[0].text in names for c in analysis.script.commands) or any(
            each.runner == manager.name and not each.is_global
            for each in (*analysis.requests, *inner)
        )


Uses = dict[Pipeline, list[PlannedRun]]
PlannedRuns = dict[tuple[str, str, str, int], PlannedRun]  # by file, job, variant and position


def switched_pipelines(project: Project) -> list[Pipeline]:
    return [each for path in paths_around(project) for each in pipelines_of(project).read(path)]


def runs_by_pipeline(facts: Facts) -> Uses:
    walker, found = new_walker(facts), Uses()
    for pipeline in switched_pipelines(facts.project):
        runs = found[pipeline] = []
        for plan in walker.walk(pipeline).steps:
            # A plan also has a step for a set-up action that fails.
            if isinstance(run := plan.step, RunStep) and run in pipeline.steps:
                is_image = pipeline.kind == "dockerfile"
                directory = _copied_from(pipeline, plan, run) if is_image else plan.directory
                runs.append(PlannedRun(run, directory, plan.commands))
    return found


def numbered(uses: Uses, without: Container[str] = ()) -> PlannedRuns:
    """Key the steps so that they can be paired across an edit that adds or removes `without`."""
    return {
        (pipeline.document.path, pipeline.name, pipeline.variant, index): each
        for pipeline, runs in uses.items()
        for index, each in enumerate(each for each in runs if each.run.command not in without)
    }


def has_install(stage: Pipeline) -> bool:
    """True if the stage, or one that it starts from, installs the dependencies itself."""
    runs = (run for each in stage.lineage for run in each.runs)
    requests = (each for run in runs for each in analyse(run.command).requests)
    return any(each.verb in ("install", "ci") and not each.is_global for each in requests)


def _copied_from(pipeline: Pipeline, plan: StepPlan, run: RunStep) -> str | None:
    """Return the folder whose manifest stands in the step's folder of the image."""
    manifest = run.directory and plan.state.tree.find(joined(run.directory, "package.json"))
    return parent(manifest.origin) if manifest and manifest.origin else pipeline.context
