"""Telling without a parse that a script cannot start some programs, which spares most a parse."""

import re
from collections.abc import Set

from lclint.regex import Regex

_WORD = Regex(r"[\w-]+")


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def may_start(text: str, program_words: Set[str]) -> bool:
    """Quotes and backslashes are dropped first, since a shell reads `n"p"m` as `npm`."""
    if '"' in text or "'" in text or "\\" in text:
        return not program_words.isdisjoint(words_of(f"{text} " + re.sub("[\"'\\\\]", "", text)))
    return not program_words.isdisjoint(words_of(text))
