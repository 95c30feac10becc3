"""The lines in lines.txt, and what each of them ran."""

import json
import re
from pathlib import Path

_LINES = Path(__file__).with_name("lines.txt")
_RECORDINGS = Path(__file__).parent.with_name("recordings") / "command_lines.json"
# An absolute path, the home folder, a variable, or more than one step up.
_MAY_LEAVE_SANDBOX = re.compile(
    r"""(?:^|[\s='"<>])(?:/[\w.]|/(?:\s|$)|~)|\$[\w{(]|`|\.\./\.\."""
).search


def check_paths(line: str) -> None:
    """The sandbox isolates only the network, and a tool may delete the path that it is given."""
    steps_up = ".." in re.sub(r"\.{3}", "", line) and not line.startswith("cd packages/")
    if steps_up or _MAY_LEAVE_SANDBOX(line):
        raise ValueError(f"this line may name a path outside the sandbox: {line}")


def lines() -> dict[str, list[str]]:
    """By group. A heading such as `[npm@11, npm@12]` names the groups of the lines below it."""
    found: dict[str, list[str]] = {}
    groups: list[str] = []
    for line in _LINES.read_text().splitlines():
        if line.startswith("["):
            groups = line.strip("[]").split(", ")
        elif line and not line.startswith("#"):
            check_paths(line)
            for group in groups:
                found.setdefault(group, []).append(line)
    return found


def load() -> dict[str, dict[str, dict]]:
    """By group and line: the `outcome`, and the `steps` with their arguments, sorted."""
    return json.loads(_RECORDINGS.read_text()) if _RECORDINGS.exists() else {}


def store(group: str, line: str, recording: dict) -> None:
    """Also drops the recordings of lines that are no longer listed."""
    recordings = load()
    recordings.setdefault(group, {})[line] = recording
    blocks = []
    for name, listed in lines().items():
        known = recordings.get(name, {})
        rows = [
            f" {json.dumps(each)}: {json.dumps(known[each])}" for each in listed if each in known
        ]
        blocks.append(f"{json.dumps(name)}: {{\n" + ",\n".join(rows) + "\n}")
    draft = _RECORDINGS.with_suffix(".draft")
    draft.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
    draft.replace(_RECORDINGS)
