"""Define what the readers of the managers' command lines share."""

from collections.abc import Sequence

from lclint.project.entry import Span
from lclint.shell.actions import Request, Selection, Written
from lclint.shell.options import ParsedOptions, texts
from lclint.shell.syntax import Word
from lclint.structs import Struct, replace


class Exec(Struct, frozen=True):
    """`npm exec` and its kin: the manager only starts another command."""

    words: Sequence[Word]
    where: Request
    fetches: bool = False
    is_shell_text: bool = False


ParsedLine = Request | Exec

_NAMED_BY_VERB = frozenset({"test", "start", "stop", "restart"})


def request_for(
    where: Request,
    verb: str,
    command: Word | None,
    operands: Sequence[Word],
    options: ParsedOptions,
) -> Request:
    """Build a request.

    `command` is the word that names the verb. For `run`, the first operand names the script.
    """
    if options.is_on("--version", "--help", "--usage") or (verb == "run" and not operands):
        return where
    name = command
    if verb == "run":
        name, *operands = operands
    if verb == "install" and operands:
        verb = "add"
    elif verb == "install" and options.is_on("--frozen-lockfile", "--immutable"):
        verb = "ci"
    only_locks = options.is_on("--package-lock-only", "--lockfile-only")
    return replace(
        where,
        verb=verb,
        script=name.text if name and verb == "run" else verb if verb in _NAMED_BY_VERB else "",
        arguments=texts(operands),
        ignore_scripts=_ignores_scripts(options),
        production=_is_production(options),
        dry_run=options.is_on("--dry-run"),
        only_locks=only_locks or options.last("--mode") == "update-lockfile",
        is_global=options.is_on("--global") or options.last("--location") == "global",
        if_present=where.if_present or options.is_on("--if-present"),
        is_certain=not (name and name.is_computed) and not is_placed_by_variable(where),
        unknown_options=(*where.unknown_options, *options.unknown()),
        is_shorthand=verb == "run" and command is None,
        built_in=command.text if command and verb != "run" else "",
        name_span=name.span if name else None,
        written=written_options(options, operands),
    )


def written_options(options: ParsedOptions, operands: Sequence[Word] = ()) -> Written:
    """Record the options as they are written. The analysis fills in where the whole line stands."""
    flags = tuple((flag.written, flag.value) for flag in options.flags)
    return Written(Span(0, 0), tuple(word.span for word in operands), flags, tuple(options.flags))


def is_placed_by_variable(where: Request) -> bool:
    selection = where.selection or Selection()
    places = (where.directory, *selection.include, *selection.start)
    return any("$" in each or "`" in each or each.count("%") > 1 for each in places)


def by_filters(filters: Sequence[str], selection: Selection) -> Selection:
    """Return the filters' selection. A filter that starts with `!` takes workspaces out."""
    return replace(
        selection,
        include=tuple(each for each in filters if not each.startswith("!")),
        exclude=tuple(each[1:] for each in filters if each.startswith("!")),
    )


def script_request(word: Word, where: Request, name: str | None = None) -> Request:
    """Return a request for the script that `word` names, or that stands in it as `name`."""
    name = word.text if name is None else name
    start = word.span.start + (word.span.end - word.span.start > len(word.text))
    start += word.text.rfind(name) if word.text.endswith(name) else word.text.find(name)
    return replace(
        where,
        verb="run",
        script=name,
        is_certain=where.is_certain and not word.is_computed and not is_placed_by_variable(where),
        name_span=Span(start, start + len(name)),
    )


def together(requests: Sequence[Request]) -> list[Request]:
    """Mark the requests of a command that runs each script once, however often it is named."""
    return [
        replace(each, preceded_by=tuple(requests[:index])) if index else each
        for index, each in enumerate(requests)
    ]


def _ignores_scripts(options: ParsedOptions) -> bool | None:
    if options.is_on("--skip-builds") or options.last("--mode") == "skip-build":
        return True
    given = options.all("--ignore-scripts", "--config.ignore-scripts")
    return given[-1] != "false" if given else None


def _is_production(options: ParsedOptions) -> bool:
    omits_dev = "dev" in options.all("--omit") or options.last("--only").startswith("prod")
    is_asked = omits_dev or options.is_on("--production", "--prod")
    return is_asked and "dev" not in options.all("--include")
