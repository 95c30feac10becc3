"""Settling where a question is asked, and who runs the command."""

from dataclasses import replace
from typing import NamedTuple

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
from lclint.shell.actions import Request, Selection


class Invocation(NamedTuple):
    facts: Facts
    request: Request
    package: Package | None
    runner: Runner
    evidence: str  # for `runner`


def frame(facts: Facts, package: Package | None, question: Question) -> Invocation:
    """`package` is the one in whose folder the command is run."""
    yarn = facts.planner.runner("yarn")
    request = read_request(question.words, berry=isinstance(yarn, Manager) and yarn.is_berry)
    request = facts.planner.runner(request.runner).understand(request)
    if request.verb == "other":
        raise LclintError(f"`{' '.join(question.words)}` is no command whose hooks lclint knows")
    request = replace(
        request,
        ignore_scripts=question.ignore_scripts or request.ignore_scripts,
        production=question.production or request.production,
        dry_run=question.dry_run or request.dry_run,
    )
    if question.workspaces or question.all_workspaces:
        with_root = request.selection is not None and request.selection.with_root
        request = replace(request, selection=Selection(question.workspaces, with_root=with_root))
    if request.directory or request.from_root:
        folder = facts.project.directory if request.from_root or not package else package.directory
        folder = resolve(folder, request.directory)
        package, facts = facts.project.files.package(folder), facts.at(folder)
        if package is None:
            raise LclintError(f"no package.json found in {request.directory or 'the root'}")
    _check_selection(facts, package, request)
    runner, evidence = _runner(facts, package, request, question)
    if isinstance(runner, Manager) and request.runner and runner is not facts.installer.manager:
        facts = facts.under(runner)
    if question.consumer:
        package = _consumed(facts, package, request)
    return Invocation(facts, request, package, runner, evidence)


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
    if request.verb == "publish" and (facts.choices.publisher or not is_given):
        publisher = facts.publisher(package)
        if publisher.runner is not installer.manager:
            return publisher.runner, publisher.evidence
    if request.verb == "version" and facts.choices.publisher:
        return facts.publisher(package)
    return installer.manager, installer.evidence


def _check_selection(facts: Facts, package: Package | None, request: Request) -> None:
    project, selection = facts.project, request.selection
    if selection is None:
        return
    if not project.workspaces:
        raise LclintError("this project has no workspaces")
    cwd = package.directory if package else project.directory
    for name in selection.include:
        if "[" not in name and not select(project, Selection((name,), with_root=True), cwd, list):
            hint = did_you_mean(name, [member.name for member in project.members()])
            raise LclintError(f"no workspace matches `{name}`{hint}")


def _consumed(facts: Facts, package: Package | None, request: Request) -> Package:
    if request.verb not in ("install", "ci", "add"):
        raise LclintError("--from goes with `install`")
    project, picked = facts.project, [package] if package else []
    if request.selection:
        picked = select(project, request.selection, project.directory, project.members)
    if len(picked) != 1:
        raise LclintError("--from is about one package: run it there, or name one with --workspace")
    return picked[0]
