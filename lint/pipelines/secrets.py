"""Variables whose values are never filled in: in a command, nothing would mark them as secret."""

import re

_NAME = re.compile(r"(?i)token|secret|pass|credential|auth(?!or)|key|otp|(?<![a-z])pat\b")


def is_secret_name(name: str) -> bool:
    return bool(_NAME.search(name))
