"""Which jobs may call a script wrongly. Most only install, and run scripts that exist."""

from collections.abc import Iterable

from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.project_facts import Facts
from lclint.pipelines.model import Pipeline, Run
from lclint.pipelines.repository import pipelines_of
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, ChangeDirectory, Program, Request
from lclint.shell.analysis import Action, Inner
from lclint.shell.words import may_start

_MOST_NESTING = 8


def suspect_pipelines(facts: Facts, holding: Iterable[str] = ()) -> list[Pipeline]:
    """Those with a step that needs a plan to be judged."""
    return [
        pipeline
        for pipeline in pipelines_with_state(facts, holding)
        if not all(_is_plain_step(facts, pipeline, run) for run in pipeline.runs)
    ]


def _is_plain_step(facts: Facts, pipeline: Pipeline, run: Run) -> bool:
    if not may_start(run.command, facts.planner.tools.calling_words):
        return True
    project, directory = facts.project, run.directory
    if pipeline.kind == "dockerfile":  # the manifest is known only where there is just one
        is_alone = not project.workspaces and project.directory == pipelines_of(project).top
        directory = pipeline.context if is_alone and pipeline.context == project.directory else None
    elif run.continues_shell and any("cd " in each.command for each in pipeline.runs):
        return False
    package = project.files.package(directory) if directory else None
    return package is not None and facts.remember_until_changed(_is_plain, package, run.command, 0)


def _is_plain(facts: Facts, package: Package, text: str, depth: int) -> bool:
    if not may_start(text, facts.planner.tools.calling_words):
        return True
    actions = facts.planner.analyse(text).all_actions()
    return depth < _MOST_NESTING and all(
        _is_plain_action(facts, package, each, depth) for each in actions
    )


def _is_plain_action(facts: Facts, package: Package, action: Action, depth: int) -> bool:
    if isinstance(action, Program):
        return not facts.planner.tools.fires(action)
    if not isinstance(action, Request):
        is_elsewhere = isinstance(action, Inner) and action.where is not None
        return not (is_elsewhere or isinstance(action, ChangeDirectory))
    if action.selection or action.directory or action.from_root or action.is_pattern:
        return False
    if action.verb not in SCRIPT_VERBS:
        is_quiet = action.verb in ("install", "ci", "add", "other")
        return is_quiet and action.built_in not in package.scripts
    has_options = bool(action.written and action.written.flags) or action.arguments[:1] == ("--",)
    names = (f"pre{action.script}", action.script, f"post{action.script}")
    return (
        action.script in package.scripts
        and not (has_options and not depth)
        and all(
            facts.remember_until_changed(_is_plain, package, package.scripts[name], depth + 1)
            for name in names
            if name in package.scripts
        )
    )
