"""The command lines of task runners and release tools, read into `Request`s."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from lclint.project.entry import Span
from lclint.shell.actions import Request, Selection
from lclint.shell.manager_lines import Exec, Line
from lclint.shell.options import Options, names, read_options, texts
from lclint.shell.syntax import Word

_RUN_ALL_VALUED = names("--max-parallel --npm-path")
_CONCURRENTLY_VALUED = names(
    "-n --names -c --prefix-colors -p --prefix -s --success -m --max-processes -l --prefix-length "
    "-t --timestamp-format --name-separator --hide --restart-tries --restart-after --kill-signal "
    "--default-input-target --teardown"
)
_LERNA_VALUED = names(
    "--scope --ignore --concurrency --loglevel --npm-client -m --message --preid --dist-tag "
    "--pre-dist-tag --registry --otp --contents --allow-branch --git-remote"
)
_TURBO_VALUED = names(
    "-F --filter --concurrency --cache-dir --cwd --log-order --output-logs --env-mode --ui --cache"
)
_NX_VALUED = names("-t --target --targets -p --projects --exclude -c --configuration --base --head")
_TURBO_COMMANDS = names("boundaries daemon gen generate link login logout ls prune query unlink")


def _script(word: Word, where: Request, name: str | None = None) -> Request:
    """A request for the script that `word` names, or that stands in it as `name`."""
    name = word.text if name is None else name
    start = word.span.start + (word.span.end - word.span.start > len(word.text))
    start += word.text.rfind(name) if word.text.endswith(name) else word.text.find(name)
    return replace(
        where,
        verb="run",
        script=name,
        is_certain=where.is_certain and not word.is_computed,
        name_span=Span(start, start + len(name)),
    )


def _run_all(words: Sequence[Word]) -> Iterator[Line]:
    options = read_options(words, _RUN_ALL_VALUED)
    where = Request("run", if_present=options.is_on("--if-present"))
    for word in options.positionals:
        name, *arguments = word.text.split() or [""]
        forwarded = tuple(each for each in arguments if each != "--" and "{" not in each)
        is_pattern = any(character in name for character in "*?{")
        yield _script(word, replace(where, arguments=forwarded, is_pattern=is_pattern), name)


def _concurrently(words: Sequence[Word]) -> Iterator[Line]:
    for word in read_options(words, _CONCURRENTLY_VALUED).positionals:
        runner, _, task = word.text.partition(":")
        if runner in ("npm", "yarn", "pnpm", "bun", "node") and task.strip():
            name = task.split()[0]
            request = _script(word, Request("run", runner=runner), name)
            if "*" in name:
                # Its wildcard crosses colons, and `(!x)` leaves out names that hold x.
                stem, _, left_out = name.removesuffix(")").partition("(!")
                ahead = f"(?!.*(?:{left_out}))" if left_out else ""
                expression = f"/^{ahead}{stem.replace('*', '.*')}$/"
                request = replace(request, script=expression, is_pattern=True, if_present=True)
            yield replace(request, or_binary=runner in ("yarn", "bun"))
        else:
            yield Exec([word], Request("other"), is_shell_text=True)


def _lerna(words: Sequence[Word]) -> Iterator[Line]:
    options = read_options(words, _LERNA_VALUED)
    verb, *operands = texts(options.positionals) or ("",)
    selection = Selection(
        options.all("--scope"),
        options.all("--ignore"),
        without_private=options.is_on("--no-private"),
        order="at once" if options.is_on("--parallel", "--no-sort") else "dependencies first",
        is_certain=not options.is_on("--since"),
    )
    where = Request("other", selection=selection, if_present=True)
    if verb == "run" and operands:
        for name in operands[0].split(","):
            yield _script(options.positionals[1], where, name)
    elif verb == "exec":
        command = options.after_dashes or options.positionals[1:]
        yield Exec(command, where, is_shell_text=len(command) == 1)
    elif verb in ("publish", "version"):
        yield _release_request("lerna", verb, operands, options)


def _changeset(words: Sequence[Word]) -> Iterator[Line]:
    options = read_options(words, names("--tag --otp"))
    verb, *operands = texts(options.positionals) or ("",)
    if verb in ("publish", "version"):
        yield _release_request("changeset", verb, operands, options)


def _release_request(runner: str, verb: str, operands: list[str], options: Options) -> Request:
    ignore_scripts = options.is_on("--ignore-scripts") or None
    return Request(verb, "", tuple(operands), runner, ignore_scripts=ignore_scripts)


def _turbo(words: Sequence[Word]) -> Iterator[Line]:
    options = read_options(words, _TURBO_VALUED)
    tasks = options.positionals
    if not tasks or tasks[0].text in _TURBO_COMMANDS:
        return
    filters = options.all("-F", "--filter")
    selection = Selection(
        tuple(each for each in filters if not each.startswith("!")),
        tuple(each[1:] for each in filters if each.startswith("!")),
        order="dependencies first",
        is_certain=not options.is_on("--affected"),
    )
    for word in tasks[tasks[0].text in ("run", "watch") :]:
        package, _, name = word.text.rpartition("#")
        chosen = selection._replace(include=(package,)) if package else selection
        yield _script(word, Request("run", selection=chosen, if_present=True), name)


def _nx(words: Sequence[Word]) -> Iterator[Line]:
    options = read_options(words, _NX_VALUED)
    verb, *operands = texts(options.positionals) or ("",)
    selection = Selection(order="dependencies first", is_certain=verb != "affected")
    if verb in ("run-many", "affected"):
        selection = selection._replace(
            include=_comma_separated(options.all("-p", "--projects")),
            exclude=_comma_separated(options.all("--exclude")),
        )
        # A second word after `-t` is a target too, unless it follows `-p`.
        more = () if selection.include else operands
        targets = _comma_separated((*options.all("-t", "--target", "--targets"), *more))
    elif verb == "run" and operands and ":" in operands[0]:
        project, _, target = operands[0].partition(":")
        selection, targets = selection._replace(include=(project,)), (target,)
    else:
        return
    for target in targets:
        yield Request("run", target, selection=selection, if_present=True)


def _comma_separated(values: Sequence[str]) -> tuple[str, ...]:
    return tuple(part for value in values for part in value.split(",") if part)


RUNNERS: dict[str, Callable[[Sequence[Word]], Iterator[Line]]] = {
    "npm-run-all": _run_all,
    "npm-run-all2": _run_all,
    "run-s": _run_all,
    "run-p": _run_all,
    "concurrently": _concurrently,
    "conc": _concurrently,
    "lerna": _lerna,
    "changeset": _changeset,
    "turbo": _turbo,
    "nx": _nx,
}
