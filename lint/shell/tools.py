"""Hold what known tools do: the table in tools.toml, and a project's additions to it."""

from collections.abc import Callable, Iterable, Mapping
from enum import StrEnum
from fnmatch import fnmatchcase
from functools import cache
from itertools import takewhile
from typing import Any

from lclint.data import programs_of_kind, table
from lclint.shell.actions import Program
from lclint.shell.analysis import CALLING_WORDS
from lclint.shell.words import words_of
from lclint.structs import Struct, replace


class Effect(StrEnum):
    """What a program does. tools.toml says what each value means."""

    BUILD = "build"
    CHECK = "check"
    CLEAN = "clean"
    SIDE_EFFECT = "side-effect"
    GIT_HOOKS = "git-hooks"
    CONTRIBUTOR = "contributor"
    GATE = "gate"
    LOGIN = "login"
    FUNDING = "funding"
    NATIVE = "native"
    DOWNLOAD = "download"
    FILES = "files"
    CONDITION = "condition"
    NOTHING = "nothing"
    UNKNOWN = "unknown"


class Writes(StrEnum):
    """Where a program may write. tools.toml says what each value means."""

    NOTHING = "nothing"
    NAMES = "names"
    COPY = "copy"
    REMOVAL = "removal"
    GIT_HOOKS = "git-hooks"
    MODULES = "modules"
    SOURCES = "sources"
    ASIDE = "aside"
    OUTPUT = "output"
    COMMIT = "commit"
    ANYTHING = "anything"
    UNKNOWN = "unknown"


class _Pattern(Struct, frozen=True):
    subcommands: tuple[str, ...]
    flags: tuple[str, ...]
    value: Any

    def matches(self, positionals: list[str], flags: set[str]) -> bool:
        pairs = zip(self.subcommands, positionals, strict=False)
        return (
            flags.issuperset(self.flags)
            and len(positionals) >= len(self.subcommands)
            and all(
                wanted == given or ("*" in wanted and fnmatchcase(given, wanted))
                for wanted, given in pairs
            )
        )


class _Patterns:
    """Command patterns by program. The most specific match wins, and of equals the last added."""

    def __init__(self) -> None:
        self._written: dict[str, list[tuple[list[str], object]]] = {}
        self._of_program = cache(self._read)
        self._best = cache(self._search)

    def add(self, pattern: str, value: object) -> None:
        """Add a pattern. This works only before the first `match`."""
        name, *words = pattern.split() or [""]
        self._written.setdefault(name.removeprefix("./"), []).append((words, value))

    def _read(self, name: str) -> list[_Pattern]:
        patterns = []
        for words, value in reversed(self._written[name]):
            flags = tuple(word for word in words if word.startswith("-"))
            patterns.append(_Pattern(tuple(w for w in words if w not in flags), flags, value))
        return sorted(patterns, key=lambda each: (-len(each.flags), -len(each.subcommands)))

    def match(self, program: Program) -> _Pattern | None:
        name = program.name.removeprefix("./")
        return self._best(name, program.arguments) if name in self._written else None

    def value_for(self, program: Program) -> Any:
        pattern = self.match(program)
        return pattern.value if pattern else None

    def _search(self, name: str, arguments: tuple[str, ...]) -> _Pattern | None:
        patterns = self._of_program(name)
        while name == "git" and arguments[:1] in (("-C",), ("-c",)):
            arguments = arguments[2:]
        positionals = [each for each in arguments if each[:1] != "-"]
        flags = {
            word.partition("=")[0]
            for word, following in zip(arguments, (*arguments[1:], ""), strict=False)
            if word[:1] == "-" and not word.endswith("=false") and following != "false"
        }
        return next((each for each in patterns if each.matches(positionals, flags)), None)


class Fired(Struct, frozen=True):
    verbs: tuple[str, ...]
    is_certain: bool


class Tools:
    """The known tools.

    Each table has the shape of tools.toml, and later ones override earlier ones.
    """

    def __init__(self, tables: Iterable[Mapping[str, Any]]) -> None:
        self.calling_words = set(CALLING_WORDS)  # for `may_start`
        self._effects = _Patterns()
        self._fires = _Patterns()
        self._writes = _Patterns()
        self._packages: dict[str, list[str]] = {}
        # Most programs are asked about many times.
        self.effect = cache(self._effect_of)
        self.writes: Callable[[Program], Writes | None] = cache(self._writes.value_for)
        # The manager commands that a tool runs for you.
        self.fires: Callable[[Program], Fired | None] = cache(self._fires.value_for)
        for each in tables:
            for effect in Effect:
                for pattern in each.get(effect.value, ()):
                    self._effects.add(pattern, effect)
            for key, is_certain in (("fires", True), ("may-fire", False)):
                for pattern, verbs in each.get(key, {}).items():
                    self._fires.add(pattern, Fired(tuple(verbs), is_certain))
                    self.calling_words.update(_program_words(pattern))
            for where, patterns in each.get("writes", {}).items():
                for pattern in patterns:
                    self._writes.add(pattern, Writes(where))
            for binary, packages in each.get("packages", {}).items():
                self._packages[binary] = [packages] if isinstance(packages, str) else packages

    def _effect_of(self, program: Program) -> Effect:
        """Return the table's entry. `effect_of` adds what the project's own files say."""
        if program.is_wrapper or program.arguments in (("--version",), ("--help",)):
            return Effect.NOTHING
        pattern = self._effects.match(program)
        if pattern is None:
            return Effect.UNKNOWN
        effect: Effect = pattern.value
        if program.name in programs_of_kind("task-lists") and pattern.subcommands:
            words = takewhile(lambda word: not word.startswith("-"), program.arguments)
            later = [each for each in words if "=" not in each][len(pattern.subcommands) :]
            # `make clean all` does more than clean.
            if any(self.effect(replace(program, arguments=(t,))) != effect for t in later):
                return Effect.UNKNOWN
        return effect

    def packages_of(self, binary: str) -> list[str]:
        """Return the packages that may provide a binary."""
        return [*self._packages.get(binary, ()), binary]


def _program_words(pattern: str) -> list[str]:
    return words_of(pattern.strip().partition(" ")[0])


def known_tools(additions: Mapping[str, Any] | None = None) -> Tools:
    return Tools([table("tools"), additions]) if additions else _built_in_tools()


@cache
def _built_in_tools() -> Tools:
    return Tools([table("tools")])
