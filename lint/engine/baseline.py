"""A file of accepted findings, so that only new ones fail."""

import hashlib
import json
import os
from collections import Counter

from lclint.engine.finding import Finding
from lclint.errors import LclintError
from lclint.plan.schedule import INSTALL_HOOKS
from lclint.project.files import relative
from lclint.project.json_syntax import parse_json
from lclint.project.source import ReadError, decode, read_bytes

FORMAT_VERSION = 1
_MOST_BYTES = 64 * 1024 * 1024
_KEYS = ("path", "code", "script", "detail", "commands")

Identity = tuple[str, ...]


def identity(finding: Finding, root: str) -> Identity:
    """What makes a finding the same one: never its line, nor the wording of its message."""
    problem = finding.problem
    return (
        relative(root, finding.path),
        finding.rule.code,
        problem.script or "",
        problem.detail,
        _install_commands(finding),
    )


def fingerprint(finding: Finding, root: str) -> str:
    return _digest(identity(finding, root))


def _install_commands(finding: Finding) -> str:
    """A digest of all that an install script runs, so that a change to it is looked at again."""
    subject, script = finding.subject, finding.problem.script
    if script not in subject.scripts or script not in (*INSTALL_HOOKS, *subject.hooks("install")):
        return ""
    own = subject.planner.reach(subject.package, script, focus=[subject.package])
    return _digest(tuple(step.command for step in own.steps))


def _digest(parts: tuple[str, ...]) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]


class Baseline:
    def __init__(self, path: str, name: str) -> None:
        """`name` is how errors refer to the file."""
        self._root = os.path.dirname(path)
        self._accepted = Counter(_read(path, name))

    def apply(self, findings: list[Finding]) -> None:
        """Takes all findings of one package."""
        seen: Counter[Identity] = Counter()
        for finding in findings:
            if finding.suppressed_because is None:
                key = identity(finding, self._root)
                seen[key] += 1
                if seen[key] <= self._accepted[key]:
                    finding.suppressed_because = "It is in the baseline."


def baseline_text(findings: list[Finding], path: str) -> str:
    """One finding a line, sorted, so that a change to it reads well in a diff."""
    identities = sorted(identity(each, os.path.dirname(path)) for each in findings)
    rows = [
        json.dumps({k: v for k, v in zip(_KEYS, each, strict=True) if v}) for each in identities
    ]
    listed = "".join(f"\n    {row}," for row in rows).removesuffix(",") + "\n  " * bool(rows)
    return f'{{\n  "version": {FORMAT_VERSION},\n  "findings": [{listed}]\n}}\n'


def _read(path: str, name: str) -> list[Identity]:
    try:
        data, _ = parse_json(decode(read_bytes(path, _MOST_BYTES)).text)
    except ReadError as error:
        raise LclintError(f"{name}: {error.cause}; --write-baseline writes a new one") from None
    version, rows = (
        (data.get("version"), data.get("findings")) if isinstance(data, dict) else (0, 0)
    )
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise LclintError(f"{name}: its format version {version} needs a newer lclint")
    if not (version and isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise LclintError(f"{name}: it is not an lclint baseline")
    return [tuple(str(row.get(key, "")) for key in _KEYS) for row in rows]
