"""Read the command lines of script runners, monorepo tools and release tools into `Request`s."""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence

from lclint.data import table
from lclint.project.entry import Span
from lclint.regex import Regex
from lclint.shell.actions import Request, Selection
from lclint.shell.command_lines.manager_commands import verbs_of
from lclint.shell.command_lines.npm import read_npm
from lclint.shell.command_lines.requests import (
    Exec,
    ParsedLine,
    by_filters,
    script_request,
    together,
    written_options,
)
from lclint.shell.options import is_option, names, options_of, read_options, texts
from lclint.shell.syntax import Word
from lclint.structs import replace


def read_lerna(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("lerna", words)
    verb, *operands = texts(options.positionals) or ("",)
    if verb in ("publish", "version"):
        yield Request(
            verb,
            arguments=tuple(operands),
            runner="lerna",
            ignore_scripts=options.is_on("--ignore-scripts") or None,
            written=written_options(options),
        )
        return
    is_unsorted = options.is_on("--parallel") or options.is_off("--sort")
    selection = Selection(
        options.all("--scope"),
        options.all("--ignore"),
        without_private=options.is_off("--private"),
        order="at once" if is_unsorted else "dependencies first",
        is_certain=not options.is_on("--since"),
        syntax="lerna",
        needs_match=bool(options.all("--scope")),
        with_dependencies=options.is_on(
            "--include-dependencies", "--include-filtered-dependencies"
        ),
        with_dependents=options.is_on("--include-dependents", "--include-filtered-dependents"),
    )
    where = Request(
        "other", selection=selection, if_present=True, unknown_options=options.unknown()
    )
    if verb == "run" and operands:
        where = replace(where, arguments=texts(options.after_dashes))
        word = options.positionals[1]
        yield from together([script_request(word, where, name) for name in word.text.split(",")])
    elif verb == "exec":
        command = [*options.positionals[1:], *options.after_dashes]
        yield Exec(command, where, is_shell_text=len(command) == 1)


def read_turbo(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("turbo", words)
    tasks = options.positionals
    only_asks = options.all("--dry", "--dry-run", "--graph", "--help")
    if not tasks or tasks[0].text in verbs_of("turbo") or only_asks:
        return
    selection = Selection(
        order="at once" if options.is_on("--parallel") else "dependencies first",
        is_certain=not options.all("--affected", "--since", "--scope", "--root-turbo-json"),
        syntax="turbo",
        only_named_tasks=options.is_on("--only"),
    )
    selection = by_filters(options.all("--filter"), selection)
    where = Request(
        "run",
        arguments=texts(options.after_dashes),
        directory=options.last("--cwd"),
        if_present=True,
        unknown_options=options.unknown(),
    )
    requests = []
    for word in tasks[tasks[0].text in ("run", "watch") :]:
        package, _, name = word.text.rpartition("#")
        chosen = replace(selection, include=(package,)) if package else selection
        requests.append(script_request(word, replace(where, selection=chosen), name))
    yield from together(requests)


def read_nx(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("nx", words)
    if not options.positionals or options.all("--graph", "--help"):
        return
    first, *operands = options.positionals
    if first.text == "exec":
        yield Exec(options.after_dashes or operands, Request("other"))
    if first.text == "exec" or first.text in verbs_of("nx"):
        return
    selection = Selection(
        _listed(options.all("--projects", "--project")),
        _listed(options.all("--exclude")),
        order="dependencies first",
        is_certain=not first.text.startswith("affected"),
        syntax="nx",
        only_named_tasks=options.is_on("--exclude-task-dependencies"),
    )
    if first.text in ("run-many", "affected"):
        targets = _listed(options.all("--targets"))
    elif first.text.startswith("affected:"):
        targets = (first.text.partition(":")[2],)
    else:
        project, target = _nx_task(first.text, texts(operands))
        selection, targets = replace(selection, include=selection.include or (project,)), (target,)
    # nx hands the options that it does not know to the task.
    own = {flag.span.start for flag in options.flags if flag.names}
    stray = [word for word in words if is_option(word.text) and word.span.start not in own]
    passed = [each for each in stray if each.text != "--" and each not in options.after_dashes]
    where = Request("run", arguments=texts([*passed, *options.after_dashes]), if_present=True)
    is_certain = not any(word.is_computed for word in words[:2]) and not any(
        "$" in each for each in (*targets, *selection.include)
    )
    where = replace(where, selection=selection, is_certain=is_certain)
    yield from together([replace(where, script=target) for target in targets if target])


def _nx_task(command: str, operands: tuple[str, ...]) -> tuple[str, str]:
    """Return the project and target of `nx run app:build`, `nx build app` or `nx build`."""
    if command != "run":
        return operands[0] if operands else ".", command
    project, colon, target = (operands[0] if operands else "").partition(":")
    return (project, target) if colon else (".", project)


def _listed(values: Sequence[str]) -> tuple[str, ...]:
    return tuple(part for value in values for part in value.replace(",", " ").split())


def read_rush(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("rush", words)
    if not options.positionals or options.is_on("--help"):
        return
    command = options.positionals[0]
    if command.text == "publish":
        verb = "pack" if options.is_on("--pack") else "publish"
        if options.is_on("--publish"):  # without it, Rush only prints what it would do
            yield Request(verb, runner="rush", written=written_options(options))
        return
    forms = table("command_lines")["rush"]["filters"]
    filters = [form.format(name) for flag, form in forms.items() for name in options.all(flag)]
    by_policy = options.all("--to-version-policy", "--from-version-policy")
    selection = Selection(
        tuple(filters),
        is_certain=not by_policy and not any(":" in each for each in filters),
        syntax="pnpm",
    )
    where = Request("other", runner="rush", selection=selection, if_present=True)
    if command.text in ("install", "update"):
        yield replace(where, verb="install", selection=selection if filters else None)
    else:  # which script that is, only the project's settings can tell
        yield script_request(command, where)


_PLACEHOLDER = Regex(r"\{(?:[@*%]|(\d{1,4}))(?::[-=]([^}]*))?\}")
_SHORTCUT = Regex(r"(npm|yarn|pnpm|bun|node):(\S+)(.*)")
_WILDCARD = Regex(r"(?:(npm|yarn|pnpm|bun) run|(node) --run) (\S*\*\S*)([^&]*)")
_OMISSION = Regex(r"\(!([^)]+)\)")


def _run_all(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("npm-run-all", words)
    where = Request(
        "run",
        runner="node" if options.is_on("--node-run") else "",
        if_present=options.is_on("--if-present"),
        # `--name=value` sets a variable.
        unknown_options=tuple(
            f.written for f in options.flags if not f.names and f.value == "true"
        ),
    )
    starts = [
        f.span.start for f in options.flags if {"parallel", "sequential", "serial"} & {*f.names}
    ]
    groups: dict[int, list[Request]] = {}
    for word in options.positionals:
        name, _, rest = word.text.strip().partition(" ")
        asked = replace(where, is_pattern=any(character in name for character in "*?{(["))
        asked = _run_by_npm(asked, _filled(rest, texts(options.after_dashes))) if rest else asked
        request = script_request(word, asked, name)
        groups.setdefault(sum(start < word.span.start for start in starts), []).append(request)
    for group in groups.values():
        yield from together(group) if any(each.is_pattern for each in group) else group


def _filled(text: str, arguments: tuple[str, ...]) -> str:
    """Return the text with the runner's own arguments in the places of `{1}`, `{@}`
    and their kin.
    """

    def value(placeholder: re.Match[str]) -> str:
        number = int(placeholder[1] or 0)
        chosen = arguments[number - 1 : number] if number else arguments
        return shlex.join(chosen) or placeholder[2] or ""

    return _PLACEHOLDER.sub(value, text)


def _run_by_npm(where: Request, text: str) -> Request:
    """Return the request as `npm run SCRIPT TEXT` makes it. npm keeps the options for itself."""
    try:
        written = ["run", "script", *shlex.split(text)]
    except ValueError:
        return where
    read = read_npm([Word(each, Span(at, at + 1)) for at, each in enumerate(written)])
    assert isinstance(read, Request)
    where = replace(where, arguments=read.arguments, if_present=where.if_present or read.if_present)
    # Another manager would pass the options on, and a pattern is matched in the caller's folder.
    if where.runner != "npm" or where.is_pattern:
        return replace(where, is_certain=not (read.directory or read.selection))
    return replace(
        where,
        directory=read.directory,
        selection=read.selection,
        ignore_scripts=read.ignore_scripts,
    )


def _concurrently(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("concurrently", words)
    where = Request("other", unknown_options=options.unknown())
    passed = options.after_dashes if options.is_on("--passthrough-arguments") else []
    for word in (*options.positionals, *(() if passed else options.after_dashes)):
        if found := _SHORTCUT.match(word.text):
            runner, name, rest = found.groups()
        elif found := _WILDCARD.search(word.text):
            runner, name, rest = found[1] or found[2], found[3], found[4]
        else:
            text = _filled(word.text, texts(passed)) if passed else word.text
            yield Exec([replace(word, text=text)], where, is_shell_text=True)
            continue
        rest = _filled(rest, texts(passed))
        asked = replace(where, runner=runner, arguments=tuple(rest.split()), is_pattern="*" in name)
        asked = _run_by_npm(asked, rest) if rest and runner in ("npm", "node") else asked
        request = script_request(word, asked, name)
        if request.is_pattern:
            yield replace(request, script=_expression(name), if_present=True)
        else:
            yield replace(request, or_binary=runner in ("yarn", "bun"))


def _expression(glob: str) -> str:
    """Compile a pattern, whose wildcard crosses colons, and whose `(!x)` leaves
    names with x out.
    """
    omission = _OMISSION.search(glob)
    before, _, after = _OMISSION.sub("", glob, count=1).partition("*")
    ahead = f"(?!.*(?:{omission[1]}))" if omission else ""
    return f"/^{ahead}{re.escape(before)}.*{re.escape(after)}$/"


def _changeset(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("changeset", words)
    verb, *operands = texts([*options.positionals, *options.after_dashes]) or ("",)
    if verb in ("pack", "publish", "version"):
        yield Request(verb, "", tuple(operands), "changeset", written=written_options(options))


def _rushx(words: Sequence[Word]) -> Iterator[ParsedLine]:
    for name in read_options(words, names(""), leading=True).positionals[:1]:
        arguments = texts(words[words.index(name) + 1 :])
        yield script_request(name, Request("run", arguments=arguments, runner="rush"))


def _nr(words: Sequence[Word]) -> Iterator[ParsedLine]:
    """Read @antfu/ni's `nr`, which has the project's own manager run a script."""
    rest = [each for each in words if each.text != "--if-present"]
    # Its other options, and those that it hands to npm, choose another folder or ask for a script.
    is_placed = any(each.text.partition("=")[0] in ("-C", "-w", "--workspace") for each in rest)
    if rest and not (is_placed or rest[0].text.startswith(("-", "?"))):
        where = Request("run", arguments=texts(rest[1:]), if_present=len(rest) < len(words))
        yield script_request(rest[0], where)


RUNNERS: dict[str, Callable[[Sequence[Word]], Iterator[ParsedLine]]] = {
    "npm-run-all": _run_all,
    "npm-run-all2": _run_all,
    "run-s": _run_all,
    "run-p": _run_all,
    "concurrently": _concurrently,
    "conc": _concurrently,
    "changeset": _changeset,
    "@changesets/cli": _changeset,
    "nr": _nr,
    "lerna": read_lerna,
    "turbo": read_turbo,
    "nx": read_nx,
    "rush": read_rush,
    "rushx": _rushx,
}
