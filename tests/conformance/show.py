"""Print the recordings, with the managers that agree on one line."""

import argparse
from collections import defaultdict
from fnmatch import fnmatchcase

from tests.conformance.recorder import Recording
from tests.conformance.recordings_index import recorded
from tests.conformance.scenarios import TOPICS


def describe(recording: Recording) -> str:
    traces = [
        ", ".join(step.removeprefix("app ") for step in trace) or "(nothing)"
        for trace in recording["traces"]
    ]
    outcome = "  [loops]" if recording.get("loops") else "" if recording["ok"] else "  [fails]"
    return "\n    or ".join(traces) + outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("globs", nargs="*", default=["*"], metavar="GLOB", help="scenario names")
    parser.add_argument("--topic", action="append", choices=TOPICS, default=[])
    options = parser.parse_args()
    groups: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, pm, scenario, recording in recorded(*options.topic):
        if any(fnmatchcase(name, glob) for glob in options.globs):
            groups[f"{name}: {scenario.words}"][describe(recording)].append(pm)
    for title, by_result in groups.items():
        print(title)
        for result, pms in by_result.items():
            print(f"  {' '.join(pms)}\n    {result}")


if __name__ == "__main__":
    main()
