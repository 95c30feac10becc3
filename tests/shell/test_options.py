"""Reading the options of each manager's and runner's command line."""

from itertools import product

import pytest

from lclint.shell.analysis import analyse
from lclint.shell.command_lines.script_runners import RUNNERS

ODD_WORDS = ("-=w", "--=w", "-=", "---", "-", "--", "=", "''", "--no-", "-w", "-w=", "--filter=")


@pytest.mark.parametrize("program", ["npm", "npx", "yarn", "pnpm", "bun", "node", *RUNNERS])
def test_an_odd_flag_leaves_the_line_readable(program):
    for words in product(("", "run", "exec", "--run"), ODD_WORDS, ODD_WORDS, ("", "build")):
        assert analyse(" ".join((program, *words)), program == "yarn").is_parsed
