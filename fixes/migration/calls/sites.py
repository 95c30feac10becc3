"""Find a command line's calls to one manager, and the folder in which each takes effect."""

import re
from collections.abc import Iterator, Sequence

from lclint import limits
from lclint.data import programs_of_kind
from lclint.engine.problem import NoFixError
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.mentions import OWN_FETCHERS, command_names
from lclint.plan.flow import Flow, Shell
from lclint.plan.runners.manager import Manager
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.paths import relative, resolve
from lclint.shell.actions import SCRIPT_VERBS, Program, Request, program_name
from lclint.shell.analysis import Action, Analysis, Inner, analyse
from lclint.shell.options import texts
from lclint.shell.syntax import Command, Word
from lclint.structs import Struct


class CallSite(Struct, frozen=True):
    """A request to the manager. `directory` is None where it is computed, or one of many."""

    request: Request
    directory: str | None


class Launcher(Struct, frozen=True):
    """Words such as `pnpm exec`, which only start the program after them."""

    span: Span  # up to that program
    fetches: bool
    program: str


def is_starter(program: Program) -> bool:
    return program.name.removeprefix("/sbin/") in programs_of_kind("starters")


def call_sites(
    text: str, span: Span, manager: Manager, directory: str | None, depth: int = 0
) -> Iterator[CallSite | Launcher]:
    """Yield the calls in one part of `text`, with offsets into the whole."""
    if depth < limits.SCRIPT_NESTING:
        analysis = analyse(" " * span.start + text[span.start : span.end], manager.is_berry)
        yield from _sites_of(analysis, text, manager, directory, depth)


def _sites_of(
    analysis: Analysis, text: str, manager: Manager, directory: str | None, depth: int
) -> Iterator[CallSite | Launcher]:
    found: list[tuple[Action, Command, str | None]] = []

    def note(action: Action, command: Command, shell: Shell) -> None:
        found.append((action, command, shell.directory))

    Flow(analysis, note, every_branch=True).run(Shell(directory))

    def is_verbatim(span: Span) -> bool:  # escapes in an inner script shift its offsets
        return analysis.script.text[: span.end].lstrip() == text[start : span.end]

    start = len(analysis.script.text) - len(analysis.script.text.lstrip())
    for command in analysis.script.commands:
        launcher = _launcher(command.words, analysis.actions(command), manager)
        if launcher and is_verbatim(launcher.span):
            yield launcher
    for action, command, folder in found:
        if isinstance(action, Request):
            if action.runner == manager.name and is_verbatim(action.span):
                yield CallSite(action, folder)
        elif isinstance(action, Inner):
            inside = None if action.where else folder
            yield from _sites_of(action.analysis, text, manager, inside, depth + 1)
        elif isinstance(action, Program) and is_starter(action) and not action.is_wrapper:
            arguments = command.words[len(command.words) - len(action.arguments) :]
            for span in _commands_among(arguments, text, manager):
                if is_verbatim(span):
                    yield from call_sites(text, span, manager, folder, depth + 1)


def _commands_among(words: Sequence[Word], text: str, manager: Manager) -> Iterator[Span]:
    own = command_names(manager)
    for word in words:
        if word.text in own:
            yield Span(word.span.start, words[-1].span.end)
            return
        command = word.text.partition("=")[2] if word.text.startswith("-") else word.text
        start = text.find(command, *word.span)
        if " " in command and start >= 0 and set(own).intersection(command.split()):
            yield Span(start, start + len(command))


def _launcher(
    words: Sequence[Word], actions: Sequence[Action], manager: Manager
) -> Launcher | None:
    own = command_names(manager)
    first = next((index for index, word in enumerate(words) if word.text in own), None)
    if first is None or manager.name == "npm":  # `npx` comes with Node.js, and stays
        return None
    is_wrapped = bool(actions) and isinstance(actions[0], Program) and actions[0].is_wrapper
    is_argument = any(
        words[first].text in each.arguments for each in actions if isinstance(each, Program)
    )
    if first and (is_argument or not is_wrapped or len(actions) < 2):
        return None
    words = words[first:]
    said = texts(words[1:4])
    if words[0].text in OWN_FETCHERS.get(manager.name, ()):
        length, fetches = 1, True
    elif said[:1] == ("x" if manager.name == "bun" else "dlx",):
        length, fetches = 2, True
    elif said[:1] == ("exec",) and manager.name != "bun":
        length, fetches = 2 + (said[1:2] == ("--",)), False
    elif said[:1] == ("run",) and said[1:2] in (("-B",), ("-TB",), ("-BT",)) and manager.is_berry:
        length, fetches = 3, False
    elif said[:1] == ("node",) and manager.name == "yarn":
        length, fetches = 1, False
    else:
        return None
    if len(words) <= length or words[length].text.startswith("-") or " " in words[length].text:
        return None
    return Launcher(
        Span(words[0].span.start, words[length].span.start), fetches, words[length].text
    )


class NeedsRuntimeError(NoFixError):
    def __init__(self) -> None:
        super().__init__("it needs Bun as the runtime")


class OtherProjectError(NoFixError):
    """A call stays because it belongs to a project that keeps its manager."""


def folder_of(migration: Migration, site: CallSite, *, is_in_script: bool) -> str | None:
    """Return the folder where the request takes effect. Refuse one outside the migration."""
    project, verb = migration.project, site.request.verb
    if site.request.from_root:
        return project.directory
    if site.directory is None:
        if not is_in_script or verb in ("install", "ci"):
            raise NoFixError("its folder is known only when it runs")
        return None
    folder = resolve(site.directory, site.request.directory)
    if folder == project.directory or project.is_member(folder):
        return folder
    name = relative(project.directory, folder)
    if project.files.package(folder) or name.startswith(".."):
        raise OtherProjectError(f"{name} is a project of its own")
    nearest = migration.source.projects.nearest(folder) if project.files.is_folder(folder) else None
    if verb in SCRIPT_VERBS and nearest and nearest[0] is project and nearest[1]:
        return nearest[1].directory
    if verb in ("pack", "publish") and not migration.new.is_berry:  # a folder that a build fills
        return None
    raise NoFixError(f"{name} is no workspace")


def owner_of(migration: Migration, request: Request, here: Package | None) -> Package | None:
    """Return the package whose script runs, or None where the name stands for a binary."""
    name = request.script
    if here is None:
        here = next((p for p in migration.project.packages() if name in p.scripts), None)
    if here and (name in here.scripts or not request.or_binary):
        return here
    start = here or migration.project.root
    plan = migration.source.planner.plan(Request("run", name), start)
    if plan.steps:  # Yarn 2+ finds a name with a colon in any workspace
        return plan.steps[0].package
    if migration.old.RUNS_FILES and (not plan.missing or re.search(r"[./]", name)):
        raise NeedsRuntimeError
    return start if re.search(r"[:./]", program_name(name)) else None


class NamedPackagesError(NoFixError):
    def __init__(self) -> None:
        super().__init__("lclint does not translate an install of named packages")
