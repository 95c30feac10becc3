"""Read Yarn's command lines. It forwards all that follows a script's name."""

from collections.abc import Sequence

from lclint.regex import Regex
from lclint.shell.actions import Request, Selection, WorkspaceOrder
from lclint.shell.command_lines.manager_commands import verbs_of
from lclint.shell.command_lines.requests import Exec, ParsedLine, request_for
from lclint.shell.options import ParsedOptions, is_option, options_of, texts
from lclint.shell.syntax import Word
from lclint.structs import replace

_SCOPED_NAME = Regex(r"@[^/]+/[^/]+")


def read_yarn(words: Sequence[Word], *, berry: bool) -> ParsedLine:
    options = options_of("yarn", words, leading=True)
    where = Request("other", runner="yarn")
    while prefixed := _after_prefix(where, options.positionals, berry):
        where, rest = prefixed
        options = options.merged(options_of("yarn", rest, leading=True))
    if not options.positionals:
        return request_for(_placed(where, options), "install", None, [], options)
    first, *rest = options.positionals
    spoken = texts(options.positionals[:2])
    if first.text == "node":
        return Exec(options.positionals, _placed(where, options))
    if berry and spoken in (("npm", "publish"), ("workspaces", "focus")):
        return _publish_or_focus(where, first.text, options.merged(options_of("yarn", rest[1:])))
    verb = verbs_of("yarn-berry" if berry else "yarn").get(first.text)
    if verb is None:
        return _run(where, None, options, berry)
    options = options.merged(options_of("yarn", rest, leading=verb in ("run", "exec", "dlx")))
    if verb == "run":
        return _run(where, first, options, berry)
    where, rest = _placed(where, options), options.positionals
    if verb in ("exec", "dlx"):
        is_text = verb == "exec" and len(rest) == 1
        return Exec(rest, where, fetches=verb == "dlx", is_shell_text=is_text)
    if verb == "version" and texts(rest[:1]) in (("check",), ("apply",)):
        verb = "other"
    return request_for(where, verb, first, rest, options)


def _after_prefix(
    where: Request, words: list[Word], berry: bool
) -> tuple[Request, list[Word]] | None:
    """Take off the words that only say where the rest of the line is run."""
    if len(words) < 2:
        return None
    first, second = texts(words[:2])
    if first == "workspace":
        named = Selection((second,), with_root=berry, syntax="yarn", needs_match=True)
        return replace(where, selection=named), words[2:]
    if (first, second) == ("workspaces", "run"):
        return replace(where, selection=Selection(syntax="yarn")), words[1:]
    if (first, second) == ("workspaces", "foreach"):
        flags = options_of("yarn-foreach", words[2:], leading=True)
        each = replace(where, selection=_foreach(flags), unknown_options=flags.unknown())
        rest = words[:1] if flags.is_on("--dry-run") else flags.positionals  # that runs nothing
        return replace(each, if_present=True), rest
    if berry and "/" in first and not _SCOPED_NAME.fullmatch(first):
        return replace(where, directory=first), words[1:]
    return None


def _foreach(flags: ParsedOptions) -> Selection:
    order: WorkspaceOrder = "declared"
    if flags.is_on("--topological", "--topological-dev"):
        order = "dependencies first"
    elif flags.is_on("--parallel"):
        order = "at once"
    selection = Selection(
        flags.all("--include"),
        flags.all("--exclude"),
        with_root=True,
        without_private=flags.is_off("--private"),
        order=order,
        syntax="foreach",
        start=flags.all("--from"),
    )
    if flags.is_on("--since"):
        return replace(selection, scope="since", is_certain=False)
    if flags.is_on("--recursive"):
        return replace(selection, scope="recursive")
    if flags.is_on("--all"):
        return replace(selection, scope="all")
    return replace(selection, scope="worktree" if flags.is_on("--worktree") else "")


def _placed(where: Request, options: ParsedOptions) -> Request:
    return replace(where, directory=options.last("--cwd") or where.directory)


def _run(where: Request, command: Word | None, options: ParsedOptions, berry: bool) -> ParsedLine:
    where = _placed(where, options)
    if options.is_on("--binaries-only"):
        return Exec(options.positionals, where)
    where = replace(where, or_binary=True, from_root=options.is_on("--top-level"))
    operands = options.positionals
    if not berry and "--" in texts(operands):
        # With a `--` on the line, Yarn 1 keeps the options before it for itself.
        end = texts(operands).index("--")
        before = (word for word in operands[:end] if not is_option(word.text))
        operands = [*before, *operands[end + 1 :]]
    return request_for(where, "run", command, operands, options)


def _publish_or_focus(where: Request, command: str, options: ParsedOptions) -> Request:
    where = _placed(where, options)
    if command == "npm":
        return request_for(where, "publish", None, [], options)
    if focused := texts(options.positionals):
        named = Selection(focused, with_root=True, syntax="yarn", needs_match=True)
        where = replace(where, selection=named)
    return replace(request_for(where, "install", None, [], options), built_in="focus")
