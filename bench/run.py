"""Time lclint in turns with its peers. Linux only. Usage: python -m bench.run [--rounds N]"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bench import peers
from bench.generate import generate

SIZES = (1, 1_000, 10_000)
LCLINT = str(Path(sys.executable).with_name("lclint"))
HOOK = [LCLINT, "--force-exclude", "--with-workspaces"]

Times = dict[tuple[str, int], float]


def measure(command: list[str], folder: Path, environment: dict[str, str]) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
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
    if (
        os.waitstatus_to_exitcode(status) not in (0, 1, 2)
        or "    at " in complaint
        or "lclint:" in complaint
    ):
        sys.exit(f"{command[0]} did not finish its work:\n{complaint}")
    return seconds, usage.ru_maxrss / 1024


def contenders(size: int) -> dict[str, list[str]]:
    found = {"lclint": [LCLINT], **peers.commands()}
    if size > 1:
        found["lclint --fix"] = [LCLINT, "--fix"]
    if size == SIZES[-1]:
        found["lclint, one file"] = [*HOOK, "packages/package-05001/package.json"]
        found["lclint, one file with a fault"] = [*HOOK, "packages/package-05000/package.json"]
    return found


def time_size(
    size: int, rounds: int, environment: dict[str, str]
) -> dict[str, tuple[float, float]]:
    samples: dict[str, list[tuple[float, float]]] = {name: [] for name in contenders(size)}
    with tempfile.TemporaryDirectory() as scratch:
        project, copy = Path(scratch, "project"), Path(scratch, "copy")
        generate(project, size)
        for _ in range(rounds + 1):  # the first round only warms the file cache
            for name, command in contenders(size).items():
                if "--fix" in command:
                    shutil.copytree(project, copy, dirs_exist_ok=True)
                    os.sync()
                samples[name].append(
                    measure(command, copy if "--fix" in command else project, environment)
                )
    return {
        name: (statistics.median(s for s, _ in taken[1:]), max(memory for _, memory in taken))
        for name, taken in samples.items()
    }


def ratios(seconds: Times) -> dict[str, float]:
    small, middle, large = SIZES
    found = {
        f"{size:,}: lclint / {peer}": seconds["lclint", size] / seconds[peer, size]
        for size in (small, large)
        for peer in peers.PACKAGES
    }
    for name in ("lclint, one file", "lclint, one file with a fault"):
        found[f"{name} / full run"] = seconds[name, large] / seconds["lclint", large]
        found[f"{name} / 1 package"] = seconds[name, large] / seconds["lclint", small]
    for name in ("lclint", "lclint --fix"):
        found[f"{name}: {large:,} / {middle:,}"] = seconds[name, large] / seconds[name, middle]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    environment = peers.install()
    print(", ".join(f"{name} {version}" for name, version in peers.versions().items()))
    seconds: Times = {}
    for size in SIZES:
        for name, (median, memory) in time_size(size, rounds, environment).items():
            seconds[name, size] = median
            print(f"{size:>6,}  {name:<30} {median:6.2f} s {memory:6.0f} MB", flush=True)
    for name, ratio in ratios(seconds).items():
        print(f"{ratio:6.2f}  {name}")


if __name__ == "__main__":
    main()
