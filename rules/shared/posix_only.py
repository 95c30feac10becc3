"""What in a script, or in those that it calls, cmd.exe cannot run."""

import re
from collections.abc import Iterator

from lclint.data import programs_of_kind
from lclint.engine.subject import Subject, calls_leading_to, place_in
from lclint.plan.trace import Step
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.regex import Regex
from lclint.rules.shared.operations import Operation, operations
from lclint.shell.options import names
from lclint.shell.syntax import Feature
from lclint.shell.words import has_word

_SHELL_WORDS = names("export source [[")
# cmd.exe stops at these.
_FAILING_SYNTAX = {
    Feature.ASSIGNMENT: "`NAME=value`",
    Feature.BRANCH: "a shell `if` or loop",
}
# It hands these to the program as they are, which may or may not mind.
_MISREAD_SYNTAX = {
    Feature.SUBSTITUTION: "command substitution",
    Feature.SEMICOLON: "`;` between commands",
    Feature.HEREDOC: "a here-document",
    Feature.DEV_NULL: "/dev/null",
    Feature.VARIABLE: "`$NAME`",
}
_RELATIVE_PATH = Regex(r"[\w.-]+/\S*").match


def first_posix_only(
    subject: Subject, hook: str, *, has_unix_programs: bool = False
) -> tuple[str, tuple[Place, ...]] | None:
    """What it is, and each call on the way to it.

    With `has_unix_programs`, only what is sure to fail on a machine that has them.
    """
    for what, step, span in _posix_only(subject, hook, has_unix_programs=has_unix_programs):
        return what, (*calls_leading_to(step), place_in(step, span, f"uses {what}"))
    return None


def _posix_only(
    subject: Subject, hook: str, *, has_unix_programs: bool
) -> Iterator[tuple[str, Step, Span]]:
    found = operations(subject, hook)
    steps = {each.step for each in found if not each.step.is_tolerated}
    steps = {step for step in steps if not _is_written_for_windows(step.command)}
    certain = [each for each in found if each.run and not each.is_tolerated and each.step in steps]
    as_written = {
        (step, command.span): [step.command[slice(*word.span)] for word in command.words]
        for step in steps
        for command in subject.planner.analyse(step.command).script.commands
    }
    for operation in certain:
        words = as_written.get((operation.step, operation.span)) or [""]
        what = _failing_command(operation.step, words[0], is_own_install=has_unix_programs)
        what = what or ("" if has_unix_programs else _unix_command(operation, words[:3]))
        if what and not operation.is_conditional:
            yield what, operation.step, operation.span
    syntax = _FAILING_SYNTAX if has_unix_programs else _FAILING_SYNTAX | _MISREAD_SYNTAX
    for step in dict.fromkeys(each.step for each in certain if not each.step.is_conditional):
        script = subject.planner.analyse(step.command).script
        # To cmd.exe, a line that starts with a colon is a label, and does nothing.
        if step.command.startswith(":") or any(link.operator == "||" for link in script.links):
            continue
        for feature, what in syntax.items():
            if feature in script.features:
                yield what, step, Span(0, len(step.command))


def _is_written_for_windows(text: str) -> bool:
    wrappers = programs_of_kind("portable-wrappers")
    return has_word(text, wrappers) or "process.platform" in re.findall(r"[\w.]+", text)


def _failing_command(step: Step, written: str, *, is_own_install: bool) -> str:
    """Only the script's own commands count: `sh -c` and `concurrently` start a shell of theirs."""
    # To cmd.exe a slash starts an option.
    is_mended = is_own_install and step.runner.TURNS_SLASHES
    is_path = _RELATIVE_PATH(written) and not is_mended
    return f"`{written}`" if written in _SHELL_WORDS or is_path else ""


def _unix_command(operation: Operation, start: list[str]) -> str:
    if operation.name in programs_of_kind("unix-only"):
        return f"`{operation.name}`"
    if start[:2] == ["mkdir", "-p"]:
        return "`mkdir -p`"
    is_quoted_code = start[:2] in (["node", "-e"], ["node", "-p"]) and start[-1].startswith("'")
    return "single quotes around code" if is_quoted_code else ""
