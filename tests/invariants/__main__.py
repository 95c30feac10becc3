"""Hold the invariants against many random monorepos, and name the seeds on which one breaks."""

import argparse
import sys
import tempfile
import traceback
from multiprocessing import Pool
from pathlib import Path

from tests.invariants.checks import CHECKS
from tests.invariants.monorepos import random_monorepo
from tests.support import lay


def breaches(seed: int) -> list[str]:
    found = []
    for check in CHECKS:
        with tempfile.TemporaryDirectory() as folder:
            try:
                check(lay(Path(folder).resolve(), random_monorepo(seed)))
            except Exception as error:
                line = traceback.extract_tb(error.__traceback__)[-1].line
                found.append(f"seed {seed}: {check.__name__}: {line}: {error!r:.300}")
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--lay", metavar="FOLDER", help="only write the first seed's project there")
    given = parser.parse_args()
    if given.lay:
        lay(given.lay, random_monorepo(given.first))
        return 0
    broken = 0
    with Pool() as pool:
        for found in pool.imap(breaches, range(given.first, given.first + given.count), 5):
            broken += bool(found)
            for line in found:
                print(line, flush=True)
    print(f"The invariants hold on {given.count - broken:,} of {given.count:,} seeds.")
    return int(broken > 0)


if __name__ == "__main__":
    sys.exit(main())
