"""Tell a command's options from its other words."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from lclint.data import table
from lclint.project.entry import Span
from lclint.shell.syntax import Word
from lclint.structs import Struct, replace

_BOOLEANS = ("true", "false")


class Flag(Struct, frozen=True):
    """One option as it stands on the line."""

    written: str  # without its value
    value: str  # "true" where it has none
    span: Span  # with its value
    names: tuple[str, ...] = ()  # of the options that it stands for; none if it is unknown
    is_abbreviated: bool = False


class ParsedOptions(Struct, frozen=True):
    values: dict[str, list[str]]  # a flag with no value has the value "true"
    positionals: list[Word]
    after_dashes: list[Word]
    flags: list[Flag]

    def all(self, *names: str) -> tuple[str, ...]:
        return tuple(value for name in names for value in self.values.get(name, ()))

    def last(self, *names: str) -> str:
        found = self.all(*names)
        return found[-1] if found else ""

    def is_on(self, *names: str) -> bool:
        return self.last(*names) not in ("", "false")

    def is_off(self, name: str) -> bool:
        return self.last(name) == "false"

    def unknown(self) -> tuple[str, ...]:
        return tuple(flag.written for flag in self.flags if not flag.names)

    def merged(self, later: "ParsedOptions") -> "ParsedOptions":
        values = {name: [*self.all(name), *later.all(name)] for name in self.values | later.values}
        return ParsedOptions(
            values, later.positionals, later.after_dashes, self.flags + later.flags
        )


_FlagReader = Callable[[Sequence[Word], int, ParsedOptions], int]


def names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


def texts(words: Sequence[Word]) -> tuple[str, ...]:
    return tuple([word.text for word in words])


def is_option(text: str) -> bool:
    return len(text) > 1 and text[0] == "-"


class _Meaning(Struct, frozen=True):
    name: str
    value: str = ""  # where the spelling gives it, as `--no-bail` does
    is_abbreviated: bool = False


class _Grammar:
    """A program's row in command_lines.toml. In `ParsedOptions.values`, a name gets `--`."""

    def __init__(self, program: str) -> None:
        rows = table("command_lines")
        row = rows[program]
        base = rows[row["extends"]] if "extends" in row else {}
        inherited = names(base.get("valued", "")) - names(row.get("except", ""))
        self._lists = names(row.get("lists", ""))
        self._valued = names(row["valued"]) | inherited | self._lists
        self._known = names(row["switches"]) | names(base.get("switches", "")) | self._valued
        pairs = (each.split("=") for each in row.get("shorthands", "").split())
        self._shorthands = {short: _Meaning(*long.partition(":")[::2]) for short, long in pairs}
        self._abbreviates = row.get("abbreviates", False)
        self._camel_case = row.get("camel-case", False)

    def read_flag(self, words: Sequence[Word], start: int, options: ParsedOptions) -> int:
        """Read one option, and return the index of the next word."""
        written, equals, attached = words[start].text.partition("=")
        meanings = self._meanings(written)
        *others, last = meanings or [_Meaning(written.lstrip("-"))]
        end = start + 1 if equals or last.value else self._end_of_values(words, start, last.name)
        given = (attached,) if equals else texts(words[start + 1 : end])
        for meaning in others:
            options.values.setdefault(f"--{meaning.name}", []).append(meaning.value or "true")
        values = (last.value,) if last.value else given or ("true",)
        options.values.setdefault(f"--{last.name}", []).extend(each or "true" for each in values)
        options.flags.append(
            Flag(
                written,
                " ".join(given) or "true",
                Span(words[start].span.start, words[end - 1].span.end),
                tuple(each.name for each in meanings),
                last.is_abbreviated,
            )
        )
        return end

    def _end_of_values(self, words: Sequence[Word], start: int, name: str) -> int:
        end = start + 1
        while end < len(words) and not is_option(words[end].text):
            # A switch may be given its value too: `--ignore-scripts false`.
            is_switched = words[start].text[:2] == "--" and words[end].text in _BOOLEANS
            if name not in self._lists:
                return end + (name in self._valued or is_switched)
            end += 1
        return end

    def _meanings(self, written: str) -> list[_Meaning]:
        name = written.lstrip("-")
        if not name:  # as in `-=x`
            return []
        if self._camel_case and written[1] == "-":
            name = re.sub(r"(?<=[a-z])[A-Z]", lambda letter: "-" + letter[0].lower(), name)
        if name in self._known or ":" in name or name.startswith("config."):
            return [_Meaning(name)]
        if name in self._shorthands:
            return [self._shorthands[name]]
        if name.startswith("no-") and name[3:] in self._known:
            return [_Meaning(name[3:], "false")]
        is_cluster = written[1] != "-" or self._abbreviates
        if is_cluster and all(letter in self._shorthands for letter in name):
            return [self._shorthands[letter] for letter in name]
        return self._abbreviated(name) if self._abbreviates else []

    def _abbreviated(self, start: str) -> list[_Meaning]:
        for candidates in (self._known, self._shorthands):
            found = [name for name in candidates if name.startswith(start)]
            if len(found) == 1:
                meaning = self._shorthands.get(found[0]) or _Meaning(found[0])
                return [replace(meaning, is_abbreviated=True)]
        return []


_grammar_of = cache(_Grammar)


def options_of(program: str, words: Sequence[Word], *, leading: bool = False) -> ParsedOptions:
    """Read the options of a program in command_lines.toml."""
    return _read(words, _grammar_of(program).read_flag, leading)


def read_options(
    words: Sequence[Word], valued: frozenset[str], *, leading: bool = False
) -> ParsedOptions:
    """Read options when only those that take a value are known, as they are written."""

    def read_flag(words: Sequence[Word], start: int, options: ParsedOptions) -> int:
        name, equals, value = words[start].text.partition("=")
        following = None if equals or start + 1 == len(words) else words[start + 1].text
        is_switched = name[:2] == "--" and following in _BOOLEANS
        takes_next = following is not None and (is_switched or name in valued)
        options.values.setdefault(name, []).append((following if takes_next else value) or "true")
        return start + 2 if takes_next else start + 1

    return _read(words, read_flag, leading)


def _read(words: Sequence[Word], read_flag: _FlagReader, leading: bool) -> ParsedOptions:
    """Sort the words. With `leading`, the first word that is no option ends the options."""
    options = ParsedOptions({}, [], [], [])
    index = 0
    while index < len(words):
        text = words[index].text
        if text == "--":
            (options.positionals if leading else options.after_dashes).extend(words[index + 1 :])
            break
        if is_option(text):
            index = read_flag(words, index, options)
        elif leading:
            options.positionals.extend(words[index:])
            break
        else:
            options.positionals.append(words[index])
            index += 1
    return options
