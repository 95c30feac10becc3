"""Telling a command's options from its other words."""

from collections.abc import Sequence
from typing import NamedTuple

from lclint.shell.syntax import Word

_BOOLEANS = ("true", "false")


class Options(NamedTuple):
    values: dict[str, list[str]]  # a flag with no value has the value "true"
    positionals: list[Word]
    after_dashes: list[Word]

    def all(self, *names: str) -> tuple[str, ...]:
        return tuple(value for name in names for value in self.values.get(name, ()))

    def last(self, *names: str) -> str:
        found = self.all(*names)
        return found[-1] if found else ""

    def is_on(self, *names: str) -> bool:
        return self.last(*names) not in ("", "false")

    def pairs(self) -> tuple[tuple[str, str], ...]:
        return tuple((name, value) for name, values in self.values.items() for value in values)

    def merged(self, later: "Options") -> "Options":
        values = {name: [*self.all(name), *later.all(name)] for name in self.values | later.values}
        return Options(values, later.positionals, later.after_dashes)


def names(listed: str) -> frozenset[str]:
    return frozenset(listed.split())


def read_options(
    words: Sequence[Word], valued: frozenset[str], *, leading: bool = False
) -> Options:
    """`valued` options take a value. With `leading`, the first other word ends the options."""
    options = Options({}, [], [])
    index = 0
    while index < len(words):
        text = words[index].text
        index += 1
        if text == "--":
            (options.positionals if leading else options.after_dashes).extend(words[index:])
            break
        if len(text) < 2 or text[0] != "-":
            if leading:
                options.positionals.extend(words[index - 1 :])
                break
            options.positionals.append(words[index - 1])
            continue
        name, equals, value = text.partition("=")
        # A switch may be given its value too: `--ignore-scripts false`.
        is_switched = index < len(words) and name[:2] == "--" and words[index].text in _BOOLEANS
        if not equals and (is_switched or (name in valued and index < len(words))):
            value = words[index].text
            index += 1
        options.values.setdefault(name, []).append(value or "true")
    return options


def texts(words: Sequence[Word]) -> tuple[str, ...]:
    return tuple([word.text for word in words])
