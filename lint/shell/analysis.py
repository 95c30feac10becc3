"""Analyse a script into actions, with wrappers taken off and calls to runners recognised."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from posixpath import basename

from lclint import limits
from lclint.data import names_in, programs_of_kind, table
from lclint.project.entry import Span
from lclint.shell.actions import ChangeDirectory, Exit, Program, Request, program_name
from lclint.shell.command_lines.managers import read_lines
from lclint.shell.command_lines.npm import read_npx
from lclint.shell.command_lines.requests import Exec, ParsedLine, is_placed_by_variable
from lclint.shell.command_lines.script_runners import RUNNERS
from lclint.shell.options import names, read_options, texts
from lclint.shell.parser import parse
from lclint.shell.syntax import Command, Feature, Script, Word, assignments_in
from lclint.structs import Struct, replace

_MANAGERS = {"npm": "npm", "yarn": "yarn", "yarnpkg": "yarn", "pnpm": "pnpm", "pn": "pnpm"}
_MANAGERS |= {"bun": "bun", "$npm_execpath": "npm", "${npm_execpath}": "npm"}
# Their tasks need not be scripts, so each also counts as a program that does work of its own.
_WORKING_RUNNERS = names("nx rush")
_RUSH_LAUNCHERS = {"install-run-rush.js": "rush", "install-run-rushx.js": "rushx"}

# A script that calls another has one of these words.
CALLING_WORDS = frozenset(
    {*_MANAGERS, *RUNNERS, *names("changesets install-run-rush npm_execpath run --run wireit")}
)


class Inner(Struct, frozen=True):
    """A script inside a command: `sh -c`, `concurrently`, `lerna exec`."""

    analysis: "Analysis"
    where: Request | None = None  # for its directory and selection


Action = Program | Request | Inner | ChangeDirectory | Exit


class Analysis:
    """One distinct script text; shared by every script that has it."""

    __slots__ = ("_actions", "_all_actions", "is_parsed", "requests", "script")

    def __init__(self, script: Script, *, berry: bool, depth: int = 0) -> None:
        self.script = script
        self.is_parsed = Feature.UNPARSED not in script.features
        reader = _Reader(script.text, berry, depth)
        self._actions = {c: tuple(reader.actions(c.words, c.span)) for c in script.commands}
        self._all_actions = tuple(a for c in self._actions for a in self.actions_within(c))
        self.requests = tuple(a for a in self._all_actions if isinstance(a, Request))

    def actions(self, command: Command) -> tuple[Action, ...]:
        return self._actions[command]

    def actions_within(self, command: Command) -> tuple[Action, ...]:
        """Return the command's actions, and those of the scripts inside it."""
        found: tuple[Action, ...] = ()
        for action in self._actions[command]:
            inner = action.analysis.all_actions() if isinstance(action, Inner) else ()
            found += (action, *inner)
        return found

    def all_actions(self) -> tuple[Action, ...]:
        """Return the actions of all commands in the order of the text, inner ones included."""
        return self._all_actions


def analyse(text: str, berry: bool = False) -> Analysis:
    """Analyse a script. `berry` says whether `yarn` means Yarn 2 or later here."""
    return _analysed(text, berry)


@lru_cache(maxsize=1 << 16)
def _analysed(text: str, berry: bool) -> Analysis:
    return Analysis(parse(text), berry=berry)


class _Reader:
    def __init__(self, text: str, berry: bool, depth: int) -> None:
        self._text = text
        self._berry = berry
        self._depth = depth

    def actions(self, words: Sequence[Word], span: Span, fetched: bool = False) -> Iterator[Action]:
        while words:
            name, rest = program_name(words[0].text), words[1:]
            if name in programs_of_kind("fetchers"):
                yield from self._line(read_npx(rest), span)
                return
            if name in table("programs")["wrappers"] and (wrapped := _wrapped_command(name, rest)):
                variables = assignments_in(rest[: len(rest) - len(wrapped)])
                yield Program(name, (), span, fetched, True, variables)
                words, fetched = wrapped, False
                if name == "cross-env-shell" and len(words) == 1:
                    yield from self._inner(words[0], None)
                    return
            else:
                yield from self._unwrapped(name, words, span, fetched)
                return

    def _unwrapped(
        self, name: str, words: Sequence[Word], span: Span, fetched: bool
    ) -> Iterator[Action]:
        rest = words[1:]
        program = Program(name, texts(rest), span, fetched)
        if name in _MANAGERS or (name == "run" and self._berry):
            manager = _MANAGERS.get(name, "yarn")
            whole = Span(words[0].span.start, words[-1].span.end)
            for line in read_lines(manager, words if name == "run" else rest, berry=self._berry):
                if isinstance(line, Request) and line.verb == "other":
                    yield replace(program, name=manager)
                if manager in ("pnpm", "yarn") and (scoped := _scoped_name(line)):
                    yield Program(scoped.text, (), scoped.span, is_package_name=True)
                else:
                    yield from self._line(_as_written(line, whole, name), span)
        elif name in RUNNERS and (lines := list(RUNNERS[name](rest))):
            yield replace(program, is_wrapper=name not in _WORKING_RUNNERS)
            for line in lines:
                yield from self._line(line, span)
        elif name == "node" and rest and (tool := _RUSH_LAUNCHERS.get(basename(rest[0].text))):
            yield from self._unwrapped(tool, rest, span, fetched)
        elif name == "node" and (request := _node_run(rest, span)):
            yield request
        elif (
            name in programs_of_kind("shells") and len(rest) > 1 and _is_command_flag(rest[0].text)
        ):
            yield replace(program, is_wrapper=True)
            yield from self._inner(rest[1], None)
        elif name == "export":
            yield replace(program, assignments=assignments_in(rest))
        elif name == "unset":
            yield replace(program, assignments=tuple((each.text, None) for each in rest))
        else:
            yield program
            yield from _shell_state(name, rest)

    def _line(self, line: ParsedLine, span: Span) -> Iterator[Action]:
        if not isinstance(line, Exec):
            yield replace(line, span=span)
        elif line.words and self._depth < limits.SCRIPT_NESTING:
            is_elsewhere = line.where.selection or line.where.directory or line.where.from_root
            is_special = is_elsewhere or line.where.unknown_options
            is_certain = not is_placed_by_variable(line.where)
            where = replace(line.where, span=span, is_certain=is_certain) if is_special else None
            if line.is_shell_text:
                yield from self._inner(line.words[0], where)
            elif where:
                whole = Span(line.words[0].span.start, line.words[-1].span.end)
                yield from self._inner(Word(self._text[whole.start : whole.end], whole), where)
            else:
                deeper = _Reader(self._text, self._berry, self._depth + 1)
                yield from deeper.actions(line.words, span, line.fetches)

    def _inner(self, word: Word, where: Request | None) -> Iterator[Action]:
        if self._depth < limits.SCRIPT_NESTING:
            # Padding gives the inner script the outer one's offsets.
            start = max(self._text.find(word.text, *word.span), word.span.start)
            script = parse(" " * start + word.text)
            yield Inner(Analysis(script, berry=self._berry, depth=self._depth + 1), where)


def _scoped_name(line: ParsedLine) -> Word | None:
    """Return the word of `exec` that names a scoped package where a binary belongs."""
    words = line.words[:1] if isinstance(line, Exec) and not line.fetches else ()
    return next((each for each in words if each.text[:1] == "@" and "/" in each.text), None)


def _as_written(line: ParsedLine, whole: Span, program: str) -> ParsedLine:
    if isinstance(line, Exec):
        return line
    written = line.written and replace(line.written, line=whole)
    return replace(line, written=written, runner="" if program.startswith("$") else line.runner)


def _wrapped_command(wrapper: str, words: Sequence[Word]) -> Sequence[Word]:
    rest = read_options(words, names_in("programs", "wrappers", wrapper), leading=True).positionals
    start = next(
        (i for i, word in enumerate(rest) if "=" not in word.text.split(" ")[0]), len(rest)
    )
    is_own = bool(rest) and rest[0].text in table("programs")["own-commands"].get(wrapper, ())
    return () if is_own else rest[start:]


def _is_command_flag(flag: str) -> bool:
    return flag.startswith("-") and not flag.startswith("--") and flag.endswith("c")


def _node_run(words: Sequence[Word], span: Span) -> Request | None:
    options = read_options(words, names("--run"), leading=True)
    name = options.last("--run")
    if not name:
        return None
    word = next(word for word in words if word.text in (name, f"--run={name}") or name == "true")
    name_span = word.span if word.text == name else Span(word.span.end - len(name), word.span.end)
    request = Request(
        "run", name, texts(options.positionals), "node", span=span, name_span=name_span
    )
    return replace(request, is_certain=not word.is_computed)


def _shell_state(name: str, arguments: Sequence[Word]) -> Iterator[Action]:
    if name in ("cd", "chdir", "pushd", "popd"):
        target = arguments[-1] if arguments and name != "popd" else None
        is_known = target and not target.is_computed and not target.text.startswith(("-", "~"))
        yield ChangeDirectory(target.text if target and is_known else None)
    elif name == "exit":
        yield Exit(arguments[0].text == "0" if arguments and not arguments[0].is_computed else None)
