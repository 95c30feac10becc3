"""Tell a command's options from its other words."""

import re
from collections.abc import Sequence
from functools import cached_property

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


class Grammar:
    """A program's options, as lists of long names. In `Options.values`, each is `--` and its name.

    A shorthand is written `s=silent`, or with its value `s=loglevel:silent`. An option in `lists`
    takes all the words up to the next option. With `abbreviates`, it reads as npm does: any number
    of dashes will do, and so will the start of a name. With `camel_case`, `--dryRun` is known too.
    """

    def __init__(
        self,
        valued: str,
        switches: str = "",
        shorthands: str = "",
        *,
        lists: str = "",
        abbreviates: bool = False,
        camel_case: bool = False,
    ) -> None:
        self._listed = valued, switches, shorthands
        self._lists = names(lists)
        self._abbreviates = abbreviates
        self._camel_case = camel_case

    @cached_property
    def _valued(self) -> frozenset[str]:
        return names(self._listed[0]) | self._lists

    @cached_property
    def _known(self) -> frozenset[str]:
        return names(self._listed[1]) | self._valued

    @cached_property
    def _shorthands(self) -> dict[str, _Meaning]:
        pairs = (each.split("=") for each in self._listed[2].split())
        return {short: _Meaning(*long.partition(":")[::2]) for short, long in pairs}

    def read(self, words: Sequence[Word], *, leading: bool = False) -> ParsedOptions:
        """Read the options. With `leading`, the first word that is no option ends the options."""
        options = ParsedOptions({}, [], [], [])
        index = 0
        while index < len(words):
            text = words[index].text
            if text == "--":
                (options.positionals if leading else options.after_dashes).extend(
                    words[index + 1 :]
                )
                break
            if is_option(text):
                index = self._read_flag(words, index, options)
            elif leading:
                options.positionals.extend(words[index:])
                break
            else:
                options.positionals.append(words[index])
                index += 1
        return options

    def _read_flag(self, words: Sequence[Word], start: int, options: ParsedOptions) -> int:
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


def read_options(
    words: Sequence[Word], valued: frozenset[str], *, leading: bool = False
) -> ParsedOptions:
    """Read options when only those that take a value are known, as they are written."""
    options = ParsedOptions({}, [], [], [])
    index = 0
    while index < len(words):
        text = words[index].text
        index += 1
        if text == "--":
            (options.positionals if leading else options.after_dashes).extend(words[index:])
            break
        if not is_option(text):
            if leading:
                options.positionals.extend(words[index - 1 :])
                break
            options.positionals.append(words[index - 1])
            continue
        name, equals, value = text.partition("=")
        is_switched = index < len(words) and name[:2] == "--" and words[index].text in _BOOLEANS
        if not equals and (is_switched or (name in valued and index < len(words))):
            value = words[index].text
            index += 1
        options.values.setdefault(name, []).append(value or "true")
    return options
