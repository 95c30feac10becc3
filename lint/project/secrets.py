"""Hide the secrets that people write into Dockerfiles, workflows and commands."""

import re
from functools import lru_cache

from lclint.project.document import Document
from lclint.project.package import MANIFEST_NAMES

# The end of a name whose value is a secret. Each repeat is bounded, so that a search is linear.
_NAME = (
    r"(?:token|secret|passw(?:or)?d|passphrase|credential|api-?key|(?<![a-z])"
    r"(?:auth(?:ident|orization)?|(?<=[_-])(?<!cache[_-])key|pass|pwd|pat|otp)(?![a-z]))[\w-]{0,40}+"
)
_VALUE = r"""(?P<secret>"[^"\r\n]++|'[^'\r\n]++|[^\s"'&|;\\]++)"""
_SCHEME = r"""(?:["']?(?:bearer|basic|token)[ \t]++)?+"""
_PATTERNS = (
    rf"""{_NAME}["']?(?:[ \t]?=(?!=)|:-|:[ \t]++|(?<=["']):){_SCHEME}{_VALUE}""",
    rf"(?:\b(?:ENV|set)[ \t]++|(?<!\S)--)\S{{0,200}}?{_NAME}[\"']?[ \t]++(?!-){_VALUE}",
    rf"\blogin\b[^\r\n&|;]{{0,200}}?[ \t]-p[ \t]++{_VALUE}",
    rf"""(?<!\S)(?:-u|--user)[ =]["']?[^\s:]{{1,100}}+:{_VALUE}""",
    r"://(?:[^\s/:@]{0,200}+:|(?!git@))(?P<secret>[^\s/@]{1,500}+)@",
    r"\bbearer[ \t]++(?P<secret>[\w.~+/=-]{8,})",
    r"\b(?P<secret>(?:npm_|gh[pousr]_|(?-i:AKIA))[a-z0-9]{16,}|(?:github_pat_|glpat-|xox.-)[\w-]+)",
    # Under any name, a long run of letters and digits is more likely a secret than a word.
    r"""(?:=|: )["']?(?P<secret>(?=[a-z+]{0,40}\d)[a-z0-9+]{24,}+=*+)""",
)
_PLAIN_VALUES = frozenset({"true", "false", "read", "write", "none", "inherit", "|", ">", ">-"})
_REFERENCE = r"\$[{(A-Za-z_]"


@lru_cache(maxsize=64)
def masked(text: str) -> str:
    """Return `text` with a star for each character of a secret, so that offsets stay right."""
    for pattern in _PATTERNS:
        text = re.sub(pattern, _starred, text, flags=re.IGNORECASE)
    return text


def printable_text(document: Document) -> str:
    """Return a file's text for a report. A manifest is published, so it is shown as it is."""
    is_manifest = document.path.endswith(MANIFEST_NAMES)
    return document.text if is_manifest else masked(document.text)


def _starred(match: re.Match[str]) -> str:
    value = match["secret"].lstrip("\"'")
    if value.lower() in _PLAIN_VALUES or re.match(_REFERENCE, value):
        return match[0]
    end = match.end("secret") - match.start()
    return match[0][: end - len(value)] + "*" * len(value) + match[0][end:]
