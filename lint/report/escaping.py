"""Keep text from a manifest inert in terminals and CI logs."""

import json
import re
from typing import Any

# Control characters, line separators, marks that reorder text, and lone surrogates.
_ACTIVE = "\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff"
_LARGE = 100_000
_SHORT = {"\n": "\\n", "\r": "\\r", "\t": "\\t"}


def inert(text: str, keep: str = "") -> str:
    """Spell out characters that a terminal would act on, but for those in `keep`."""
    if not text.isprintable():
        text = re.sub(f"[{_ACTIVE}]", lambda m: m[0] if m[0] in keep else _spelled(m[0]), text)
    return text


def for_log(text: str) -> str:
    """Make text inert in a CI log.

    Runners of GitHub and Azure obey `##[` anywhere, and `::` at the start of a line.
    """
    text = text.replace("##[", "##\\[").replace("##vso[", "##vso\\[")
    return re.sub(r"(?m)^([^\S\n]*)::", r"\1\\::", text) if "::" in text else text


def as_json(data: object) -> str:
    """Return JSON, indented unless it is large, since Python's fast encoder cannot indent."""
    text = json.dumps(data, default=_fields)
    if len(text) < _LARGE:
        text = json.dumps(data, indent=2, default=_fields)
    return re.sub(r"##(?=(?:vso)?\[)", r"#\\u0023", text).replace("\x7f", "\\u007f") + "\n"


def _fields(record: Any) -> dict[str, object]:
    return {name: getattr(record, name) for name in record.__slots__}


def _spelled(character: str) -> str:
    return _SHORT.get(character) or f"\\u{ord(character):04x}"
