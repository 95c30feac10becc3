"""Timing commands in turns, so that a slow moment of the machine falls on all of them."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s {self.megabytes:5.0f} MB"


class CrashError(Exception):
    """The command did not finish its work, so its time means nothing."""


def measure(command: list[str], folder: Path, environment: dict[str, str]) -> Cost:
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        errors.seek(0)
        complaint = errors.read().decode()
    # 1 and 2 both mean findings to one or another of them; a crash prints a stack.
    has_crashed = any(sign in complaint for sign in ("    at ", "Traceback", "lclint: error"))
    if has_crashed or os.waitstatus_to_exitcode(status) not in (0, 1, 2):
        raise CrashError(f"{command[0]} did not finish its work in {folder}:\n{complaint}")
    return Cost(seconds, usage.ru_maxrss / 1024)


def in_turns(runs: dict[str, Callable[[], Cost]], rounds: int) -> dict[str, Cost]:
    """The median time and the highest peak of each. An extra first round warms the file cache."""
    taken = [[run() for run in runs.values()] for _ in range(rounds + 1)][1:]
    return {
        name: Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))
        for name, costs in zip(runs, zip(*taken, strict=True), strict=True)
    }
