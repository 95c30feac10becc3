"""Time lclint in turns with its peers, on generated projects or on real ones. Linux only."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path

from bench import peers
from bench.generate import generate, generate_chain, write
from bench.shapes import SHAPES, commands_for
from bench.timing import Cost, CrashError, in_turns, measure
from lclint.project.files import Files
from lclint.project.project import Project

SIZES = (1, 1_000, 10_000)
# Each shape's smaller size. Ten times as many jobs or stages are the most that lclint reads.
PACKAGES, PARTS = 100, {"jobs": 20, "stages": 10, "fixes": 20}
CHAIN = 20_000
LCLINT = str(Path(sys.executable).with_name("lclint"))
HOOK = [LCLINT, "--force-exclude", "--with-workspaces"]

Environment = dict[str, str]


def time_on_copy(arguments: list[str], project: Path, environment: Environment) -> Cost:
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(project, copy, dirs_exist_ok=True)
        os.sync()
        return measure([LCLINT, *arguments], Path(copy), environment)


def time_size(project: Path, size: int, rounds: int, environment: Environment) -> None:
    generate(project, size)
    commands = {"lclint": [LCLINT], **peers.commands()}
    if size == SIZES[-1]:
        commands["lclint, one file"] = [*HOOK, "packages/package-05001/package.json"]
        commands["lclint, one file with a fault"] = [*HOOK, "packages/package-05000/package.json"]
    runs = {name: partial(measure, each, project, environment) for name, each in commands.items()}
    if size == SIZES[1]:
        runs["lclint --fix"] = partial(time_on_copy, ["--fix"], project, environment)
    costs = in_turns(runs, rounds)
    for name, cost in costs.items():
        ratio = f"  lclint / this: {costs['lclint'].seconds / cost.seconds:.2f}"
        print(f"{size:>6,}  {name:<30} {cost}{ratio * (name in peers.PACKAGES)}", flush=True)


def time_chain(scratch: Path, rounds: int, environment: Environment) -> None:
    generate_chain(scratch / "chain", CHAIN)
    explain = partial(measure, [LCLINT, "explain", "install"], scratch / "chain", environment)
    print(f"explain install, {CHAIN:,} deep: {in_turns({'': explain}, rounds)['']}")


def time_growth(scratch: Path, rounds: int, environment: Environment) -> None:
    for shape, make in SHAPES.items():
        size = PARTS.get(shape, PACKAGES)
        projects = [scratch / f"{shape}-{each}" for each in (size, size * 10)]
        write(projects[0], make(size))
        write(projects[1], make(size * 10))
        for name, arguments in commands_for(shape).items():
            runs = {p.name: partial(time_on_copy, arguments, p, environment) for p in projects}
            small, large = in_turns(runs, rounds).values()
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            growth = f"{time:4.1f} times the time, {memory:3.1f} times the memory"
            print(f"{shape:<13} {name:<8} {small} {large}  {growth}", flush=True)


def time_clones(clones: Path, rounds: int, environment: Environment) -> None:
    """manypkg checks monorepos only, so other repositories are left out."""
    commands = {"lclint": [LCLINT], "manypkg": peers.commands()["manypkg"]}
    ratios = []
    for clone in sorted(path.resolve() for path in clones.iterdir() if path.is_dir()):
        if not Project(Files(), str(clone)).workspaces:
            continue
        runs = {name: partial(measure, each, clone, environment) for name, each in commands.items()}
        try:
            ours, theirs = in_turns(runs, rounds).values()
        except CrashError as error:
            if str(error).startswith(LCLINT):
                raise
            print(f"{clone.name:<50} left out, since manypkg fails there")
            continue
        ratios.append(ours.seconds / theirs.seconds)
        print(f"{clone.name:<50} {ours}  manypkg {theirs}  {ratios[-1]:5.2f}", flush=True)
    if not ratios:
        sys.exit(f"{clones} holds no monorepo")
    median, worst = statistics.median(ratios), max(ratios)
    print(f"lclint / manypkg in {len(ratios)}: {median:.2f} at the median, {worst:.2f} at worst")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--clones", type=Path, help="a folder of checked-out repositories")
    parser.add_argument("--growth", action="store_true", help="time each shape at two sizes")
    given = parser.parse_args()
    if given.growth:
        with tempfile.TemporaryDirectory() as scratch:
            time_growth(Path(scratch), given.rounds, dict(os.environ))
        return
    environment = peers.install()
    print(", ".join(f"{name} {version}" for name, version in peers.versions().items()))
    if given.clones:
        time_clones(given.clones, given.rounds, environment)
        return
    with tempfile.TemporaryDirectory() as scratch:
        for size in SIZES:
            time_size(Path(scratch, str(size)), size, given.rounds, environment)
        time_chain(Path(scratch), given.rounds, environment)


if __name__ == "__main__":
    main()
