"""Rewriting the scripts' calls to the old manager."""

import re
from itertools import pairwise

from lclint.fixes.draft import Draft
from lclint.fixes.layout import splice
from lclint.fixes.migration.context import Migration, Note, script_place
from lclint.fixes.migration.translation import Translation
from lclint.project.package import Package
from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.shell.analysis import analyse

RUN_ALL = ("npm-run-all", "npm-run-all2", "run-s", "run-p")
_FILTER_FLAGS = ("--filter", "-F", "--scope", "--ignore", "--include", "--exclude")
_PLAIN_GLOB = Regex(r"[\w@:=./-]*\*[\w@:=./*-]*").fullmatch
# Yarn 4 wants to be told which workspaces, where Yarn 2 and 3 took the work tree.
_BARE_FOREACH = Regex(
    r"\byarn workspaces foreach(?= )"
    r"(?![^&|;]* (?:-[a-z]*[ARW][a-zA-Z]*|--all|--recursive|--worktree|--since)\b)"
)


def scripts_given_flags(migration: Migration) -> set[tuple[str, str]]:
    """By folder and name, the scripts that another one calls with flags, which npm would eat."""
    planner, found = migration.source.planner, set()
    for package in migration.project.packages() if migration.new.name == "npm" else ():
        for name, text in package.scripts.items():
            if " -" in text and planner.may_call_scripts(text):
                found |= {
                    (step.package.directory, step.script)
                    for step in planner.plan(Request("run", name), package).steps
                    if step.is_target and step.call
                    if any(word.startswith("-") for word in step.call.request.arguments)
                }
    return found


def rewrite_calls(
    migration: Migration, package: Package, given_flags: set[tuple[str, str]]
) -> dict[str, str]:
    """Returns each call that stays as it is written, with the reason."""
    draft, rewritten, reasons = Draft(), [], dict[str, str]()
    for name, text in package.scripts.items():
        result = _guard_for(migration, text)
        if migration.is_same_dialect:
            if migration.new.is_berry and migration.old.version < (4,) <= migration.new.version:
                result = _BARE_FOREACH.sub(r"\g<0> --worktree", result)
        elif migration.old.name in text or "pn" in text or "run" in text:
            is_given_flags = (package.directory, name) in given_flags
            before = result
            translation = Translation(
                migration, before, package.directory, name, is_given_flags=is_given_flags
            )
            result = translation.result()
            reasons |= {before[slice(*span)]: why for span, why in translation.left.items()}
            migration.not_kept += [
                Note(f"{package.name}: in `{name}`, {loss}", script_place(package, name))
                for loss in translation.losses.values()
            ]
        if migration.new.is_berry and not migration.old.is_berry and "*" in result:
            result = _with_quoted_patterns(result)
        if result != text:
            draft.set(package.document, ("scripts", name), result)
            rewritten.append(f"`{name}`")
    calls = f"the calls in {', '.join(rewritten)}"
    migration.accept(draft, f"{package.name}: rewrote {calls} for {migration.new.label}")
    return reasons


def _with_quoted_patterns(text: str) -> str:
    """Yarn's shell fails on a glob that matches no file, as those for scripts and flags do."""
    spans = [
        word.span
        for command in analyse(text, True).script.commands
        for before, word in pairwise(command.words)
        if _PLAIN_GLOB(text[slice(*word.span)])
        if word.text[0] == "-" or before.text in _FILTER_FLAGS or command.words[0].text in RUN_ALL
    ]
    for span in sorted(spans, reverse=True):
        text = splice(text, span, f'"{text[slice(*span)]}"')
    return text


def _guard_for(migration: Migration, text: str) -> str:
    guard = rf"(?<![\w-])(only-allow(?:@\S+)? ){migration.old.name}\b"
    return re.sub(guard, rf"\g<1>{migration.new.name}", text)
