from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact, Strength
from lclint.plan.effects import effect_of
from lclint.plan.trace import Step
from lclint.rules.shared.machine_faults import (
    Failure,
    facts_behind,
    failures_of,
    fault_in_clone,
    trail,
)
from lclint.rules.shared.root_binaries import root_binary_problems
from lclint.shell.tools import Effect
from lclint.structs import replace

_HUSKY = {"devDependencies": {"husky": "^9"}}
_RIMRAF = {"devDependencies": {"rimraf": "^6"}}
_IMAGE = "FROM node:22\nWORKDIR /app\nCOPY package.json ./\nRUN npm install --omit=dev{}\n"
_JOB = """on: push
jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: {}npm publish
"""


@rule(
    "LC401",
    "tool-not-installed",
    what="""
    Finds a hook that runs a dependency's binary at a moment when that dependency is not installed.

    It covers a production install in a Dockerfile or a CI job, a job that publishes without
    installing, a `preinstall` that runs before the dependencies are fetched, a hook that runs
    after a prune, and a Yarn 2+ workspace that uses a binary which only the root declares.
    """,
    why="""
    The hook fails with "command not found", and the install or the release fails with it. It is
    easy to miss, because the same hook works on a developer's machine, where everything is
    installed. [Images and CI jobs](../images.md) says how lclint follows a pipeline.
    """,
    managers="""
    All of them. They differ in which hooks a production install fires, in whether `NODE_ENV`
    makes an install a production install, and in when `preinstall` runs.
    """,
    exceptions="""
    The rule stays quiet when the failure is caught (`husky || true`), when a test comes first,
    when `npx` can fetch the tool, and when the pipeline installs the tool by name or deletes the
    script. It also stays quiet when a production dependency brings the tool along, on a base
    image that lclint does not know, and after a step that lclint cannot read. `prepare: husky`
    is not reported unless a pipeline shows an install that lacks husky.
    """,
    bad=[
        Example({"prepare": "husky"}, fields=_HUSKY, files={"Dockerfile": _IMAGE.format("")}),
        Example(
            {"prepare": "husky"},
            fields=_HUSKY,
            files={".github/workflows/release.yml": _JOB.format("")},
        ),
        Example({"preinstall": "rimraf dist"}, "yarn@1", _RIMRAF),
        Example({"prepack": "npm prune --omit=dev", "prepare": "husky"}, fields=_HUSKY),
    ],
    good=[
        Example(
            {"prepare": "husky || true"}, fields=_HUSKY, files={"Dockerfile": _IMAGE.format("")}
        ),
        Example(
            {"prepare": "husky"},
            fields=_HUSKY,
            files={"Dockerfile": _IMAGE.format(" --ignore-scripts")},
        ),
        Example(
            {"prepare": "husky"},
            fields=_HUSKY,
            files={".github/workflows/release.yml": _JOB.format("npm ci && ")},
        ),
        Example({"preinstall": "rimraf dist"}, "npm@11", _RIMRAF),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:

    everywhere = {each.script: each for each in _in_clone(subject)}
    if not subject.is_root and not subject.manager.SHARES_ROOT_BINARIES:
        everywhere |= {each.script: each for each in root_binary_problems(subject)}
    yield from everywhere.values()

    for failure in failures_of(subject, "tool"):
        if (step := failure.fault.step) and step.script not in everywhere:
            yield _in_pipeline(subject, failure, step)


def _in_clone(subject: Subject) -> Iterator[Problem]:
    for verb in ("install", "publish"):
        found = fault_in_clone(subject, verb, "tool")
        if found is None or not ((hook := found[0].hook) and (run := found[0].run)):
            continue
        fault, fact = found
        if fault.modules:
            when = "after an earlier command has removed the devDependencies"
            advice = f"remove them after `{hook.script}` has run, or drop the prune"
        else:
            when = f"before {hook.runner.label} has installed it"
            advice = "move the command to `postinstall`, or use a tool that needs no install"
        may_be_global = run.program.name in programs_of_kind("on-runners")
        yield Problem(
            "warning" if may_be_global or fault.is_assumed else "error",
            f"`{hook.script}` needs {fault.name} {when}",
            advice,
            subject.key(hook.script),
            hook.script,
            trail(fault, "is not installed then"),
            detail=fault.name,
            facts=(fact,),
        )


def _in_pipeline(subject: Subject, failure: Failure, step: Step) -> Problem:

    fault, command = failure.fault, failure.command
    facts, related = facts_behind(subject, failure), trail(fault, "is not installed then")
    if fault.is_assumed:
        assumption = f"no other dependency brings {fault.name} along"
        facts += (Fact(Strength.LIKELY, (), assumption, "a lockfile would show that"),)
    if fault.modules is None:
        lack = f"but {failure.where} has not installed it"
        advice = "install the dependencies before this command"
    else:
        lack = "a devDependency that a production install leaves out"
        advice = (
            f"move {fault.name} to `dependencies`, or add `--ignore-scripts` if no install script "
            "is needed here"
        )
        if fault.hook is None:
            advice = "install the devDependencies before this command, and prune them after it"
        elif fault.run and effect_of(subject.planner, fault.run) is Effect.GIT_HOOKS:
            advice = (
                f"git hooks are not needed here, so add `|| true` to the command in `{step.script}`"
            )
        if fault.modules.place and fault.modules.place != command.place():
            related += (replace(fault.modules.place, label="leaves the devDependencies out"),)
    return Problem(
        failure.severity,
        f"{failure.runs(step, is_root=subject.is_root)} needs {fault.name}, {lack}",
        advice,
        command.place(),
        step.script,
        related,
        detail=f"{subject.package.name} {fault.name}",
        facts=facts,
    )
