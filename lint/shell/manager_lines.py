"""Each package manager's command line, read into `Request`s."""

from collections.abc import Sequence

from lclint.shell.bun_lines import read_bun
from lclint.shell.npm_lines import read_npm
from lclint.shell.pnpm_lines import read_pnpm
from lclint.shell.requests import Line
from lclint.shell.syntax import Word
from lclint.shell.yarn_lines import read_yarn


def read_lines(manager: str, words: Sequence[Word], *, berry: bool) -> Sequence[Line]:
    """`words` follow the manager's name. Yarn 2+ spells things its own way, hence `berry`."""
    if manager == "bun":
        return read_bun(words)
    if manager == "yarn":
        return [read_yarn(words, berry=berry)]
    return [read_npm(words) if manager == "npm" else read_pnpm(words)]


def read_line(manager: str, words: Sequence[Word], *, berry: bool) -> Line:
    """The first of `read_lines`. Only `bun run --parallel` and its kin have more."""
    return read_lines(manager, words, berry=berry)[0]
