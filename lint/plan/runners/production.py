"""Work out whether an install is one for production, from its flags, variables and settings."""

import re

from lclint.plan.runners.manager import Manager
from lclint.plan.schedule import Invocation
from lclint.regex import Regex

_ABOUT_SCOPE = Regex(
    r"(?i)(?:[a-z]+_config_|yarn_)?-*(?:no-)?(?:prod(?:uction)?|dev|also|only|omit|include)|-D"
)
_SETTINGS_FILES = (".npmrc", ".yarnrc", "pnpm-workspace.yaml", "bunfig.toml")


def leaves_out_dev(invocation: Invocation, manager: Manager, named: frozenset[str]) -> bool | None:
    """Tell whether devDependencies are left out.

    None means that the signs disagree or are unread. `named` are the words of earlier commands.
    """
    request, environment = invocation.request, invocation.environment
    flags = [(name, value) for name, value in request.flags if _ABOUT_SCOPE.fullmatch(name)]
    signs = [_asks_for_production(name, value) for name, value in flags]
    settings = [
        _asks_for_production(name, value)
        for name, value in environment.items()
        if "_" in name and _ABOUT_SCOPE.fullmatch(name)
    ]
    for document in filter(None, map(invocation.project.document, _SETTINGS_FILES)):
        keys = (key.removesuffix("[]").rpartition(".")[2] for key in map(str, document.data))
        settings += [None for key in keys if _ABOUT_SCOPE.fullmatch(key)]
    if request.production:  # npm's `include` outranks `--omit`, wherever it is set
        return None if False in signs or not all(settings) or "include" in named else True
    signs += settings
    if flags and True not in signs and any(name != "--omit" for name, _ in flags):
        return False
    if not manager.pick(manager.OBEYS_NODE_ENV):
        return None if signs else False
    if signs or "NODE_ENV" in named or any(map(_ABOUT_SCOPE.fullmatch, named - {"dev"})):
        return None
    mode = environment.get("NODE_ENV", "")
    return None if mode is None else mode == "production"


def _asks_for_production(name: str, value: str | None) -> bool | None:
    key = re.split(r"[-_]", name.lower())[-1]
    if value is None or "$" in value:
        return None
    if key in ("prod", "production"):
        return value not in ("false", "0", "") and "no-" not in name
    if key == "omit":
        return "dev" in re.split(r"[\s,]+", value) or None
    if key == "include":
        return False if "dev" in re.split(r"[\s,]+", value) else None
    return key == "only" and value.startswith("prod")
