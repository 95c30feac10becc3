import json
import os
import re
from collections.abc import Iterator
from itertools import starmap

from lclint.data import names_in
from lclint.engine.example import Example
from lclint.engine.problem import Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.patches import unpatched_installs
from lclint.pipelines.docker.stage import Stage
from lclint.pipelines.repository import pipelines_of
from lclint.plan.machine.faults import Fault, Input
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.trace import Step
from lclint.project.entry_points import entry_points
from lclint.project.paths import is_within, parent, relative
from lclint.project.place import Place
from lclint.project.workspaces import LOCKFILES
from lclint.rules.shared.machine_faults import (
    Failure,
    context_facts,
    facts_behind,
    failures_of,
    faults_in_clone,
    trail,
)
from lclint.structs import replace

_IMAGE = "FROM node:22\nWORKDIR /app\nCOPY package.json ./\n{}RUN npm install\nCOPY . .\n"
_VERBS = ("install", "publish", "version")
_MOST_PLACES = 3
_NO_SCHEMA = {"Dockerfile": _IMAGE.format(""), "prisma/schema.prisma": ""}
_WITH_SCHEMA = _NO_SCHEMA | {"Dockerfile": _IMAGE.format("COPY prisma prisma\n")}
_PRISMA = {"devDependencies": {"prisma": "^6"}}
_CLONE = {".git/HEAD": "", ".gitignore": "dist\n", "scripts/setup.sh": ""}


@rule(
    "LC402",
    "file-not-present",
    what="""
    Finds a hook that needs a file or folder which is not there when the hook runs. In a Dockerfile,
    it also covers any other script that a step calls, and the files that an install itself reads.

    Either the repository does not have it, or a Dockerfile has not copied it into the image yet.
    The rule knows the files that a command names, the inputs of common tools (such as a Prisma
    schema, tsconfig.json or `patches/`), and what an install reads: patches, `yarnPath`, Yarn's
    plugins, `file:` dependencies, workspaces' manifests, and the settings files that hold catalogs,
    overrides or approvals. It also warns when an install goes on without a workspace's manifest,
    and a later build needs that workspace or its dependencies.
    """,
    why="""
    Dockerfiles often copy only the manifests before they install, so that the layer can be
    cached. The install still fires the project's hooks, and fails when one of them needs another
    file. [Images and CI jobs](../images.md) says how lclint follows a Dockerfile.
    """,
    managers="""
    All of them. [Images and CI jobs](../images.md#what-an-install-reads) lists the files without
    which each manager's install fails.
    """,
    exceptions="""
    The rule stays quiet about a file that git ignores, that lies in a submodule, or that an
    earlier command may have made. A file that git tracks is not taken for a program's output,
    unless the program names it or it lies in a folder such as `dist`, and the finding is then a
    warning. The rule also stays quiet when the failure is caught (`|| true`) or a test comes
    first. Outside a git checkout it cannot tell what the repository has, and only
    checks what a Dockerfile copies.
    """,
    bad=[
        Example({"postinstall": "prisma generate"}, fields=_PRISMA, files=_NO_SCHEMA),
        Example({"prepare": "sh tools/setup.sh"}, files=_CLONE),
    ],
    good=[
        Example({"postinstall": "prisma generate"}, fields=_PRISMA, files=_WITH_SCHEMA),
        Example({"prepare": "node dist/setup.js"}, files=_CLONE),
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    everywhere = {each.script: each for each in _not_in_repository(subject)}
    yield from everywhere.values()
    yield from _absent_inputs(subject)
    for failure in failures_of(subject, "file"):
        is_in_repository = subject.facts.project.files.exists(failure.fault.path)
        if (step := failure.fault.step) and (is_in_repository or step.script not in everywhere):
            yield _not_on_machine(subject, failure, step)
    if subject.has_file("patches"):
        yield from _unpatched(subject)


def _not_in_repository(subject: Subject) -> Iterator[Problem]:
    project, directory = subject.planner.project, subject.package.directory
    for verb, fault, hook, fact in faults_in_clone(subject, "file", *_VERBS):
        is_deleted_by_script = project.files.exists(fault.path)
        if is_deleted_by_script or _is_made_elsewhere(subject, fault):
            continue
        is_installed = subject.has_file(".git") or project.is_linked(directory)
        # A manifest that nobody installs may be one that a release copies somewhere else.
        if not (is_installed or project.files.has_any(directory, LOCKFILES)):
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


def _not_on_machine(subject: Subject, failure: Failure, step: Step) -> Problem:
    fault, command = failure.fault, failure.command
    can_wait = fault.hook and not subject.manager.is_berry  # which has no such flag
    other_way = f", or add `--ignore-scripts` and run `{step.script}` later" if can_wait else ""
    return Problem(
        failure.severity,
        f"{failure.runs(step, is_root=subject.is_root)} needs {fault.name}, but {failure.where} "
        "does not have it at that point",
        _remedy(subject, failure, other_way),
        command.place(),
        step.script,
        trail(fault, "fails without it"),
        detail=f"{subject.package.name} {fault.name}",
        facts=facts_behind(subject, failure),
    )


def _unpatched(subject: Subject) -> Iterator[Problem]:
    for failure in starmap(Failure, unpatched_installs(subject.facts, subject.package)):
        if hook := failure.fault.hook:
            yield Problem(
                "warning",
                f"`{failure.call}` runs patch-package before the image has the patches, so none "
                "is applied",
                _remedy(subject, failure),
                failure.command.place(),
                hook.script,
                trail(failure.fault, "finds no patches, and succeeds"),
                detail=f"{subject.package.name} {failure.fault.name}",
                facts=context_facts(subject, failure.pipeline),
            )


def _absent_inputs(subject: Subject) -> Iterator[Problem]:
    """Report what an install itself reads, and the image does not have."""
    kinds = ("approvals", "input", "workspace")
    for failure in (each for kind in kinds for each in failures_of(subject, kind)):
        fault, install, place = failure.fault, failure.fault.modules, failure.command.place()
        if fault.kind == "approvals":
            message = (
                f"`{failure.call}` fails on dependencies' scripts that are not approved, because "
                f"the image does not have {fault.name} at that point"
            )
            document = subject.facts.project.files.document_at(fault.path)
            related = [Place(document, ("allowBuilds",), label="holds the approvals")]
        elif fault.run and subject.facts.project.files.is_folder(fault.path):
            message = (
                f"`{failure.call}` builds {fault.run.step.package.name}, which depends on the "
                f"workspace in {fault.name}, but the image does not have it"
            )
            place = (install and install.place) or place
            related = [failure.command.place(label="builds without it")]
        elif fault.step and install and install.place:
            whose = "that workspace's" if fault.name.endswith(".json") else "the workspaces'"
            message = (
                f"this install lacks {fault.name}, so {whose} dependencies are missing "
                f"when `{failure.call}` builds {fault.step.package.name}"
            )
            place, related = install.place, [failure.command.place(label="fails without them")]
        else:
            message = f"`{failure.call}` needs {fault.name}, but the image does not have it yet"
            named = (each.named_at for each in fault.inputs[:_MOST_PLACES] if each.named_at)
            related = [replace(each, label="makes the install read it") for each in named]
        yield Problem(
            failure.severity,
            message,
            _remedy(subject, failure),
            place,
            related=tuple(related),
            detail=fault.name,
            facts=facts_behind(subject, failure),
        )


def _remedy(subject: Subject, failure: Failure, other_way: str = "") -> str:
    stage, path = failure.pipeline, failure.fault.path
    if not subject.facts.project.files.exists(path):
        return "correct the path, or commit the file"
    if not (isinstance(stage, Stage) and stage.context):
        return f"keep the file until then{other_way}"
    source = relative(stage.context, path)
    if stage.ignored.ignores(source, is_folder=subject.facts.project.files.is_folder(path)):
        return f"take {source} out of .dockerignore and copy it before this command"
    if not is_within(stage.context, path):
        return f"build the image from a folder that holds {source}, and copy it"
    paths = dict.fromkeys(map(_worth_copying, failure.fault.inputs)) or (path,)
    lines = (_copy_line(stage.context, failure.command, each) for each in paths)
    return f"add {', '.join(lines)} before this command{other_way}"


def _worth_copying(needed: Input) -> str:
    """Return the path to copy. A whole folder of patches holds tomorrow's patches too."""
    folder = parent(needed.path)
    is_growing = os.path.basename(folder) in names_in("programs", "files", "growing-folders")
    return folder if is_growing else needed.path


def _copy_line(context: str, command: CommandPlan, path: str) -> str:
    target, here = command.launch.on_machine(path), command.command.step.directory
    if here and target.startswith(f"{here}/"):
        target = target.removeprefix(f"{here}/")
    words = [relative(context, path), target]
    return f"`COPY {json.dumps(words) if ' ' in ''.join(words) else ' '.join(words)}`"


def _is_made_elsewhere(subject: Subject, fault: Fault) -> bool:
    """True if the file has a source, lies among the output, or a script or pipeline names it."""
    project, path = subject.planner.project, fault.name.removeprefix("./")
    stem, ending = os.path.splitext(fault.path)
    has_source = any(project.files.exists(stem + each) for each in (".ts", ".mts", ".cts"))
    if (has_source and ending in ("", ".js", ".mjs", ".cjs")) or _is_built_into(subject, path):
        return True
    own = {step.command for step in fault.run.step.chain()} if fault.run else set()
    scripts = (*subject.scripts.values(), *(project.root.scripts.values() if project.root else ()))
    pipelines = pipelines_of(project)
    texts = [text for text in scripts if text not in own]
    texts += map(pipelines.text, pipelines.paths(subject.package.directory))
    words = (word for text in texts for word in re.findall(r"[\w@./-]+", text))
    return any(f"/{path}/" in f"/{word}/" for word in words)


def _is_built_into(subject: Subject, path: str) -> bool:
    """True if the path lies in an absent folder that the manifest's entry points lie in too."""
    folder, slash, _ = path.partition("/")
    outputs = {entry.partition("/")[0] for _, entry in entry_points(subject.package)}
    return bool(slash) and folder in outputs and not subject.has_file(folder)
