"""Read pnpm's command lines. It forwards all that follows a script's name, a `--` too."""

from collections.abc import Sequence

from lclint.shell.actions import Request, Selection, WorkspaceOrder
from lclint.shell.command_lines.manager_commands import verbs_of
from lclint.shell.command_lines.requests import Exec, ParsedLine, by_filters, request_for
from lclint.shell.options import ParsedOptions, options_of, texts
from lclint.shell.syntax import Word
from lclint.structs import replace


def read_pnpm(words: Sequence[Word]) -> ParsedLine:
    options = options_of("pnpm", words, leading=True)
    spoken = texts(options.positionals[:2])
    if spoken[:1] in (("recursive",), ("multi",), ("m",)) or spoken == ("stage", "publish"):
        if spoken[0] != "stage":
            options.values.setdefault("--recursive", []).append("true")
        options = options.merged(options_of("pnpm", options.positionals[1:], leading=True))
    if not options.positionals:
        return Request("other", runner="pnpm")
    first, *rest = options.positionals
    verb = verbs_of("pnpm").get(first.text)
    if verb is None:
        where = _place(options)
        where = replace(where, or_binary=where.selection is None)
        return _with_pattern(request_for(where, "run", None, options.positionals, options))
    if verb not in ("test", "start", "restart"):
        options = options.merged(options_of("pnpm", rest, leading=verb in ("run", "exec", "dlx")))
        rest = options.positionals
    if verb in ("exec", "dlx"):
        is_text = verb == "exec" and options.is_on("--shell-mode") and len(rest) == 1
        return Exec(rest, _place(options), fetches=verb == "dlx", is_shell_text=is_text)
    request = request_for(_place(options), verb, first, rest, options)
    if request.verb == "add" and ("-P", "true") in request.flags:
        return replace(request, production=False)  # here it is --save-prod
    return _with_pattern(request)


def with_test_options(request: Request) -> Request:
    """Before pnpm 10, `test` is a command, which reads the options after it and drops a `--`."""
    options = options_of("pnpm", [Word(each, request.span) for each in request.arguments])
    arguments = texts([*options.positionals, *options.after_dashes])
    return replace(
        request, arguments=arguments, selection=request.selection or _place(options).selection
    )


def _with_pattern(request: Request) -> Request:
    script = request.script
    return replace(request, is_pattern=len(script) > 2 and script[0] == script[-1] == "/")


def _place(options: ParsedOptions) -> Request:
    where = Request("other", runner="pnpm", directory=options.last("--dir", "--prefix"))
    filters = options.all("--filter", "--filter-prod")
    from_root = options.is_on("--workspace-root")
    if not (filters or options.is_on("--recursive", "--parallel")):
        return replace(where, from_root=from_root)
    selection = Selection(
        with_root=from_root or options.is_on("--include-workspace-root"),
        order=_order(options),
        syntax="pnpm",
        needs_match=options.is_on("--fail-if-no-match"),
        production_links=not options.all("--filter") and bool(filters),
        resume_from=options.last("--resume-from"),
    )
    return replace(
        where, selection=by_filters([*filters, "//"] if from_root else filters, selection)
    )


def _order(options: ParsedOptions) -> WorkspaceOrder | None:
    if not (options.is_on("--parallel") or options.is_off("--sort")):
        return None
    return "declared" if options.last("--workspace-concurrency") == "1" else "at once"
