"""Tell without a parse that a script cannot start some programs, which spares most a parse."""

from collections.abc import Set
from functools import lru_cache

from lclint.regex import Regex

_WORD = Regex(r"[\w-]+")


def words_of(text: str) -> list[str]:
    return _WORD.findall(text)


def may_start(text: str, program_words: Set[str]) -> bool:
    """False if the text cannot start any of the programs.

    Quotes and backslashes are dropped first, since a shell reads `n"p"m` as `npm`.
    """
    return not program_words.isdisjoint(_words_either_way(text))


@lru_cache(maxsize=4096)
def _words_either_way(text: str) -> frozenset[str]:
    bare = text.replace('"', "").replace("'", "").replace("\\", "")
    return _distinct_words(text if bare == text else f"{text} {bare}")


@lru_cache(maxsize=4096)
def _distinct_words(text: str) -> frozenset[str]:
    return frozenset(words_of(text))


def has_word(text: str, wanted: Set[str]) -> bool:
    """True if one of the words stands in the text, as a variable's name or in inline code may."""
    return not wanted.isdisjoint(_distinct_words(text))
