"""Each package manager's command line, read into a `Request`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from lclint.project.entry import Span
from lclint.shell.actions import Order, Request, Selection, Written
from lclint.shell.manager_commands import (
    BERRY_VERBS,
    BUN_VALUED,
    BUN_VERBS,
    FOREACH_VALUED,
    NPM_VALUED,
    NPM_VERBS,
    PNPM_VALUED,
    PNPM_VERBS,
    YARN_VALUED,
    YARN_VERBS,
)
from lclint.shell.options import Options, read_options, texts
from lclint.shell.syntax import Word


class Exec(NamedTuple):
    """`npm exec` and its kin: the manager only starts another command."""

    words: Sequence[Word]
    where: Request
    fetches: bool = False
    is_shell_text: bool = False


Line = Request | Exec


_ONLY_ASKS = ("-v", "--version", "-h", "--help")
_BINARIES_ONLY = ("-B", "--binaries-only", "-TB", "-BT")
_NAMED_BY_VERB = frozenset({"test", "start", "stop", "restart"})


def read_line(manager: str, words: Sequence[Word], *, berry: bool) -> Line:
    """`words` follow the manager's name. Yarn 2+ spells things its own way, hence `berry`."""
    if manager == "npm":
        return _npm(words)
    if manager == "yarn":
        return _yarn(words, BERRY_VERBS if berry else YARN_VERBS)
    return _pnpm(words) if manager == "pnpm" else _bun(words)


def _npm(words: Sequence[Word]) -> Line:
    options = read_options(words, NPM_VALUED)
    spoken = [*options.positionals, *options.after_dashes]
    spoken = spoken[texts(spoken[:2]) == ("stage", "publish") :]
    first, operands = next(iter(spoken), None), spoken[1:]
    chosen = options.all("-w", "--workspace")
    selection = None
    if chosen or options.is_on("--workspaces", "-ws", "--ws"):
        selection = Selection(chosen, with_root=options.is_on("--include-workspace-root", "-iwr"))
    where = Request("other", runner="npm", directory=options.last("--prefix", "-C"))
    where = replace(where, selection=selection)
    verb = NPM_VERBS.get(first.text, "other") if first else "other"
    if verb == "exec":
        return Exec(operands, where, fetches=True)
    if verb == "version" and not operands:
        verb = "other"  # it prints versions
    return _request(where, verb, first, operands, options)


def _yarn(words: Sequence[Word], verbs: dict[str, str]) -> Line:
    options = read_options(words, YARN_VALUED, leading=True)
    where = Request("other", runner="yarn", directory=options.last("--cwd"))
    rest = options.positionals
    while True:
        spoken = texts(rest[:2])
        if spoken[:1] == ("workspace",) and len(spoken) == 2:
            where = replace(where, selection=Selection((spoken[1],), with_root=True))
            rest = rest[2:]
        elif spoken == ("workspaces", "foreach"):
            flags = read_options(rest[2:], FOREACH_VALUED, leading=True)
            where = replace(where, selection=_foreach_selection(flags), if_present=True)
            rest = flags.positionals
        elif spoken == ("workspaces", "run"):
            where, rest = replace(where, selection=Selection()), rest[1:]
        else:
            break
        options = options.merged(read_options(rest, YARN_VALUED, leading=True))
        rest = options.positionals
    if not rest:
        return _request(where, "install", None, [], options)
    if spoken[0] == "node":
        return Exec(rest, where)
    if verbs is BERRY_VERBS and spoken in (("npm", "publish"), ("workspaces", "focus")):
        later = read_options(rest[2:], YARN_VALUED)
        if spoken[0] == "npm":
            return _request(where, "publish", None, [], later)
        if later.positionals:
            where = replace(where, selection=Selection(texts(later.positionals), with_root=True))
        return replace(_request(where, "install", None, [], later), built_in="focus")
    return _subcommand(where, verbs, options, YARN_VALUED)


def _foreach_selection(flags: Options) -> Selection:
    letters = "".join(name[1:] for name in flags.values if not name.startswith("--"))
    order: Order = "declared"
    if "t" in letters or flags.is_on("--topological", "--topological-dev"):
        order = "dependencies first"
    elif "p" in letters or flags.is_on("--parallel"):
        order = "at once"
    is_narrowed = "R" in letters or flags.is_on("--since", "--recursive", "--from")
    return Selection(
        flags.all("--include"),
        flags.all("--exclude"),
        with_root=True,
        without_private=flags.is_on("--no-private"),
        order=order,
        is_certain=not is_narrowed,
    )


def _pnpm(words: Sequence[Word]) -> Line:
    options = read_options(words, PNPM_VALUED, leading=True)
    if texts(options.positionals[:1]) in (("recursive",), ("multi",), ("m",)):
        options.values["-r"] = ["true"]
        options = options.merged(read_options(options.positionals[1:], PNPM_VALUED, leading=True))
    return _subcommand(Request("other", runner="pnpm"), PNPM_VERBS, options, PNPM_VALUED)


def _bun(words: Sequence[Word]) -> Line:
    options = read_options(words, BUN_VALUED, leading=True)
    where = Request("other", runner="bun")
    spoken = texts(options.positionals[:2])
    if spoken in (("pm", "pack"), ("pm", "version")):
        later = read_options(options.positionals[2:], BUN_VALUED)
        return _request(_placed(where, later), spoken[1], None, [], later)
    return _subcommand(where, BUN_VERBS, options, BUN_VALUED)


def _subcommand(
    where: Request, verbs: dict[str, str], options: Options, valued: frozenset[str]
) -> Line:
    """For managers that take an unknown first word as a script, and forward all that follows."""
    if not options.positionals:
        return where
    first, *rest = options.positionals
    verb = verbs.get(first.text)
    if verb is None:
        where = replace(_placed(where, options), or_binary=True)
        return _request(where, "run", None, options.positionals, options)
    if verb not in ("test", "start", "restart"):
        leading = verb in ("run", "exec", "dlx")
        options = options.merged(read_options(rest, valued, leading=leading))
        rest = options.positionals
    where = _placed(where, options)
    if verb in ("exec", "dlx"):
        is_text = options.is_on("-c", "--shell-mode") or (where.runner != "pnpm" and len(rest) == 1)
        return Exec(rest, where, fetches=verb == "dlx", is_shell_text=is_text and verb == "exec")
    if verb == "run" and where.runner == "yarn" and options.is_on(*_BINARIES_ONLY):
        return Exec(rest, replace(where, from_root=False))
    if verb == "run":
        where = replace(where, or_binary=where.runner != "pnpm")
    if verb == "version" and texts(rest[:1]) in (("check",), ("apply",)):
        verb = "other"
    return _request(where, verb, first, rest, options)


def _placed(where: Request, options: Options) -> Request:
    """pnpm's and Bun's ways to choose folders, and Yarn's `--cwd` after the command."""
    directory = options.last("-C", "--dir", "--prefix", "--cwd") or where.directory
    if where.runner == "yarn":
        return replace(where, directory=directory, from_root=options.is_on("-T", "--top-level"))
    filters = options.all("-F", "--filter", "--filter-prod")
    from_root = where.runner == "pnpm" and options.is_on("-w", "--workspace-root")
    everywhere = (
        ("-r", "--recursive", "--parallel") if where.runner == "pnpm" else ("--workspaces",)
    )
    if not (filters or options.is_on(*everywhere)):
        return replace(where, directory=directory, from_root=from_root)
    selection = Selection(
        tuple(each for each in filters if not each.startswith("!")),
        tuple(each[1:] for each in filters if each.startswith("!")),
        with_root=from_root or options.is_on("--include-workspace-root"),
        order=_unsorted_order(options) if options.is_on("--parallel", "--no-sort") else None,
    )
    return replace(where, directory=directory, selection=selection)


def _unsorted_order(options: Options) -> Order:
    return "declared" if options.last("--workspace-concurrency") == "1" else "at once"


def _request(
    where: Request, verb: str, built_in: Word | None, operands: list[Word], options: Options
) -> Request:
    if options.is_on(*_ONLY_ASKS) or (verb == "run" and not operands):
        return where
    name = built_in
    if verb == "run":
        name, *operands = operands
    if texts(operands[:1]) == ("--",):
        operands = operands[1:]
    if verb == "install" and operands:
        verb = "add"
    elif verb == "install" and options.is_on("--frozen-lockfile", "--immutable"):
        verb = "ci"
    script = name.text if name and verb == "run" else verb if verb in _NAMED_BY_VERB else ""
    places = (where.directory, *(where.selection.include if where.selection else ()))
    is_computed = bool(name and name.is_computed) or any("$" in each for each in places)
    only_locks = options.is_on("--package-lock-only", "--lockfile-only")
    return replace(
        where,
        verb=verb,
        script=script,
        arguments=texts(operands),
        ignore_scripts=_ignores_scripts(options),
        production=_is_production(options)
        or (where.runner == "pnpm" and verb != "add" and options.is_on("-P")),
        dry_run=options.is_on("--dry-run"),
        only_locks=only_locks or options.last("--mode") == "update-lockfile",
        is_global=options.is_on("-g", "--global") or options.last("--location") == "global",
        if_present=where.if_present or options.is_on("--if-present"),
        is_pattern=where.runner == "pnpm" and len(script) > 2 and script[0] == script[-1] == "/",
        is_certain=not is_computed,
        built_in=built_in.text if built_in and verb != "run" else "",
        name_span=name.span if name else None,
        written=Written(Span(0, 0), tuple(word.span for word in operands), options.pairs()),
    )


def _ignores_scripts(options: Options) -> bool | None:
    if options.is_on("--skip-builds") or options.last("--mode") == "skip-build":
        return True
    if options.is_on("--no-ignore-scripts"):
        return False
    return options.is_on("--ignore-scripts") if "--ignore-scripts" in options.values else None


def _is_production(options: Options) -> bool:
    omits_dev = "dev" in options.all("--omit") or options.last("--only").startswith("prod")
    return omits_dev or options.is_on("--production", "--prod")
