"""The stored recordings: one JSON file per topic, one recording a line."""

import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from tests.conformance.managers import MANAGERS, tool, version
from tests.conformance.scenarios import TOPICS
from tests.conformance.scenarios.model import Scenario

if TYPE_CHECKING:
    from tests.conformance.recorder import Recording

FOLDER = Path(__file__).with_name("recordings")
_TOOLS = list(dict.fromkeys(tool(pm) for pm in MANAGERS))

Recordings = dict[str, dict[str, "Recording"]]  # by scenario name, then by manager id


def recorded(*topics: str) -> Iterator[tuple[str, str, Scenario, "Recording"]]:
    """Scenario name, manager id, scenario and recording, for the given topics or for all."""
    for topic in topics or TOPICS:
        scenarios = cache(TOPICS[topic])
        for name, by_manager in load(topic).items():
            for pm, recording in by_manager.items():
                yield name, pm, scenarios(pm)[name], recording


def variables() -> dict[str, list[str]]:
    """For each environment variable, the managers that set it in `run`."""
    return json.loads((FOLDER / "variables.json").read_text())


def load(topic: str) -> Recordings:
    path = FOLDER / f"{topic}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def save(topic: str, recordings: Recordings) -> None:
    blocks = []
    for name, by_manager in sorted(recordings.items()):
        pms = sorted(by_manager, key=lambda pm: (_TOOLS.index(tool(pm)), version(pm)))
        lines = ",\n".join(f" {json.dumps(pm)}: {json.dumps(by_manager[pm])}" for pm in pms)
        blocks.append(f"{json.dumps(name)}: {{\n{lines}\n}}")
    draft = FOLDER / f"{topic}.draft"
    draft.write_text("{\n" + ",\n".join(blocks) + "\n}\n")
    draft.replace(FOLDER / f"{topic}.json")
