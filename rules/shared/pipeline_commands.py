"""The commands of CI jobs and images that surely run against the project's own manifests."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from lclint.engine.subject import Subject
from lclint.facts.pipeline_choice import pipelines_with_state
from lclint.facts.project_facts import Facts
from lclint.facts.written_commands import WrittenCommand, written_commands
from lclint.pipelines.model import Pipeline
from lclint.pipelines.repository import pipelines_of
from lclint.regex import Regex
from lclint.shell.words import may_start

if TYPE_CHECKING:
    from lclint.plan.pipeline_plan import CommandPlan

# A condition that may well test whether the command can work, or that switches the step off.
_GUARD = Regex(r"steps\.|needs\.[\w-]+\.outputs|hashFiles|inputs\.|exists|\bfalse\b").search


def sure_commands(
    subject: Subject, is_suspect: Callable[[WrittenCommand], bool], *words: str
) -> "list[CommandPlan]":
    """Of the pipelines that have a suspect command, each place and package once.

    With `words`, only of files that hold one of them. A job's installs and its builds across
    workspaces are not followed.
    """
    facts = subject.facts
    found: dict[object, CommandPlan] = {}
    for pipeline in _suspect_pipelines(facts, is_suspect, words):
        from lclint.facts.pipeline_plans import plan_pipeline

        for command in plan_pipeline(facts, pipeline, skims=True).commands:
            if facts.projects.of(command.package.directory) is facts.project:
                key = command.step.place, command.span, command.text, command.package
                found.setdefault(key, command)
    return [
        command
        for command in found.values()
        if command.is_sure
        and not _GUARD(command.step.condition)
        and not facts.remember(_serves_other_repositories, command.step.place.document.path)
    ]


def _suspect_pipelines(
    facts: Facts, is_suspect: Callable[[WrittenCommand], bool], words: tuple[str, ...]
) -> Iterator[Pipeline]:
    seen: set[object] = set()
    for pipeline in pipelines_with_state(facts, words):
        commands = written_commands(facts, pipeline)
        if commands is None or any(is_suspect(each) or _names_folder(each) for each in commands):
            # The variants of a matrix mostly differ in steps that call no manager.
            calling = tuple(
                (run.place, run.command, run.directory)
                for run in pipeline.runs
                if may_start(run.command, facts.planner.tools.calling_words)
            )
            if calling not in seen:
                seen.add(calling)
                yield pipeline


def _names_folder(command: WrittenCommand) -> bool:
    """As `--prefix` does. Which manifest is there depends on the steps before."""
    return any(call.request.directory and not call.caller for call in command.plan.calls)


def _serves_other_repositories(facts: Facts, path: str) -> bool:
    """A reusable workflow that nothing here calls runs in its callers' checkouts."""
    pipelines = pipelines_of(facts.project)
    if "workflow_call" not in pipelines.text(path):
        return False
    call = f"./.github/workflows/{os.path.basename(path)}"
    return not any(call in pipelines.text(each) for each in pipelines.paths())
