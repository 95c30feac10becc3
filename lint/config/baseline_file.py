"""Define the format of a baseline: a JSON file of accepted findings."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from lclint.errors import LclintError
from lclint.project.files import Files
from lclint.project.json_syntax import parse_json
from lclint.project.source import ReadError, decode

FORMAT_VERSION = 1
DEFAULT_NAME = "lclint-baseline.json"
_MOST_BYTES = 64 * 1024 * 1024


class BaselineEntry(NamedTuple):
    """What makes a finding the same one: never its line, nor the wording of its message."""

    path: str  # from the baseline's folder
    code: str
    script: str
    detail: str
    commands: str


class DamagedBaselineError(LclintError):
    """The file is missing or is no JSON, as after a merge conflict."""


def baseline_text(entries: Iterable[BaselineEntry]) -> str:
    """Return the file's text with one entry a line, sorted, so that its diffs read well."""
    rows = [json.dumps({k: v for k, v in each._asdict().items() if v}) for each in sorted(entries)]
    listed = ",".join(f"\n    {row}" for row in rows) + "\n  " if rows else ""
    return f'{{\n  "version": {FORMAT_VERSION},\n  "findings": [{listed}]\n}}\n'


def read_baseline(files: Files, path: str, name: str) -> list[BaselineEntry]:
    """Read a baseline file. `name` is how errors refer to the file."""
    try:
        data, _ = parse_json(decode(files.read(path, _MOST_BYTES)).text)
    except ReadError as error:
        advice = "--write-baseline on the whole project writes a new one"
        raise DamagedBaselineError(f"{name}: {error.cause}; {advice}") from None
    table = data if isinstance(data, dict) else {}
    version, rows = table.get("version"), table.get("findings")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise LclintError(f"{name}: its format version {version} needs a newer lclint")
    if not (version and isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise LclintError(f"{name}: it is not an lclint baseline")
    return [BaselineEntry(*(str(row.get(k, "")) for k in BaselineEntry._fields)) for row in rows]
