"""Find the two neighbouring releases between which a scenario's result changes."""

import argparse
import json
import subprocess
import sys

from tests.conformance import toolchain
from tests.conformance.isolation import is_isolated, isolated_command
from tests.conformance.managers import release, tool, version
from tests.conformance.recorder import record
from tests.conformance.scenarios import TOPICS
from tests.conformance.show import describe


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("old", help="a manager id, such as npm@8.0.0")
    parser.add_argument("new", nargs="?", help="a later one; without it, print the result of OLD")
    options = parser.parse_args()
    if not options.new:
        print(_result(options.scenario, options.old))
        return
    releases = _releases_between(options.old, options.new)
    low, high = 0, len(releases) - 1
    results = {at: _result(options.scenario, releases[at]) for at in (low, high)}
    while high - low > 1 and results[low] != results[high]:
        middle = (low + high) // 2
        results[middle] = _result(options.scenario, releases[middle])
        low, high = (middle, high) if results[middle] == results[low] else (low, middle)
    for at in sorted(results):
        print(f"{'*' if at in (low, high) else ' '} {releases[at]}: {results[at]}")


def _releases_between(old: str, new: str) -> list[str]:
    query = ["npm", "view", release(old).package, "versions", "--json"]
    published = json.loads(subprocess.check_output(query))
    stable = [tuple(map(int, v.split("."))) for v in published if "-" not in v]
    wanted = sorted(v for v in stable if version(old) <= v <= version(new))
    return [f"{tool(old)}@{'.'.join(map(str, v))}" for v in wanted]


def _result(name: str, pm: str) -> str:
    """Installing a release needs the network, so only the run itself enters the namespace."""
    if is_isolated():
        scenario = next(topic(pm)[name] for topic in TOPICS.values() if name in topic(pm))
        recording = record(pm, scenario)
        return describe(recording) if recording else "(no such command)"
    toolchain.install([pm])
    command = isolated_command([sys.executable, "-m", __spec__.name, name, pm])
    return subprocess.check_output(command, text=True).strip()


if __name__ == "__main__":
    main()
