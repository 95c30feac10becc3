"""Rewrite the scripts' calls to the old manager."""

from collections.abc import Iterator
from itertools import pairwise

from lclint.data import names_in, programs_of_kind
from lclint.engine.problem import NoFixError
from lclint.fixes.draft import Draft
from lclint.fixes.edits.layout import spliced
from lclint.fixes.migration.calls.translation import Translation
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.project.entry import Span
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.regex import Regex
from lclint.shell.actions import Request, program_name
from lclint.shell.analysis import Inner, analyse
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Word

_FILTER_FLAGS = ("--filter", "-F", "--scope", "--ignore", "--include", "--exclude")
_PLAIN_GLOB = Regex(r"[\w@:=./-]*\*[\w@:=./*-]*").fullmatch
_QUOTED = Regex(r""""[^"]*"|'[^']*'|\\.|\$\([^()]*\)|\$\{[^{}]*\}|\$\*""")
_PLAIN_COMMAND = Regex(r"[\w@:=./* -]+").fullmatch


def scripts_given_flags(migration: Migration) -> set[tuple[str, str]]:
    """Return the folder and name of each script that is called with flags, which npm would eat."""
    planner, found = migration.source.planner, set()
    for package in migration.project.packages() if migration.new.name == "npm" else ():
        for name, text in package.scripts.items():
            if planner.may_call_scripts(text):
                found |= {
                    (step.package.directory, step.script)
                    for step in planner.plan(Request("run", name), package).steps
                    if step.is_target and step.call
                    if any(word.startswith("-") for word in step.call.request.arguments)
                }
    return found


def rewrite_calls(
    migration: Migration, package: Package, given_flags: set[tuple[str, str]]
) -> dict[str, NoFixError]:
    """Rewrite a package's scripts. Return each call that stays as it is, with the reason."""
    draft, rewritten, reasons = Draft(), [], dict[str, NoFixError]()
    in_shell: list[str] = []
    for name, text in package.scripts.items():
        edits = dict(_guards(migration, text))
        if migration.is_same_dialect:
            edits.update(_scopes_for_foreach(migration, text))
        else:
            is_given_flags = (package.directory, name) in given_flags
            translation = Translation(
                migration, text, package.directory, name, is_given_flags=is_given_flags
            )
            edits = {
                span: new
                for span, new in edits.items()
                if not any(start <= span.start < end for start, end in translation.edits)
            } | translation.edits
            reasons |= {text[slice(*span)]: why for span, why in translation.left.items()}
            migration.not_kept += [
                Note(f"{package.name}: in `{name}`, {loss}", script_place(package, name))
                for loss in translation.losses.values()
            ]
        result = spliced(text, edits)
        if migration.new.is_berry and not migration.old.is_berry:
            result = spliced(result, _quoted_patterns(result))
            removals = in_sh(migration.project, package, result)
            draft.give_up(result, removals)
            in_shell += [f"`{result[slice(*span)]}`" for span in removals]
            result = spliced(result, removals)
        if result != text:
            draft.give_up(text, edits)
            draft.set(package.document, ("scripts", name), result)
            rewritten.append(f"`{name}`")
    calls = f"the calls in {', '.join(rewritten)}"
    migration.accept(draft, f"rewrote {calls} for {migration.new.label}", package.name)
    if in_shell:
        why = "Yarn's shell fails on a glob that matches nothing"
        migration.done.append((f"put {', '.join(in_shell)} in `sh -c`: {why}", package.name))
    return reasons


def _guards(migration: Migration, text: str) -> Iterator[tuple[Span, str]]:
    """Yield the edits that make `only-allow` name the new manager."""
    for command in parse(text).commands:
        for before, word in pairwise(command.words):
            if program_name(before.text) == "only-allow" and word.text == migration.old.name:
                yield word.span, migration.new.name


def _scopes_for_foreach(migration: Migration, text: str) -> Iterator[tuple[Span, str]]:
    """Yield the edits that tell Yarn 4 which workspaces, where Yarn 2 and 3 took the work tree."""
    analysis = analyse(text, migration.old.is_berry)
    for action in analysis.all_actions():
        request = action.where if isinstance(action, Inner) else action
        if not (isinstance(request, Request) and request.selection):
            continue
        start = text.find("foreach", *request.span) if request.selection.syntax == "foreach" else -1
        if start >= 0 and migration.new.objection(request) and not migration.old.objection(request):
            yield Span(start, start + len("foreach")), "foreach --worktree"


def _quoted_patterns(text: str) -> dict[Span, str]:
    """Return edits that quote globs for scripts and flags, on which Yarn's shell would fail."""
    return {
        word.span: f'"{word.text}"'
        for command in parse(text).commands
        for before, word in pairwise(command.words)
        if _PLAIN_GLOB(text[slice(*word.span)])
        if word.text[0] == "-"
        or before.text in _FILTER_FLAGS
        or command.words[0].text in programs_of_kind("npm-run-all")
    }


def risky_globs(project: Project, package: Package, text: str) -> Iterator[tuple[Command, Word]]:
    """Yield the unquoted globs that match nothing in a fresh checkout."""
    for command in parse(text).commands if "*" in text else ():
        words = [word.text for word in command.words]
        strict = names_in("migration", "globs", "need-their-files")
        if not words or words[0] in strict or (words[0] == "rm" and not _forces(words)):
            continue
        for word in command.words[1:]:
            is_glob = "*" in _QUOTED.sub("", text[slice(*word.span)])
            if is_glob and not _matches(project, package, word.text):
                yield command, word


def in_sh(project: Project, package: Package, text: str) -> dict[Span, str]:
    """Return edits that hand each such `rm` to sh, which is there wherever `rm` is."""
    commands = (command for command, _ in risky_globs(project, package, text))
    spans = (Span(c.words[0].span.start, c.words[-1].span.end) for c in commands)
    return {
        span: f"sh -c '{written}'"
        for span in spans
        if (written := text[slice(*span)]).startswith("rm ") and _PLAIN_COMMAND(written)
    }


def _forces(words: list[str]) -> bool:
    return any(each.startswith("-") and "f" in each for each in words)


def _matches(project: Project, package: Package, pattern: str) -> bool:
    if "{" in pattern or "**" in pattern:  # it is enough that the fixed part is in the checkout
        pattern = pattern.partition("*")[0].partition("{")[0].rpartition("/")[0] or "."
    found = project.files.glob(package.directory, pattern)
    return any(not project.checkout.is_ignored(path) for path in found)
