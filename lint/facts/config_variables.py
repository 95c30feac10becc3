"""Work out whether a repository reads the `npm_config_*` variable that one of npm's flags sets."""

import re

from lclint.facts.project_facts import Facts
from lclint.project.text_index import text_index
from lclint.regex import Regex

_VARIABLE = Regex(r"npm_config_(\w*)", re.IGNORECASE)


def is_read_as_variable(facts: Facts, flag: str) -> bool:
    """True if code reads the flag's variable, reads all flags, or computes the variable's name."""
    name = flag.lstrip("-").removeprefix("no-").replace("-", "_").lower()
    return not facts.remember(_mentioned_names).isdisjoint((name, "argv", ""))


def _mentioned_names(facts: Facts) -> set[str]:
    index = text_index(facts.project.checkout)
    paths = (path for path in index.may_hold("npm_config_") if not path.endswith(".md"))
    texts = map(facts.project.files.text, paths)
    return {name.lower() for text in texts for name in _VARIABLE.findall(text)}
