import os
from collections.abc import Iterator
from itertools import starmap
from typing import TYPE_CHECKING

from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.plan.lifecycle import lifecycle_hooks
from lclint.project.files import relative
from lclint.project.place import Place

if TYPE_CHECKING:
    from lclint.rules.shared.machine_faults import Failure

_IMAGE = "FROM node:22\nWORKDIR /app\nCOPY package.json ./\n{}RUN npm install\nCOPY . .\n"
_LOCKFILES = ("package-lock.json", "yarn.lock", "pnpm-lock.yaml", "bun.lock", "bun.lockb")
_SCHEMA = {"prisma/schema.prisma": ""}
_PRISMA = {"devDependencies": {"prisma": "^6"}}
_CLONE = {".git/HEAD": "", ".gitignore": "dist\n", "scripts/setup.sh": ""}


@rule(
    "LC402",
    "file-not-present",
    what="""
    Finds a hook that needs a file or folder which is not there when the hook runs.

    Either the repository does not have it, or a Dockerfile has not copied it into the image yet.
    The rule knows the files that a command names, the inputs of common tools (such as a Prisma
    schema, tsconfig.json or `patches/`), and the file in which pnpm keeps its approvals.
    """,
    why="""
    Dockerfiles often copy only the manifests before they install, so that the layer can be
    cached. The install still fires the project's hooks, and fails when one of them needs another
    file. [Images and CI jobs](../images.md) says how lclint follows a Dockerfile.
    """,
    managers="""
    All of them. Missing approvals fail the install under pnpm 11 and later.
    """,
    exceptions="""
    The rule stays quiet about a file that git ignores, that lies in a submodule, or that an
    earlier command may have made. It also stays quiet when the failure is caught (`|| true`) or a
    test comes first. Outside a git checkout it cannot tell what the repository has, and only
    checks what a Dockerfile copies.
    """,
    bad=[
        Example(
            {"postinstall": "prisma generate"},
            fields=_PRISMA,
            files={"Dockerfile": _IMAGE.format(""), **_SCHEMA},
        ),
        Example({"prepare": "sh tools/setup.sh"}, files=_CLONE),
    ],
    good=[
        Example(
            {"postinstall": "prisma generate"},
            fields=_PRISMA,
            files={"Dockerfile": _IMAGE.format("COPY prisma prisma\n"), **_SCHEMA},
        ),
        Example({"prepare": "node dist/setup.js"}, files=_CLONE),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    has_approvals = subject.reports_project_files and subject.has_file("pnpm-workspace.yaml")
    if not (has_approvals or subject.has(*lifecycle_hooks())):
        return
    from lclint.facts.pipeline_choice import pipelines_that_may_lack

    yield from {each.script: each for each in _not_in_repository(subject)}.values()
    if not pipelines_that_may_lack(subject.facts, "file"):
        return
    from lclint.rules.shared.machine_faults import hook_failures

    if has_approvals:
        yield from _lost_approvals(subject)
    for failure in hook_failures(subject, "file"):
        # A file that the repository lacks has its finding in the manifest.
        if (hook := failure.fault.hook) and os.path.exists(failure.fault.path):
            yield _not_on_machine(subject, failure, hook.script)
    if subject.has_file("patches"):
        yield from _unpatched(subject)


def _not_in_repository(subject: Subject) -> Iterator[Problem]:
    from lclint.rules.shared.absent_files import is_made_elsewhere, names_absent_file

    suspects = {
        h for h in lifecycle_hooks() & subject.scripts.keys() if names_absent_file(subject, h)
    }
    for verb in ("install", "publish", "version") if suspects else ():
        if suspects.isdisjoint(subject.hooks(verb)):
            continue
        from lclint.rules.shared.machine_faults import fault_in_clone, trail

        found = fault_in_clone(subject, verb, "file")
        if found is None or not (hook := found[0].hook) or is_made_elsewhere(subject, found[0]):
            continue
        fault, fact = found
        is_installed = subject.has_file(".git") or subject.planner.project.is_linked(
            subject.package.directory
        )
        # A manifest that nobody installs may be one that a release copies somewhere else.
        if not (is_installed or any(map(subject.has_file, _LOCKFILES))):
            continue
        yield Problem(
            "error" if verb == "install" and is_installed else "warning",
            f"`{hook.script}` needs {fault.name}, which is not in the repository",
            "correct the path, or commit the file; if a build makes it, add it to .gitignore",
            subject.key(hook.script),
            hook.script,
            trail(fault, "fails without it"),
            supersedes=("LC204",),
            detail=fault.name,
            facts=(fact,),
        )


def _not_on_machine(subject: Subject, failure: "Failure", hook: str) -> Problem:
    from lclint.rules.shared.machine_faults import facts_behind, trail

    fault, command = failure.fault, failure.command
    owner = "" if subject.is_root else f" of {subject.package.name}"
    return Problem(
        "warning" if command.is_conditional else "error",
        f"`{failure.call}` runs `{hook}`{owner}, which needs {fault.name}, but {failure.where} "
        "does not have it at that point",
        f"{_remedy(failure)}, or add `--ignore-scripts` and run `{hook}` later",
        command.place(),
        hook,
        trail(fault, "fails without it"),
        detail=f"{subject.package.name} {fault.name}",
        facts=facts_behind(subject, failure),
    )


def _unpatched(subject: Subject) -> Iterator[Problem]:
    from lclint.facts.patches import unpatched_installs
    from lclint.rules.shared.machine_faults import Failure, context_facts, trail

    for failure in starmap(Failure, unpatched_installs(subject.facts, subject.package)):
        if hook := failure.fault.hook:
            yield Problem(
                "warning",
                f"`{failure.call}` runs patch-package before the image has the patches, so none "
                "is applied",
                _remedy(failure),
                failure.command.place(),
                hook.script,
                trail(failure.fault, "finds no patches, and succeeds"),
                detail=f"{subject.package.name} {failure.fault.name}",
                facts=context_facts(subject, failure.pipeline),
            )


def _lost_approvals(subject: Subject) -> Iterator[Problem]:
    from lclint.rules.shared.machine_faults import facts_behind, failures

    for failure in failures(subject.facts, "file").get("", []):
        fault, command = failure.fault, failure.command
        document = subject.planner.project.document(fault.name)
        if fault.kind == "approvals" and document and document.path == fault.path:
            yield Problem(
                "warning" if command.is_conditional else "error",
                f"`{failure.call}` fails on dependencies' scripts that are not approved, because "
                f"the image does not have {fault.name} at that point",
                _remedy(failure),
                command.place(),
                related=(Place(document, ("allowBuilds",), label="holds the approvals"),),
                detail=fault.name,
                facts=facts_behind(subject, failure),
            )


def _remedy(failure: "Failure") -> str:
    from lclint.pipelines.docker_stage import Stage

    stage, path = failure.pipeline, failure.fault.path
    if not (isinstance(stage, Stage) and stage.context):
        return "keep the file until then"
    source = relative(stage.context, path)
    if stage.ignored.ignores(source, is_folder=os.path.isdir(path)):
        return f"take {source} out of .dockerignore and copy it before this command"
    return f"copy {source} before this command"
