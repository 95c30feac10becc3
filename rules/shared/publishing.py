"""Whether a package is published, and what then reaches its consumers."""

from lclint.engine.subject import Subject
from lclint.facts.publisher import publisher_in, publisher_in_scripts
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.rules.shared.operations import operations, operations_in
from lclint.shell.actions import Program, Request
from lclint.shell.tools import Effect

_ENTRY_FIELDS = ("main", "exports", "module", "bin", "files", "types")


def is_published(subject: Subject) -> bool:
    package = subject.package
    if package.is_private or "name" not in package.data:
        return False
    if subject.is_root and subject.planner.project.workspaces:
        return _publishes_the_root(subject)
    # Release tools fill in the version, but a package with nothing to offer is an application.
    return "version" in package.data or has_entry_point(subject)


def has_entry_point(subject: Subject) -> bool:
    return any(field in subject.package.data for field in _ENTRY_FIELDS)


def _publishes_the_root(subject: Subject) -> bool:
    requests = (
        r for text in subject.scripts.values() for r in subject.planner.analyse(text).requests
    )
    by_script = any(
        each.verb == "publish"
        and each.runner not in ("lerna", "changeset")
        and not (each.selection or each.directory or each.arguments)
        for each in requests
    )
    return by_script or any(field in subject.package.data for field in ("files", "bin", "exports"))


def consumer_hooks(subject: Subject) -> list[str]:
    """The install scripts that the published manifest holds."""
    hooks = [hook for hook in INSTALL_HOOKS if subject.scripts.get(hook, "").strip()]
    is_shipped = bool(hooks) and subject.remember(_ships_its_scripts)
    return hooks if is_shipped else []


def _ships_its_scripts(subject: Subject) -> bool:
    if (
        not is_published(subject)
        or {"directory", "scripts"} & subject.package.mapping("publishConfig").keys()
    ):
        return False
    if any("clean-publish" in text for text in subject.scripts.values()):
        return False
    return not uses_pinst(subject) or reads_manifest_before_packing(subject)


def uses_pinst(subject: Subject) -> bool:
    return any("pinst" in text for text in subject.scripts.values()) and any(
        operation.name == "pinst"
        for hook in subject.hooks("publish")
        for operation in operations(subject, hook)
    )


def reads_manifest_before_packing(subject: Subject) -> bool:
    """npm sends the registry the manifest that it read itself, whatever the tarball holds."""
    publisher = subject.publisher.name
    return publisher == "npm" or (publisher == "changeset" and subject.manager.name == "npm")


def is_built_before_release(subject: Subject) -> bool:
    """Whether a release script or workflow builds before it publishes."""
    planner = subject.planner
    for package in dict.fromkeys((subject.package, planner.project.root or subject.package)):
        if not publisher_in_scripts(planner, package):
            continue
        for name, text in package.scripts.items():
            around = [name, f"pre{name}"] if publisher_in(planner, text) else []
            callers = subject.facts.callers.nearby(package, name) if around else []
            starts = [(package, n) for n in around] + [(c.package, c.script) for c in callers]
            for owner, script in starts:
                if script in owner.scripts and _builds(subject, owner, script):
                    return True
    return any(_job_builds_first(subject, job.commands) for job in subject.facts.release_jobs)


def publishes_with_scripts_on(subject: Subject) -> bool:
    """Whether a release overrides the setting that switches scripts off."""
    return any(each.ignore_scripts is False for each in requests_for(subject, "publish"))


def requests_for(subject: Subject, verb: str) -> list[Request]:
    """Where the package's scripts, the root's or a release job have a manager do `verb`."""
    planner = subject.planner
    owners = (subject.package, planner.project.root or subject.package)
    texts = [text for owner in owners for text in owner.scripts.values()]
    texts += [command for job in subject.facts.release_jobs for command in job.commands]
    requests = (r for text in texts if verb in text for r in planner.analyse(text).requests)
    return [each for each in requests if each.verb == verb]


def _builds(subject: Subject, owner: Package, script: str) -> bool:
    plan = subject.planner.reach(owner, script, focus=[subject.package])
    builds = (
        operation
        for operation in operations_in(plan, subject.planner)
        if operation.effect is Effect.BUILD
    )
    return any(not _is_fired_by_publish(build.step) for build in builds)


def _is_fired_by_publish(step: Step) -> bool:
    return any(each.call and each.call.request.verb == "publish" for each in step.chain())


def _may_build(subject: Subject, program: Program) -> bool:
    effect = subject.planner.tools.effect(program)
    words = " ".join((program.name, *program.arguments[:1]))
    return effect is Effect.BUILD or (effect is Effect.UNKNOWN and "build" in words)


def _job_builds_first(subject: Subject, commands: list[str]) -> bool:
    planner = subject.planner
    owners = dict.fromkeys((planner.project.root or subject.package, subject.package))
    for command in commands:
        for action in planner.analyse(command).all_actions():
            if isinstance(action, Program) and _may_build(subject, action):
                return True
            script = action.script if isinstance(action, Request) else ""
            if any(script in each.scripts and _builds(subject, each, script) for each in owners):
                return True
        if publisher_in(planner, command):
            break
    return False
