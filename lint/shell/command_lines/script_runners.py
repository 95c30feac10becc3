"""Read the command lines of script runners and release tools, read into `Request`s."""

import re
import shlex
from collections.abc import Callable, Iterator, Sequence

from lclint.regex import Regex
from lclint.shell.actions import Request
from lclint.shell.command_lines.monorepo_tools import read_lerna, read_nx, read_rush, read_turbo
from lclint.shell.command_lines.requests import (
    Exec,
    ParsedLine,
    script_request,
    together,
    written_options,
)
from lclint.shell.options import names, options_of, read_options, texts
from lclint.shell.syntax import Word
from lclint.structs import replace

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
        arguments = _forwarded(_filled(rest, texts(options.after_dashes)))
        is_pattern = any(character in name for character in "*?{([")
        request = script_request(
            word, replace(where, arguments=arguments, is_pattern=is_pattern), name
        )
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


def _forwarded(text: str) -> tuple[str, ...]:
    """Return what `npm run SCRIPT TEXT` hands to the script."""
    try:
        words = shlex.split(text)
    except ValueError:
        return ()
    end = words.index("--") if "--" in words else len(words)
    return (*(each for each in words[:end] if not each.startswith("-")), *words[end + 1 :])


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
        arguments = _forwarded(rest) if runner in ("npm", "node") else tuple(rest.split())
        request = script_request(word, replace(where, runner=runner, arguments=arguments), name)
        if "*" in name:
            yield replace(request, script=_expression(name), is_pattern=True, if_present=True)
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
    verb, *operands = texts(options.positionals) or ("",)
    if verb in ("pack", "publish", "version"):
        yield Request(verb, "", tuple(operands), "changeset", written=written_options(options))


def _rushx(words: Sequence[Word]) -> Iterator[ParsedLine]:
    for name in read_options(words, names(""), leading=True).positionals[:1]:
        arguments = texts(words[words.index(name) + 1 :])
        yield script_request(name, Request("run", arguments=arguments, runner="rush"))


RUNNERS: dict[str, Callable[[Sequence[Word]], Iterator[ParsedLine]]] = {
    "npm-run-all": _run_all,
    "npm-run-all2": _run_all,
    "run-s": _run_all,
    "run-p": _run_all,
    "concurrently": _concurrently,
    "conc": _concurrently,
    "changeset": _changeset,
    "lerna": read_lerna,
    "turbo": read_turbo,
    "nx": read_nx,
    "rush": read_rush,
    "rushx": _rushx,
}
