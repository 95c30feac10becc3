"""Reading the options of each manager's and runner's command line."""

from itertools import product

import pytest

from lclint.shell.analysis import analyse
from lclint.shell.runner_lines import RUNNERS

ODD_WORDS = ("-=w", "--=w", "-=", "---", "-", "--", "=", "''", "--no-", "-w", "-w=", "--filter=")


@pytest.mark.parametrize("program", ["npm", "npx", "yarn", "pnpm", "bun", *RUNNERS])
def test_an_odd_flag_leaves_the_line_readable(program):
    for verb, first, second in product(("", "run", "exec"), ODD_WORDS, ODD_WORDS):
        for berry in (False, True):
            assert analyse(f"{program} {verb} {first} {second} build", berry).is_parsed
