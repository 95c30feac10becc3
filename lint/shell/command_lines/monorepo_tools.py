"""Read the command lines of lerna, turbo, nx and Rush, read into `Request`s."""

from collections.abc import Iterator, Sequence

from lclint.shell.actions import Request, Selection
from lclint.shell.command_lines.manager_commands import verbs_of
from lclint.shell.command_lines.requests import (
    Exec,
    ParsedLine,
    by_filters,
    script_request,
    together,
    written_options,
)
from lclint.shell.options import is_option, options_of, texts
from lclint.shell.syntax import Word
from lclint.structs import replace

# Each way to choose Rush's projects, as one of pnpm's filters.
_RUSH_FILTERS = {
    "--only": "{}",
    "--to": "{}...",
    "--to-except": "{}^...",
    "--from": "...{}...",
    "--impacted-by": "...{}",
    "--impacted-by-except": "...^{}",
}


def read_lerna(words: Sequence[Word]) -> Iterator[ParsedLine]:
    options = options_of("lerna", words)
    verb, *operands = texts(options.positionals) or ("",)
    if options.is_on("--help"):
        return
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
    filters = [
        form.format(name) for flag, form in _RUSH_FILTERS.items() for name in options.all(flag)
    ]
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
