import shlex
from collections.abc import Iterator
from functools import partial
from itertools import takewhile
from typing import NamedTuple, cast

from lclint.data import names_in, table
from lclint.engine.example import Example
from lclint.engine.problem import Fix, Intent, NoFixError, Problem
from lclint.engine.rule import rule
from lclint.engine.subject import Subject
from lclint.facts.dependencies.build_policy import allowance_of
from lclint.facts.dependencies.known import needs_its_script, when_unbuilt, works_unbuilt
from lclint.facts.dependencies.locked import (
    declared_dependencies,
    lockfile_of,
    with_install_scripts,
)
from lclint.facts.dependencies.set_ups import with_scripts_on_machine
from lclint.facts.pipelines import installs_of, pipeline_walker
from lclint.facts.project_facts import Facts
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.skipped_builds import rebuild_command
from lclint.fixes.draft import Draft
from lclint.fixes.edits.layout import line_end
from lclint.grouping import grouped
from lclint.pipelines.model import OpaqueStep, Pipeline
from lclint.pipelines.repository import JOBS
from lclint.plan.pipeline.conditions import excludes
from lclint.plan.pipeline.managers import planner_on
from lclint.plan.pipeline.plans import CommandPlan
from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import FETCH
from lclint.plan.trace import ManagerWork, Step
from lclint.project.checkout import MODULES
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.project.secrets import masked
from lclint.regex import Regex
from lclint.structs import replace
from lclint.wording import some_of

_MOST_COMMANDS = 5  # nobody would keep a longer list in step with the manifests
# A repository or a folder, whose `prepare` may build it. No lockfile marks that.
_IS_SOURCE = Regex(r"(?!npm:|jsr:|patch:|workspace:|link:|.*\.tgz$).*/").match
_NEEDS = {"devDependencies": {"typescript": "^5"}}
_SCRIPTS = {"prepack": "tsc"}
_JOB = "release:\n  image: node:24\n  script:\n    - npm install{}\n    - npm publish\n"


@rule(
    "LC501",
    "exposed-publish-credential",
    what="Finds a CI job that publishes a package, and whose install runs any dependency's script.",
    why="""
    One taken-over dependency can then publish your package, or lie in wait for a token that only a
    later step gets. The finding is a note, once for each job. Raise its severity to make it a gate.
    """,
    managers="npm before 12, Yarn before 4.14, pnpm before 10, and later ones if a setting asks.",
    exceptions="It is quiet where the job's manager enforces approvals, or its version is unknown.",
    fix="""
    The unsafe fix switches scripts off for the job's install, rebuilds the dependencies that are
    known to need it, and runs the project's own install hooks by name. The help names the
    dependencies of which lclint knows nothing. An install that other jobs share gets no fix.
    """,
    bad=[Example(_SCRIPTS, "npm@11", _NEEDS, {".gitlab-ci.yml": _JOB.format("")}, None, _SCRIPTS)],
    good=[
        Example(_SCRIPTS, "npm@11", _NEEDS, {".gitlab-ci.yml": _JOB.format(" --ignore-scripts")})
    ],
)
def check(subject: Subject) -> Iterator[Problem]:
    if not subject.reports_project_files:
        return
    facts = subject.facts
    exposed = (each for _, each, _ in installs_of(facts) if _runs_any_script(facts, each))
    for installs in grouped((_identity(each.command.pipeline), each) for each in exposed).values():
        first, name = installs[0], installs[0].command.pipeline.name
        if not (upload := next(_uploads_after(facts, first), None)):
            continue
        message = f"any dependency's install script runs in the job `{masked(name)}`"
        message += f", where it can {_harm(first, upload)}"
        if unknown := {each for install in installs for each in _needs(facts, install).unknown}:
            names = some_of(unknown, most=len(unknown))
            message += f"; lclint does not know whether the job needs the scripts of {names}"
        yield Problem(
            "note",
            message,
            "switch scripts off for this install; an install in a separate job is a stronger cure",
            first.place(),
            related=(replace(upload.place, label="publishes"),),
            fixes=partial(_switch_scripts_off, facts, installs),
            detail=name,
        )


def _identity(job: Pipeline) -> tuple[str, str]:
    """Return the job's file and name. Its variants share them, and no edit changes them."""
    return job.document.path, job.name


def _runs_any_script(facts: Facts, install: CommandPlan) -> bool:
    """True if a job's install surely runs the scripts of dependencies that nobody has approved."""
    runner, request = install.runner, install.invocation.request
    if install.command.pipeline.kind not in JOBS or request.only_locks or request.dry_run:
        return False
    planner = planner_on(facts.planner, pipeline_walker(facts).as_of(install.command))
    is_sure = install.launch.is_sure and planner.is_known_version(runner)
    if not is_sure or allowance_of(runner, install.invocation, install.state) != "all":
        return False
    return any(not facts.project.named(name) for name in facts.remember(declared_dependencies))


def _uploads_after(facts: Facts, install: CommandPlan) -> Iterator[ReleaseCommand]:
    """Yield the commands of the same job that may upload a package after the install."""
    job, step = install.command.pipeline, install.command.step
    for upload in (each.upload for each in facts.releases.of(None)):
        if _identity(upload.procedure.pipeline) != _identity(job) or upload.is_in_doubt:
            continue
        is_later = upload.step >= job.steps.index(step)
        if is_later and not excludes(step.condition, upload.command.step.condition):
            public = (each for each in facts.project.packages() if not each.is_private)
            if upload.uploads_tarball or any(upload.covers(each) is not False for each in public):
                yield upload


def _harm(install: CommandPlan, upload: ReleaseCommand) -> str:
    """Say what a script could get at. A variable's name is shown, and never its value."""
    tokens = names_in("pipelines", "managers", "token-variables")
    for command, verb in ((install.command, "read"), (upload.command, "lie in wait for")):
        for name, value in command.environment.items():
            if name.upper() in tokens and value is None:  # as a secret is, to a reader
                return f"{verb} `{name}` and change what is published"
    job = upload.procedure.pipeline.place
    granted = job.document.get(*job.path, "permissions")
    granted = job.document.get("permissions") if granted is None else granted
    if isinstance(granted, dict) and granted.get("id-token") == "write":
        return "request the job's OIDC identity and change what is published"
    return "change what is published"


class _Needs(NamedTuple):
    """These are the names of an install's dependencies that may not work without their scripts."""

    known: set[str]  # to need them
    unknown: set[str]


def _needs(facts: Facts, install: CommandPlan) -> _Needs:
    direct, request = facts.remember(declared_dependencies), install.invocation.request
    brought = facts.remember(with_install_scripts).packages
    # Only an install of a part needs the lockfile's whole graph, which is slow to read.
    if request.selection or request.production or not facts.remember(lockfile_of):
        brought = with_scripts_on_machine(facts, install, _manager(install))
    needs, ship_built = _Needs(set(), set()), names_in("dependencies", "ship-built")
    for each in brought:
        if each.name in ship_built or works_unbuilt(each, is_direct=each.name in direct):
            continue
        tried = when_unbuilt(each.name, each.version)
        fails = (tried and tried.outcome == "fails") or needs_its_script(each.name, each.version)
        (needs.known if fails else needs.unknown).add(each.name)
    return needs


def _manager(install: CommandPlan) -> Manager:
    return cast(Manager, install.runner)


def _switch_scripts_off(facts: Facts, installs: list[CommandPlan]) -> Iterator[Fix]:
    job, draft = installs[0].command.pipeline, Draft()
    _refuse_if_others_need_scripts(facts, job, {each.place() for each in installs})
    edits = ((each.place().document, _edit(facts, each)) for each in installs)
    for document, own in grouped(edits).items():
        draft.edit_text(document, dict(own))
    draft.mark_unsafe("a dependency that lclint does not know may need its script")
    yield draft.finish("switch scripts off for the install", Intent(job=job.name))


def _refuse_if_others_need_scripts(facts: Facts, job: Pipeline, installs: set[Place]) -> None:
    for other, command, _ in installs_of(facts):
        is_another_job = _identity(other) != _identity(job) and not other.is_only_called
        if is_another_job and command.place() in installs:
            raise NoFixError("other jobs share this install")
    # What a job only saves is no step of its plan, so its whole text is asked.
    kept = [each.paths for each in job.steps if isinstance(each, OpaqueStep)]
    if MODULES in str((kept, job.document.get(*job.place.path))):
        raise NoFixError(f"the job may pass {MODULES} on to others, which would get it unbuilt")
    for name, spec in (each for p in facts.project.packages() for each in p.dependencies().items()):
        if _IS_SOURCE(str(spec)) and not facts.project.named(name):
            raise NoFixError(f"{name} is installed from its sources, which a script may build")


def _edit(facts: Facts, install: CommandPlan) -> tuple[Span, str]:
    """Return where the install is written in its file, and the text to put there."""
    request, command = install.invocation.request, install.command
    place = command.step.written_at(command.span)
    if not (place and place.inner) or request.span.end != command.span.end:
        raise NoFixError("the install is not written as a plain command")
    if request.ignore_scripts is False or (_manager(install).is_berry and request.selection):
        raise NoFixError("the install takes no flag that switches scripts off")
    if any(each.request.verb in ("install", "ci") for _, each in install.plan.invocations[1:]):
        raise NoFixError("one of the project's hooks starts another install")
    commands = _commands_in_place_of(facts, install)
    if len(commands) > _MOST_COMMANDS:
        raise NoFixError(f"the install would become {len(commands)} commands")
    separator = _separator(install, place.inner) if len(commands) > 1 else ""
    return place.inner, separator.join(commands)


def _commands_in_place_of(facts: Facts, install: CommandPlan) -> list[str]:
    """Return the install with scripts off, among the commands that do what it then leaves out."""
    manager, names = _manager(install), sorted(_needs(facts, install).known)
    if names and manager.is_berry:
        raise NoFixError(f"{manager.label} cannot rebuild {some_of(names)} alone")
    hooks, timeline = dict(_hook_commands(facts, install)), install.plan.timeline
    early = takewhile(lambda e: not (isinstance(e, ManagerWork) and e.milestone == FETCH), timeline)
    commands = [hooks.pop(each) for each in early if isinstance(each, Step) and each in hooks]
    commands.append(f"{install.command.text} {manager.pick(manager.SCRIPTS_OFF_FLAG)}")
    if names:
        commands.append(rebuild_command(facts, manager, install.invocation, " ".join(names)))
    return [*commands, *hooks.values()]


def _hook_commands(facts: Facts, install: CommandPlan) -> Iterator[tuple[Step, str]]:
    """Yield a call for each hook that the flag stops, unless another such call fires it."""
    manager, request = _manager(install), replace(install.invocation.request, ignore_scripts=True)
    hooks = [each for each in install.plan.steps if each.call and not each.call.caller]
    with_flag = facts.planner.plan(request, install.package, manager)
    for hook in hooks:
        package, script = hook.package, hook.script
        is_paired = any(
            other.package is package and script in (f"pre{other.script}", f"post{other.script}")
            for other in hooks
            if not facts.planner.hook_veto(package, other.script, script)
        )
        if is_paired or with_flag.starts(package, script):
            continue
        choosing = table("programs")["choosing-a-workspace"][manager.name]
        elsewhere = choosing.format(name=shlex.quote(package.name))
        yield hook, f"{manager.name if package is install.package else elsewhere} run {script}"


def _separator(install: CommandPlan, written: Span) -> str:
    """Return what goes between two commands, so that the failure of either ends the job."""
    command, step, request = install.command, install.command.step, install.invocation.request
    is_elsewhere = request.directory or request.has_flag("--ignore-workspace", "--no-workspaces")
    if command.text.startswith(request.runner) and install.is_required and not is_elsewhere:
        text, rest = step.place.document.text, step.command[command.span.end :].strip()
        lead = text[text.rfind("\n", 0, written.start) + 1 : written.start]
        entry = step.place.document.entry(step.place.path)
        is_in_block = entry is not None and text[entry.value_span.start] == "|" and lead.isspace()
        is_list_item = lead.strip() == "-" and not rest
        ends_line = text[written.end :][:1] in "\r\n"
        if ends_line and (is_list_item or (is_in_block and step.stops_at_failure)):
            return line_end(text) + lead
        if not rest or rest.startswith("&&"):
            return " && "
    raise NoFixError("the project's hooks and rebuilds cannot be added beside this command")
