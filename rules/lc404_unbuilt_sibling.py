from collections.abc import Iterator

from lclint.data import table
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact, Strength
from lclint.facts.pipelines import pipeline_plans, pipeline_walker
from lclint.facts.project_facts import Facts
from lclint.facts.unbuilt_siblings import build_script, unbuilt_siblings
from lclint.rules.shared.machine_faults import Failure, context_facts, trail
from lclint.rules.shared.releasing import workflow

_ROOT = {"private": True, "workspaces": ["packages/*"]}
_BUILT = {"private": True, "scripts": {"build": "tsc"}}
_PAIR: dict[str, object] = {
    ".gitignore": "dist\n",
    "packages/app/package.json": _BUILT | {"name": "app", "dependencies": {"core": "*"}},
    "packages/app/src/index.ts": 'import "core";\n',
    "packages/core/package.json": _BUILT | {"name": "core", "main": "dist/index.js"},
}


@rule(
    "LC404",
    "unbuilt-sibling",
    what="""
    Finds a CI job or an image that builds, type-checks, tests or runs a workspace before it has
    built a sibling which that workspace loads, directly or through other siblings' sources, and
    whose entry points git ignores.
    """,
    why="""
    The compiler, the bundler or the test cannot resolve the sibling. The same command works on a
    developer's machine, where an earlier build has left its output. The finding is a warning,
    since it rests on how those tools usually find a module.
    """,
    managers="All of them.",
    exceptions="""
    The rule stays quiet where `paths` in a tsconfig, an export condition or a bundler's alias leads
    to the sibling's sources, and where the sources import other things but not the sibling. A test
    or a program of your own counts only if its imports lead to the sibling. Linters, formatters and
    tools that compile one file at a time need no sibling. Nothing is reported after a cache, an
    unread step or a program that may have built it. LC209 covers the order of hooks within one
    install or publish.
    """,
    bad=[Example({}, fields=_ROOT, files=_PAIR | workflow("npm ci", "npm run build -w app"))],
    good=[
        Example({}, fields=_ROOT, files=_PAIR | workflow("npm ci", "npm run build -w core -w app"))
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    project, package = subject.facts.project, subject.package
    if not (project.workspaces and project.siblings_needed_by(package)):
        return
    for failure in subject.facts.remember(_failures).get(package.directory, {}).values():
        fault = failure.fault
        if (step := fault.step) and fault.run and (sibling := project.named(fault.name)):
            start = f"`{fault.run.program.name}` in {package.name}"
            if step.script and failure.command.plan.calls:
                start = failure.runs(step, is_root=subject.is_root)
            line = table("programs")["running-in-a-workspace"][subject.manager.name]
            assumed = (Fact(Strength.LIKELY, (), *each) for each in fault.assumptions)
            yield Problem(
                "warning",
                f"{start} needs {fault.name}, but {failure.where} has not built it",
                f"run `{line.format(name=fault.name, script=build_script(sibling))}` first",
                failure.command.place(),
                step.script or None,
                trail(fault, f"loads {fault.name}") if step.script else (),
                detail=f"{package.name} {fault.name}",
                facts=(*assumed, *context_facts(subject, failure.pipeline)),
            )


def _failures(facts: Facts) -> dict[str, dict[object, Failure]]:
    """Return them by the dependant's folder, once for all the jobs that share a step."""
    found: dict[str, dict[object, Failure]] = {}
    for plan in pipeline_plans(facts):
        for command, fault in unbuilt_siblings(facts, pipeline_walker(facts), plan):
            own = found.setdefault((fault.run and fault.run.directory) or "", {})
            own.setdefault((command.place(), fault.name), Failure(plan.pipeline, command, fault))
    return found
