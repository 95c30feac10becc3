"""The commands of CI jobs and images that surely run against the project's own manifests."""

import os
from typing import TYPE_CHECKING

from lclint.engine.subject import Subject
from lclint.facts.project_facts import Facts
from lclint.regex import Regex

if TYPE_CHECKING:
    from lclint.plan.pipeline_plan import CommandPlan

# A condition that may well test whether the command can work, or that switches the step off.
_GUARD = Regex(r"steps\.|needs\.[\w-]+\.outputs|hashFiles|inputs\.|exists|\bfalse\b").search


def sure_commands(subject: Subject, *words: str) -> "list[CommandPlan]":
    """With `words`, only of files that hold one of them."""
    from lclint.facts.pipeline_suspects import suspect_pipelines

    facts = subject.facts
    if not suspect_pipelines(facts, words):
        return []
    from lclint.facts.pipeline_plans import pipeline_commands

    return [
        command
        for command in pipeline_commands(facts, words)
        if command.is_sure
        and not _GUARD(command.step.condition)
        and not facts.remember(_serves_other_repositories, command.step.place.document.path)
    ]


def _serves_other_repositories(facts: Facts, path: str) -> bool:
    """A reusable workflow that nothing here calls runs in its callers' checkouts."""
    from lclint.pipelines.repository import pipelines_of

    pipelines = pipelines_of(facts.project)
    if "workflow_call" not in pipelines.text(path):
        return False
    call = f"./.github/workflows/{os.path.basename(path)}"
    return not any(call in pipelines.text(each) for each in pipelines.paths())
