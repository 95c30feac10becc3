"""Keeping credentials that a pipeline spells out away from every output."""

import re

_NAME = r"token|secret|passw|credential|_auth|api[_-]?key|access[_-]?key|private[_-]?key|\botp\b"
_IS_SECRET_NAME = re.compile(_NAME, re.IGNORECASE).search


def is_secret_name(name: str) -> bool:
    return bool(_IS_SECRET_NAME(name))
