"""Read Bun's command lines."""

import re
from collections.abc import Sequence

from lclint.shell.actions import Request, Selection
from lclint.shell.command_lines.manager_commands import verbs_of
from lclint.shell.command_lines.requests import Exec, ParsedLine, by_filters, request_for
from lclint.shell.options import ParsedOptions, is_option, options_of, texts
from lclint.shell.syntax import Word
from lclint.structs import replace


def read_bun(words: Sequence[Word]) -> Sequence[ParsedLine]:
    options = options_of("bun", words, leading=True)
    if not options.positionals or options.is_on("--eval", "--print"):
        return [Request("other", runner="bun")]
    first, *rest = options.positionals
    # Bun picks its command before it knows which options take a value, so that in
    # `bun --filter app build` the word after the dashes is `app`, and `build` is a script.
    is_command = first is next((word for word in words if not is_option(word.text)), None)
    verb = verbs_of("bun").get(first.text) if is_command else None
    if verb is None:
        return _run(None, options)
    if first.text == "pm" and texts(rest[:1]) in (("pack",), ("version",)):
        options = options.merged(options_of("bun", rest[1:]))
        return [request_for(_place(options), rest[0].text, None, [], options)]
    options = options.merged(options_of("bun", rest, leading=verb in ("run", "exec", "dlx")))
    rest = options.positionals
    if verb == "run":
        return _run(first, options)
    if verb in ("exec", "dlx"):
        is_text = verb == "exec" and len(rest) == 1
        return [Exec(rest, _place(options), fetches=verb == "dlx", is_shell_text=is_text)]
    request = request_for(_place(options), verb, first, rest, options)
    # The bundler and the test runner start no script, whatever their options.
    return [replace(request, unknown_options=()) if verb == "other" else request]


def _place(options: ParsedOptions) -> Request:
    where = Request("other", runner="bun", directory=options.last("--cwd"))
    filters = options.all("--filter")
    if not (filters or options.is_on("--workspaces")):
        return where
    return replace(where, selection=by_filters(filters, Selection(syntax="bun")))


def _run(command: Word | None, options: ParsedOptions) -> Sequence[ParsedLine]:
    where, operands = _place(options), options.positionals
    if command is None and texts(operands[:1]) == ("run",) and where.selection is None:
        return [where]  # it prints its help
    if where.selection:
        needs_match = not options.is_on("--if-present")
        where = replace(where, selection=replace(where.selection, needs_match=needs_match))
    else:
        where = replace(where, or_binary=True)
    if not (operands and options.is_on("--parallel", "--sequential")):
        return [_without_dashes(request_for(where, "run", command, operands, options))]
    scripts = [word for word in operands if not is_option(word.text)]
    return [
        _with_glob(request_for(where, "run", command, [each], options)) for each in scripts
    ] or [where]


def _without_dashes(request: Request) -> Request:
    """Bun drops a `--` between a script's name and its arguments."""
    if request.arguments[:1] != ("--",) or request.written is None:
        return request
    written = replace(request.written, operands=request.written.operands[1:])
    return replace(request, arguments=request.arguments[1:], written=written)


def _with_glob(request: Request) -> Request:
    if "*" not in request.script:
        return request
    expression = ".*".join(map(re.escape, request.script.split("*")))
    return replace(request, script=f"/^{expression}$/", is_pattern=True, or_binary=False)
