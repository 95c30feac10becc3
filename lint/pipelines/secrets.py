"""Variables whose values are never filled in: in a command, nothing would mark them as secret."""

from lclint.regex import Regex

_NAME = Regex(r"(?i)token|secret|pass|credential|auth(?!or)|key|otp|(?<![a-z])pat\b")


def is_secret_name(name: str) -> bool:
    return bool(_NAME.search(name))
