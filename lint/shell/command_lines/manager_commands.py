"""Tell a program's own commands from the names of scripts, by command_lines.toml."""

import re
from functools import cache

from lclint.data import table


@cache
def verbs_of(program: str) -> dict[str, str]:
    """Map each of the program's own commands to what it does."""
    spellings = table("command_lines")[program]["commands"]
    return {word: verb for verb, listed in spellings.items() for word in listed.split()}


@cache
def later_pnpm_commands() -> dict[str, int]:
    """Map each command that only newer releases have to the first such major version."""
    by_major = table("command_lines")["pnpm"]["later-commands"]
    return {word: int(major) for major, listed in by_major.items() for word in listed.split()}


def npm_verb(word: str) -> str | None:
    """Return the verb that a word means.

    npm also takes camel case, and any start of a name that only one command has.
    """
    word = re.sub("[A-Z]", lambda letter: "-" + letter[0].lower(), word)
    if verb := verbs_of("npm").get(word):
        return verb
    found = [verb for name, verb in verbs_of("npm").items() if name.startswith(word)]
    return found[0] if len(found) == 1 else None


def is_built_in(manager: str, word: str) -> bool:
    """True if `MANAGER WORD` is one of the manager's own commands, in any of its versions."""
    if manager == "npm":
        return npm_verb(word) is not None
    if manager == "pnpm" and word in later_pnpm_commands():
        return True
    return word in verbs_of(manager) or (manager == "yarn" and word in verbs_of("yarn-berry"))
