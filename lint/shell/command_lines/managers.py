"""Read each package manager's command line, read into `Request`s."""

from collections.abc import Sequence

from lclint.shell.command_lines.bun import read_bun
from lclint.shell.command_lines.npm import read_npm
from lclint.shell.command_lines.pnpm import read_pnpm
from lclint.shell.command_lines.requests import ParsedLine
from lclint.shell.command_lines.yarn import read_yarn
from lclint.shell.syntax import Word


def read_lines(manager: str, words: Sequence[Word], *, berry: bool) -> Sequence[ParsedLine]:
    """Read a manager's command line.

    `words` follow the manager's name. Yarn 2+ spells things its own way, hence `berry`.
    """
    if manager == "bun":
        return read_bun(words)
    if manager == "yarn":
        return [read_yarn(words, berry=berry)]
    return [read_npm(words) if manager == "npm" else read_pnpm(words)]


def read_line(manager: str, words: Sequence[Word], *, berry: bool) -> ParsedLine:
    """Return the first of `read_lines`. Only `bun run --parallel` and its kin have more."""
    return read_lines(manager, words, berry=berry)[0]
