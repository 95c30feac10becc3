"""Define the one exception that users see."""

from collections.abc import Iterable


class LclintError(Exception):
    """lclint cannot do its job. The message names the file or option, and the cause."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a suggestion to append to a message, or nothing where no choice is close."""
    from difflib import get_close_matches

    by_lowercase = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower(), by_lowercase, n=1, cutoff=0.7)
    return f"; did you mean `{by_lowercase[close[0]]}`?" if close else ""
