"""Run scenarios under the real managers and store which scripts ran, in order."""

import argparse
import fcntl
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from typing import NamedTuple

from tests.conformance import recordings_index, toolchain
from tests.conformance.isolation import isolate
from tests.conformance.managers import MANAGERS
from tests.conformance.recorder import Recording, command_line, record
from tests.conformance.scenarios import TOPICS
from tests.conformance.scenarios.boundaries import BOUNDARIES
from tests.conformance.scenarios.model import Scenario


class Job(NamedTuple):
    topic: str
    name: str
    pm: str
    scenario: Scenario


def main() -> int:
    options = _parse_arguments()
    jobs = [job for topic in options.topic or TOPICS for job in _jobs(topic, options)]
    publishers = any(job.topic == "publishers" for job in jobs)
    toolchain.install({job.pm for job in jobs}, publishers=publishers)
    isolate()
    with ThreadPoolExecutor(options.jobs) as pool:
        finished = sum(pool.map(lambda job: _perform(job, options.verbose), jobs))
    print(f"recorded {finished} of {len(jobs)}")
    return int(finished < len(jobs))


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pm", action="append", help="a pinned major or an exact release")
    parser.add_argument("--topic", action="append", choices=TOPICS)
    parser.add_argument("--only", action="append", metavar="GLOB", help="scenario names")
    parser.add_argument("--missing", action="store_true", help="keep what is recorded already")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--verbose", action="store_true", help="print the managers' output")
    return parser.parse_args()


def _jobs(topic: str, options: argparse.Namespace) -> list[Job]:
    stored = recordings_index.load(topic) if options.missing else {}
    return [
        Job(topic, name, pm, scenario)
        for pm in options.pm or [*MANAGERS, *BOUNDARIES]
        for name, scenario in TOPICS[topic](pm).items()
        if any(fnmatchcase(name, glob) for glob in options.only or ["*"])
        and name in BOUNDARIES.get(pm, [name])
        and pm not in stored.get(name, {})
        and command_line(pm, scenario)
    ]


def _perform(job: Job, verbose: bool) -> bool:
    try:
        recording = record(job.pm, job.scenario, sys.stderr if verbose else None)
    except subprocess.TimeoutExpired:
        print(f"{job.name} under {job.pm}: timed out", file=sys.stderr)
        return False
    _store(job, recording)
    return True


def _store(job: Job, recording: Recording) -> None:
    """Store each result at once, under a lock: a long run may be stopped, or have company."""
    with (toolchain.CACHE / "recordings.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        recordings = recordings_index.load(job.topic)
        recordings.setdefault(job.name, {})[job.pm] = recording
        recordings_index.save(job.topic, recordings)


if __name__ == "__main__":
    sys.exit(main())
