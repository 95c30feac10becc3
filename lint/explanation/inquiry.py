"""Settle where a question is asked, and who runs the command."""

from lclint.errors import LclintError
from lclint.explanation import release
from lclint.explanation.question import FactSource, Question
from lclint.explanation.words import (
    can_be_published,
    check_spelling,
    consumed,
    is_private_root,
    picked_by,
    request_of,
)
from lclint.facts.applications import projects_below
from lclint.facts.evidence import Strength
from lclint.facts.project_facts import Facts
from lclint.facts.release.commands import ReleaseCommand
from lclint.facts.release.releases import Publisher
from lclint.plan.managers import match_version
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.yarn import YarnClassic
from lclint.plan.schedule import Runner
from lclint.project.package import Package
from lclint.project.paths import resolve
from lclint.shell.actions import SCRIPT_VERBS, Request, Selection
from lclint.structs import Struct, field, replace
from lclint.wording import first_of, some_of


class Inquiry(Struct):
    facts: Facts
    request: Request
    package: Package | None  # in whose folder the command is run
    runner: Runner
    evidence: str  # for `runner`
    # The workspaces whose `overrides` name another runner.
    overridden: dict[Package, Runner] = field(default_factory=dict)
    line: int | None = None  # of `evidence`
    # The release's command that the request stands for.
    released_by: ReleaseCommand | None = None
    # The commands to plan in place of the request, where they are all of a monorepo's release.
    commands: list[ReleaseCommand] = field(default_factory=list)
    # For a root that cannot be published, the projects below it that are.
    projects: list[Package] = field(default_factory=list)
    is_unknown: bool = False  # the release publishes something that lclint cannot find
    is_guess: bool = False  # the project's release may be another than the one planned
    notes: list[str] = field(default_factory=list)

    def guess(self, reason: str) -> None:
        if not self.is_guess:
            self.notes.append(f"{reason}, so this plan is a guess.")
        self.is_guess = True


def invoke(
    session: FactSource,
    question: Question,
    *,
    follows_release: bool = True,
    start: Package | None = None,
) -> Inquiry:
    """Settle the question in the working folder, or else in the package `start`."""
    facts, package = (session.facts_at(start.directory), start) if start else session.here()
    request = request_of(facts, question)
    if request.directory or request.from_root:
        folder = facts.project.directory if request.from_root or not package else package.directory
        package = facts.project.files.package(resolve(folder, request.directory))
        if package is None:
            raise LclintError(f"no package.json found in {request.directory or 'the root'}")
        facts = session.facts_at(package.directory)
    picked = picked_by(facts, package, request)
    check_spelling(question, request, picked)
    subject = picked[0] if len(picked) == 1 else package
    facts = session.facts_at(subject.directory) if subject else facts
    publisher = _publisher(facts, subject, request)
    runner, evidence = _runner(facts, publisher, request, question)
    if isinstance(runner, Manager) and request.runner and runner is not facts.installer.manager:
        facts = facts.under(runner)
    if question.consumer:
        package = consumed(request, picked)
    inquiry = Inquiry(facts, request, package, runner, evidence)
    if follows_release and publisher and request.verb == "publish" and not request.arguments:
        _follow_release(inquiry, subject, publisher, session.cwd)
        _look_past_root(session, inquiry, publisher)
    widen_to_release(inquiry)
    _add_overrides(session, inquiry, question)
    return inquiry


def widen_to_release(inquiry: Inquiry) -> None:
    """A private root cannot be published, so `publish` there means its public workspaces."""
    request, runner, project = inquiry.request, inquiry.runner, inquiry.facts.project
    is_publishing = request.verb == "publish" or inquiry.released_by
    is_narrowed = request.runner or request.selection or request.arguments or inquiry.commands
    if not is_publishing or is_narrowed or not is_private_root(project, inquiry.package):
        return
    if isinstance(runner, Manager) and any(not each.is_private for each in project.members()):
        selection = Selection(without_private=True, order=runner.WORKSPACE_ORDER)
        inquiry.request = replace(request, selection=selection)
        inquiry.notes.append(
            "The root is private, so this plan supposes that each public workspace is published."
        )


def _follow_release(
    inquiry: Inquiry, subject: Package | None, publisher: Publisher, cwd: str
) -> None:
    facts, request = inquiry.facts, inquiry.request
    if publisher.fact.strength is Strength.UNKNOWN:
        where = ", ".join(each.describe(cwd) for each in publisher.fact.evidence)
        inquiry.guess(f"lclint cannot follow {where}")
    project = facts.project
    is_for_all = project.workspaces and subject is project.root and not request.selection
    if (found := publisher.release) is None:
        is_open = is_for_all and isinstance(publisher.runner, Manager)
        if is_open and any(map(can_be_published, project.members())):
            inquiry.guess("No command says which packages are released")
        elif subject and can_be_published(subject) and facts.releases.has_publishing_job():
            inquiry.guess(f"A job publishes another folder than that of {subject.name}")
        return
    if subject and subject is not project.root and not facts.releases.of(subject):
        inquiry.notes.append(f"No command of the release is known to publish {subject.name}.")
        return
    is_whole = release.is_known(facts, found.packing)
    if is_for_all:
        inquiry.commands, is_whole = release.whole_release(facts, found)
    if not is_whole or found.packing.is_in_doubt:
        inquiry.guess("lclint cannot tell all that the release publishes")
    elif found.is_preview:
        inquiry.guess("lclint finds only the release of a preview")
    elif not found.is_by_job and facts.releases.unread(None):
        inquiry.guess("Another release may be made in a way that lclint cannot follow")
    inquiry.request = release.with_flags_of(found.packing, request)
    inquiry.released_by = found.packing
    is_in_heading = inquiry.evidence == publisher.evidence
    inquiry.line = release.line_of(found) if is_in_heading else None
    commands = inquiry.commands or [found.packing]
    releases = facts.releases.of(None if is_for_all else subject)
    note = release.release_note(found, commands, cites=not is_in_heading)
    others = release.others_note(releases, [found.upload, *commands], cwd)
    inquiry.notes += filter(None, (note, others))


def _look_past_root(session: FactSource, inquiry: Inquiry, publisher: Publisher) -> None:
    """Say what is published, if the question stands in a root that has no workspaces and is not."""
    project, root = inquiry.facts.project, inquiry.package
    if root is None or root is not project.root or project.workspaces or can_be_published(root):
        return
    why = "The root is private" if root.is_private else "The root has no name"
    below = projects_below(project)
    inquiry.projects = [
        p for p in below if session.facts_at(p.directory).publication(p).is_published
    ]
    is_elsewhere = publisher.release and publisher.release.packing.call.invocation is None
    if inquiry.projects:
        names = some_of([each.name for each in inquiry.projects])
        inquiry.notes.append(f"{why}, so this is the plan for {names} below it.")
    elif is_elsewhere or publisher.fact.strength is Strength.UNKNOWN:
        inquiry.is_unknown = inquiry.is_guess = True
        inquiry.notes.append(f"{why}, and lclint cannot tell what the release publishes.")


def _publisher(facts: Facts, package: Package | None, request: Request) -> Publisher | None:
    """Return who publishes, or None where the command is left to a manager."""
    is_given = facts.choices.is_from_command_line
    is_chosen = facts.choices.publisher is not None and request.verb in ("publish", "version")
    if request.runner or not (is_chosen or (request.verb == "publish" and not is_given)):
        return None
    is_for_all = package is facts.project.root and facts.project.workspaces
    return facts.publisher(None if is_for_all else package)


def _runner(
    facts: Facts, publisher: Publisher | None, request: Request, question: Question
) -> tuple[Runner, str]:
    installer = facts.installer
    if request.runner:
        runner = facts.planner.runner(request.runner)
        if "npm" in question.words[1:2] and isinstance(runner, YarnClassic):
            runner = match_version("yarn").manager  # only Yarn 2+ has `yarn npm publish`
        return runner, installer.evidence if runner is installer.manager else "the command"
    if publisher and (publisher.runner is not installer.manager or not installer.evidence):
        return publisher.runner, publisher.evidence
    return installer.manager, installer.evidence


def _add_overrides(session: FactSource, inquiry: Inquiry, question: Question) -> None:
    request, facts, usual = inquiry.request, inquiry.facts, inquiry.runner
    is_at_root = inquiry.package is facts.project.root
    is_wide = request.selection or (is_at_root and not isinstance(usual, Manager))
    if request.runner or not is_wide or request.verb not in {"publish", "pack", *SCRIPT_VERBS}:
        return
    project, package = facts.project, inquiry.package
    for member in picked_by(facts, package, request) if request.selection else project.members():
        own = session.facts_at(member.directory)
        if own.choices != facts.choices:
            runner = _runner(own, _publisher(own, member, request), request, question)[0]
            if runner.id != usual.id:
                inquiry.overridden[member] = runner
    for label in dict.fromkeys(each.label for each in inquiry.overridden.values()):
        names = [p.name for p, each in inquiry.overridden.items() if each.label == label]
        note = f"The configuration leaves {first_of(names, 1)} to {label}, planned last."
        inquiry.notes.append(note)
