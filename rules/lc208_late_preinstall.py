import os
from collections.abc import Iterator

from lclint.data import names_in
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.project.paths import resolve
from lclint.rules.shared.operations import Operation, operations
from lclint.shell.tools import Effect

_PRIVATE = {"private": True}


@rule(
    "LC208",
    "late-preinstall",
    what="""
    Finds a root `preinstall` that is meant to run before the install, under a manager that runs it
    afterwards. The script may stop unwanted installs, log in to a registry, or delete node_modules.
    """,
    why="""
    By the time it runs, the dependencies have been fetched and their own scripts have run. A login
    comes too late for the download, a clean-up deletes what was just installed, and a check such as
    `only-allow` cannot keep the wrong manager from writing its files.
    """,
    managers="""
    npm 7 to 11, Yarn 2 and later, pnpm before 11.28, and Bun. A check is reported as a note, since
    it does still make the install fail.
    """,
    exceptions="""
    The rule is quiet under npm 6, npm 12, Yarn 1 and the newer releases of pnpm, which run
    `preinstall` first.
    """,
    bad=[
        Example({"preinstall": "rimraf node_modules"}, fields=_PRIVATE),
        Example({"preinstall": "npx google-artifactregistry-auth"}, "pnpm@9", _PRIVATE),
        Example({"preinstall": "npx only-allow npm"}, fields=_PRIVATE),
    ],
    good=[
        Example({"reinstall": "rimraf node_modules && npm install"}, fields=_PRIVATE),
        Example({"preinstall": "npx only-allow npm"}, "npm@12", _PRIVATE),
        Example({"preinstall": "rimraf dist node_modules/.cache"}, fields=_PRIVATE),
        Example(
            {"preinstall": "cd demo && rimraf node_modules ../a/node_modules"}, fields=_PRIVATE
        ),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.has("preinstall"):
        return
    installer = subject.facts.installer
    is_late = all(each.fetches_before("preinstall") for each in installer.plausible)
    if not (subject.is_root and is_late and "preinstall" in subject.hooks("install")):
        return
    for operation in operations(subject, "preinstall"):
        if purpose := _purpose(subject, operation):
            first = subject.manager.order("install")[0]
            early = f"`{first}`, or " if isinstance(first, str) else ""
            is_gate = operation.effect is Effect.GATE
            yield Problem(
                "note" if is_gate else "warning",
                f"`preinstall` {purpose}, but {subject.manager.label} runs it after it has "
                "installed the dependencies",
                "state the requirement in `packageManager` or `devEngines`"
                if is_gate
                else f"run it in {early}a script that then starts the install",
                subject.key("preinstall", operation.route()),
                "preinstall",
                operation.trail(),
                facts=(installer.fact_that(lambda each: each.fetches_before("preinstall")),),
            )
            return


def _purpose(subject: Subject, operation: Operation) -> str:
    if operation.effect is Effect.CLEAN and operation.run and operation.run.directory:
        project = subject.planner.project
        for target in operation.run.program.arguments:
            folder, name = os.path.split(resolve(operation.run.directory, target.rstrip("/*")))
            is_installed = folder == project.directory or project.is_linked(folder) or "*" in folder
            if name in names_in("programs", "files", "installed-state") and is_installed:
                return f"deletes {name}"
    purposes = {Effect.GATE: "is meant to stop an install", Effect.LOGIN: "logs in"}
    return purposes.get(operation.effect, "")
