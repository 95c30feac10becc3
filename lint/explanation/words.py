"""Work out what the words of a question mean in one project, and which packages it is about."""

from lclint.errors import LclintError, did_you_mean
from lclint.explanation.question import MANAGER_WORDS, FactSource, Question, read_request
from lclint.facts.project_facts import Facts
from lclint.pipelines.repository import kind_of
from lclint.plan.resolver import ONLY_SCRIPT_NAMES
from lclint.plan.runners.manager import Manager
from lclint.plan.selection import select
from lclint.project.named_paths import named_path
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.shell.actions import VERBS, Request, Selection
from lclint.structs import replace


def names_file(session: FactSource, question: Question) -> bool:
    """True if the question is about a pipeline. A script of the same name comes first."""
    word = question.words[0] if question.words else ""
    path = named_path(word, session.cwd)
    is_command = not word or word in VERBS or word in MANAGER_WORDS
    if not is_command and (kind_of(path) or (session.files.is_file(path) and not word.isalpha())):
        project = session.facts_at(session.cwd).project
        if not any(word in each.scripts for each in project.packages()):
            return True
    if question.job:
        raise LclintError("--job and --stage go with a workflow or a Dockerfile")
    return False


def request_of(facts: Facts, question: Question) -> Request:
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


def check_spelling(question: Question, request: Request, picked: list[Package]) -> None:
    """Refuse a mistyped command.

    A bare word is taken for a script's name, unless it is clearly a mistyped command.
    """
    word = question.words[0]
    is_bare = request.verb == "run" and word == request.script and not request.runner
    is_unknown = is_bare and not any(word in each.scripts for each in picked)
    alike = [verb for verb in VERBS if verb[:1] == word[:1] and abs(len(verb) - len(word)) < 2]
    if is_unknown and word not in ONLY_SCRIPT_NAMES and (hint := did_you_mean(word, alike)):
        raise LclintError(f"`{word}` is no command, and no script here{hint}")


def picked_by(facts: Facts, package: Package | None, request: Request) -> list[Package]:
    """Return the packages that the command names, or else the one that it is run in."""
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


def consumed(request: Request, picked: list[Package]) -> Package:
    if request.verb not in ("install", "ci", "add"):
        raise LclintError("--from goes with `install`")
    if len(picked) != 1:
        raise LclintError("--from is about one package: run it there, or name one with --workspace")
    return picked[0]


def is_private_root(project: Project, package: Package | None) -> bool:
    is_root = package is project.root and bool(project.workspaces)
    return is_root and (package is None or not can_be_published(package))


def can_be_published(package: Package) -> bool:
    return not package.is_private and "name" in package.fields
