"""Whether a project reads the `npm_config_*` variable that one of npm's flags sets."""

import os
import re

from lclint import limits
from lclint.facts.project_facts import Facts
from lclint.project.source import read_text
from lclint.project.workspaces import NEVER_ENTERED

_SOURCE = re.compile(r"(?:\.(?:[cm]?[jt]sx?|sh|bash|ps1|py|gyp|mk)|^package\.json|^[^.]+)$").search
_VARIABLE = re.compile(r"npm_config_(\w*)", re.IGNORECASE)
_MOST_FILES = 20_000


def is_read_as_variable(facts: Facts, flag: str) -> bool:
    """Also where the name is computed, or the project is too large to tell."""
    name = flag.lstrip("-").removeprefix("no-").replace("-", "_").lower()
    return not facts.remember(_mentioned_names).isdisjoint((name, "argv", ""))


def _mentioned_names(facts: Facts) -> set[str]:
    found: set[str] = set()
    count = 0
    for folder, below, names in os.walk(facts.project.directory):
        below[:] = [each for each in below if each not in NEVER_ENTERED]
        for name in filter(_SOURCE, names):
            count += 1
            if count > _MOST_FILES:
                return {""}
            text = read_text(os.path.join(folder, name), limits.HINT_BYTES)
            if "npm_config_" in text or "NPM_CONFIG_" in text:
                found.update(each.lower() for each in _VARIABLE.findall(text))
    return found
