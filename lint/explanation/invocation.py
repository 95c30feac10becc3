"""Settling where a question is asked, and who runs the command."""

from dataclasses import dataclass, field, replace
from typing import Protocol

from lclint.errors import LclintError, did_you_mean
from lclint.explanation.question import Question, read_request
from lclint.facts.project_facts import Facts
from lclint.plan.releases import find_release
from lclint.plan.runners.manager import Manager
from lclint.plan.runners.yarn_classic import YarnClassic
from lclint.plan.schedule import Runner
from lclint.plan.selection import select
from lclint.project.files import resolve
from lclint.project.package import Package
from lclint.shell.actions import SCRIPT_VERBS, VERBS, Request, Selection


class Configured(Protocol):
    @property
    def facts(self) -> Facts: ...


class Session(Protocol):
    """What a question needs of the engine's session, which applies the configuration."""

    cwd: str

    def here(self) -> tuple[Facts, Package | None]: ...

    def subject(self, directory: str) -> Configured | None: ...


@dataclass(slots=True)
class Invocation:
    facts: Facts
    request: Request
    package: Package | None  # in whose folder the command is run
    runner: Runner
    evidence: str  # for `runner`
    # The workspaces whose `overrides` name another runner.
    overridden: dict[Package, Runner] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def invoke(session: Session, question: Question) -> Invocation:
    facts, package = session.here()
    request = _request(facts, question)
    if request.directory or request.from_root:
        folder = facts.project.directory if request.from_root or not package else package.directory
        package = facts.project.files.package(resolve(folder, request.directory))
        if package is None:
            raise LclintError(f"no package.json found in {request.directory or 'the root'}")
        facts = _facts_of(session, package, facts)
    picked = _picked(facts, package, request)
    _check_spelling(question, request, picked)
    subject = picked[0] if len(picked) == 1 else package
    facts = _facts_of(session, subject, facts)
    runner, evidence = _runner(facts, subject, request, question)
    if isinstance(runner, Manager) and request.runner and runner is not facts.installer.manager:
        facts = facts.under(runner)
    if question.consumer:
        package = _consumed(request, picked)
    invocation = Invocation(facts, request, package, runner, evidence)
    widen_to_release(invocation)
    _add_overrides(session, invocation, question)
    return invocation


def widen_to_release(invocation: Invocation) -> None:
    """A private root cannot be published, so `publish` there means its public workspaces."""
    request, runner, project = invocation.request, invocation.runner, invocation.facts.project
    if request.verb != "publish" or request.runner or request.selection or request.arguments:
        return
    root = project.root
    is_private_root = invocation.package is root and (root is None or root.is_private)
    has_public = any(not member.is_private for member in project.members())
    if is_private_root and has_public and isinstance(runner, Manager):
        selection = Selection(without_private=True, order=runner.WORKSPACE_ORDER)
        invocation.request = replace(request, selection=selection)
        invocation.notes.append(
            "The root is private, so this plan supposes that each public workspace is published."
        )


def _request(facts: Facts, question: Question) -> Request:
    yarn = facts.planner.runner("yarn")
    request = read_request(question.words, berry=isinstance(yarn, Manager) and yarn.is_berry)
    request = facts.planner.runner(request.runner).understand(request)
    if request.verb == "other":
        hint = did_you_mean(question.words[1], VERBS) if question.words[1:] else ""
        line = " ".join(question.words)
        raise LclintError(f"`{line}` is no command whose hooks lclint knows{hint}")
    request = replace(
        request,
        ignore_scripts=question.ignore_scripts or request.ignore_scripts,
        production=question.production or request.production,
        dry_run=question.dry_run or request.dry_run,
    )
    if question.workspaces or question.all_workspaces:
        with_root = request.selection is not None and request.selection.with_root
        request = replace(request, selection=Selection(question.workspaces, with_root=with_root))
    return request


def _facts_of(session: Session, package: Package | None, otherwise: Facts) -> Facts:
    subject = session.subject(package.directory) if package else None
    return subject.facts if subject else otherwise


def _picked(facts: Facts, package: Package | None, request: Request) -> list[Package]:
    """The packages that the command names, or else the one that it is run in."""
    project, selection = facts.project, request.selection
    if selection is None:
        return [package] if package else []
    if not project.workspaces:
        raise LclintError("this project has no workspaces")
    cwd = package.directory if package else project.directory
    for name in selection.include:
        if "[" not in name and not select(project, Selection((name,), with_root=True), cwd, list):
            hint = did_you_mean(name, [member.name for member in project.members()])
            raise LclintError(f"no workspace matches `{name}`{hint}")
    return select(project, selection, cwd, project.members)


def _check_spelling(question: Question, request: Request, picked: list[Package]) -> None:
    """A bare word is taken for a script's name, unless it is clearly a mistyped command."""
    word = question.words[0]
    is_bare = request.verb == "run" and word == request.script and not request.runner
    is_unknown = is_bare and not any(word in each.scripts for each in picked)
    if is_unknown and (hint := did_you_mean(word, VERBS)):
        raise LclintError(f"`{word}` is no command, and no script here{hint}")


def _runner(
    facts: Facts, package: Package | None, request: Request, question: Question
) -> tuple[Runner, str]:
    installer = facts.installer
    is_given = facts.choices.source == "--pm" and facts.choices.installer is not None
    if request.runner:
        runner = facts.planner.runner(request.runner)
        if "npm" in question.words[1:2] and isinstance(runner, YarnClassic):
            runner = find_release("yarn").manager  # only Yarn 2+ has `yarn npm publish`
        return runner, installer.evidence if runner is installer.manager else "the command"
    is_chosen = facts.choices.publisher is not None
    if (request.verb == "publish" and not is_given) or (
        request.verb in ("publish", "version") and is_chosen
    ):
        publisher = facts.publisher(package)
        return publisher.runner, publisher.evidence or installer.evidence
    return installer.manager, installer.evidence


def _add_overrides(session: Session, invocation: Invocation, question: Question) -> None:
    request, facts, usual = invocation.request, invocation.facts, invocation.runner
    is_at_root = invocation.package is facts.project.root
    is_wide = request.selection or (is_at_root and not isinstance(usual, Manager))
    if request.runner or not is_wide or request.verb not in {"publish", "pack", *SCRIPT_VERBS}:
        return
    package = invocation.package
    for member in (
        _picked(facts, package, request) if request.selection else facts.project.members()
    ):
        own = _facts_of(session, member, facts)
        if own.choices != facts.choices:
            runner = _runner(own, member, request, question)[0]
            if runner.id != usual.id:
                invocation.overridden[member] = runner
    for label in dict.fromkeys(each.label for each in invocation.overridden.values()):
        first, *others = (
            p.name for p, each in invocation.overridden.items() if each.label == label
        )
        names = f"{first} and {len(others):,} more" if others else first
        invocation.notes.append(f"The configuration leaves {names} to {label}, planned last.")


def _consumed(request: Request, picked: list[Package]) -> Package:
    if request.verb not in ("install", "ci", "add"):
        raise LclintError("--from goes with `install`")
    if len(picked) != 1:
        raise LclintError("--from is about one package: run it there, or name one with --workspace")
    return picked[0]
