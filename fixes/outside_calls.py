"""Work out what becomes of calls from outside the manifests when a fix renames a script."""

from collections.abc import Mapping

from lclint.engine.problem import NoFixError
from lclint.facts.evidence import Evidence
from lclint.facts.mentions import mentions
from lclint.facts.project_facts import Facts
from lclint.fixes.calls import repoint, who_calls
from lclint.fixes.draft import Draft
from lclint.pipelines.github.actions import runs_no_script
from lclint.pipelines.model import OpaqueStep
from lclint.pipelines.repository import JOBS, kind_of, pipelines_of
from lclint.project.package import Package


def settle_outside_calls(
    draft: Draft, facts: Facts, package: Package, successors: Mapping[str, str | None]
) -> None:
    """Rewrite or report the calls from outside the manifests.

    `successors` maps each name that is gone to the script that now does its work alone.
    """
    root = facts.project.directory
    for old, new in successors.items():
        if task := next((each for each in mentions(facts, package, old) if each.is_task), None):
            raise NoFixError(f"`{old}` is a task of its own in {task.seen_from(root)}")
        for caller in facts.callers.in_pipelines(package, old):
            where = who_calls(facts.project, caller)
            if new is None:
                raise NoFixError(f"{where} runs `{old}` by name")
            draft.mark_unsafe(f"it also edits {where}, which runs `{old}` by name")
    repoint_pipelines(draft, facts, package, successors)
    for old in successors:
        note_mentions(draft, facts, package, old)
        if workflow := facts.remember(_remote_workflow):
            where = workflow.location(root)
            draft.mark_unsafe(f"{where} starts a remote workflow, which may run `{old}` by name")


def repoint_pipelines(
    draft: Draft, facts: Facts, package: Package, successors: Mapping[str, str | None]
) -> None:
    renames = [(old, new) for old, new in successors.items() if new]
    calls = [
        (c, old, new) for old, new in renames for c in facts.callers.in_pipelines(package, old)
    ]
    repoint(draft, facts.project, calls)


def note_mentions(draft: Draft, facts: Facts, package: Package, script: str) -> None:
    """List the lines that will still use the name, which makes the fix unsafe."""
    edited = {after.path: after.text for _, after in draft.changes()}
    for mention in mentions(facts, package, script):
        is_rewritten = mention.path in edited and mention.text not in edited[mention.path]
        if not is_rewritten:
            where = mention.seen_from(facts.project.directory)
            if kind_of(mention.path) and not mention.is_comment:
                raise NoFixError(f"the call to `{script}` at {where} cannot be rewritten")
            draft.mark_unsafe(f"{where} runs `{script}` by name")
            draft.notes.append(f"{where} still uses `{script}`")


def _remote_workflow(facts: Facts) -> Evidence | None:
    pipelines = pipelines_of(facts.project).of(kinds=JOBS)
    steps = (step for pipeline in pipelines for step in pipeline.steps)
    remote = (step for step in steps if isinstance(step, OpaqueStep) and step.is_workflow)
    found = next((step for step in remote if not runs_no_script(step.name)), None)
    return Evidence(found.name, found.place) if found else None
