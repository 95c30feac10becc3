"""Read the command lines of npm and npx. npm takes every option before a `--` for itself."""

from collections.abc import Sequence

from lclint.data import names_in
from lclint.project.entry import Span
from lclint.shell.actions import Request, Selection
from lclint.shell.command_lines.manager_commands import npm_verb
from lclint.shell.command_lines.requests import Exec, ParsedLine, request_for
from lclint.shell.options import Flag, ParsedOptions, options_of, texts
from lclint.shell.syntax import Word
from lclint.structs import replace


def read_npm(words: Sequence[Word]) -> ParsedLine:
    options = options_of("npm", words)
    spoken = [*options.positionals, *options.after_dashes]
    where = _place(options)
    if not spoken:
        return where
    first, *operands = spoken[texts(spoken[:2]) == ("stage", "publish") :]
    verb = npm_verb(first.text) or "other"
    if verb == "exec":
        return _exec(words, operands, where, options)
    if first.text == "explore" and len(operands) > 1:
        there = replace(where, selection=Selection((operands[0].text,)))
        return Exec(operands[1:], there, is_shell_text=len(operands) == 2)
    if verb == "version" and not operands:
        verb = "other"  # it prints versions
    request = request_for(where, verb, first, operands, options)
    # An option that npm does not have only sets a variable. But a later npm may have it, and take
    # the next word for its value.
    named = options.positionals[: 2 if verb == "run" else 1 if request.script else None]
    end = named[-1].span.start if named else 0
    doubtful = (flag for flag in options.flags if not flag.names and flag.value == "true")
    return replace(request, unknown_options=tuple(f.written for f in doubtful if f.span[0] < end))


def read_npx(words: Sequence[Word]) -> Exec:
    """Read the command line of npx, or of pnpx or bunx, which have fewer options."""
    options = options_of("npx", words, leading=True)
    return _exec(words, options.positionals, _place(options), options)


def _place(options: ParsedOptions) -> Request:
    chosen = options.all("--workspace")
    selection = None
    if chosen or options.is_on("--workspaces"):
        with_root = options.is_on("--include-workspace-root")
        selection = Selection(chosen, with_root=with_root, syntax="npm", needs_match=True)
    return Request("other", runner="npm", directory=options.last("--prefix"), selection=selection)


def _exec(
    words: Sequence[Word], command: Sequence[Word], where: Request, options: ParsedOptions
) -> Exec:
    call = next((flag for flag in options.flags if "call" in flag.names), None)
    if call:
        last = next(word for word in reversed(words) if word.span.end == call.span.end)
        text = Word(call.value, Span(last.span.start, call.span.end), last.is_computed)
        return Exec([text], where, is_shell_text=True)
    is_offline = options.is_off("--yes") or options.is_off("--install")
    return Exec(command, where, fetches=not is_offline)


def is_unknown_to_npm_12(flag: Flag) -> bool:
    """True if npm 12 refuses the flag. It takes no start of a name for the whole, nor `-ws`."""
    is_dropped = not names_in("command_lines", "npm", "dropped-in-12").isdisjoint(flag.names)
    lacks_dash = flag.written in ("-ws", "-iwr", "-dd", "-ddd")
    return not flag.names or flag.is_abbreviated or is_dropped or lacks_dash
