"""Work out what a reader should know about a plan's gaps."""

from lclint.errors import did_you_mean
from lclint.explanation.question import Question
from lclint.facts.project_facts import Facts
from lclint.plan.trace import Plan
from lclint.project.paths import relative
from lclint.shell.actions import Request


def notes_on(plan: Plan, facts: Facts, request: Request, question: Question) -> list[str]:
    note = facts.installer.note
    notes = [f"{note}."] * bool(note) + plan.notes
    for call, package in plan.missing[:1] if plan.outcome == "fails" else ():
        if hint := did_you_mean(call.request.script, package.scripts):
            notes.append(f"There is no `{call.request.script}`{hint}")
    notes += [f"`{each.pattern}` matches nothing." for each in plan.unmatched if not each.fails]
    if plan.cut_off:
        notes.append(f"The plan is cut off: {plan.cut_off}.")
    ran = {
        name for step in plan.steps for name in (step.script, f"{step.package.name}#{step.script}")
    }
    notes += [
        f"--fail {name}: no such script runs." for name in question.failing if name not in ran
    ]
    for cycle in plan.cycles:
        if not cycle.is_certain:
            notes.append(f"It may loop: {' -> '.join(step.script for step in cycle.steps)}.")
    for step in plan.steps:
        if not facts.planner.analyse(step.command).is_parsed:
            notes.append(f"lclint cannot parse `{step.script}`, so its calls are not followed.")
    project = facts.project
    packages = project.packages() if len(plan.invocations) > 1 or request.verb == "install" else []
    for each in packages:
        if each.document.problem:
            name = relative(project.directory, each.document.path)
            notes.append(f"{name} cannot be read, and is left out: {each.document.problem.cause}.")
    return list(dict.fromkeys(notes))
