"""Whether a package is published, and what then reaches its consumers."""

from lclint.engine.subject import Subject
from lclint.facts.evidence import Fact
from lclint.facts.publication import Publication, publication
from lclint.facts.publisher import publisher_in, publisher_in_scripts
from lclint.facts.stripping import is_stripped
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.plan.trace import Step
from lclint.project.package import Package
from lclint.rules.shared.operations import operations_in
from lclint.shell.actions import Program, Request
from lclint.shell.tools import Effect


def is_published(subject: Subject) -> bool:
    return subject.remember(_publication).is_published


def published_fact(subject: Subject) -> Fact:
    return subject.remember(_publication).fact


def _publication(subject: Subject) -> Publication:
    return publication(subject.facts, subject.package)


def consumer_hooks(subject: Subject) -> list[str]:
    """The install scripts that the published manifest holds."""
    if subject.is_private or not subject.has(*INSTALL_HOOKS):
        return []
    return subject.remember(_consumer_hooks)


def _consumer_hooks(subject: Subject) -> list[str]:
    return [
        hook
        for hook in (INSTALL_HOOKS if is_published(subject) else ())
        if subject.scripts.get(hook, "").strip()
        and not is_stripped(subject.facts, subject.package, hook)
    ]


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
