"""Whether a repository reads the `npm_config_*` variable that one of npm's flags sets."""

import re

from lclint import limits
from lclint.facts.project_facts import Facts
from lclint.project.files import repository_root
from lclint.project.source import read_text
from lclint.regex import Regex

_VARIABLE = Regex(r"npm_config_(\w*)", re.IGNORECASE)


def is_read_as_variable(facts: Facts, flag: str) -> bool:
    """Also where some code reads all flags, or computes the variable's name."""
    name = flag.lstrip("-").removeprefix("no-").replace("-", "_").lower()
    return not facts.remember(_mentioned_names).isdisjoint((name, "argv", ""))


def _mentioned_names(facts: Facts) -> set[str]:
    from lclint.project.text_index import text_index

    folder = facts.project.directory
    index = text_index(facts.project.files, repository_root(folder) or folder)
    paths = (path for path in index.may_hold("npm_config_") if not path.endswith(".md"))
    texts = (read_text(path, limits.HINT_BYTES) for path in paths)
    return {name.lower() for text in texts for name in _VARIABLE.findall(text)}
