"""What flags, variables and settings make of an install."""

import re

from lclint.pipelines.model import Environment
from lclint.plan.runners.manager import Manager, Since
from lclint.plan.schedule import Job
from lclint.regex import Regex

# Whether NODE_ENV=production leaves the devDependencies out.
_OBEYS_NODE_ENV: dict[str, Since[bool]] = {
    "npm": {(6,): True},
    "yarn": {(1,): True, (2,): False},
    "pnpm": {(8,): True, (10,): False},
    "bun": {(1,): False},
}
# Whether a production install takes away the devDependencies that are there.
_REMOVES_DEVELOPMENT: dict[str, Since[bool]] = {
    "npm": {(6,): False, (7,): True},
    "yarn": {(1,): True},
    "pnpm": {(8,): True},
    "bun": {(1,): False},
}
_ABOUT_SCOPE = Regex(
    r"(?i)(?:[a-z]+_config_|yarn_)?-*(?:no-)?(?:prod(?:uction)?|dev|also|only|omit|include)|-D"
)
_SETTINGS_FILES = (".npmrc", ".yarnrc", "pnpm-workspace.yaml", "bunfig.toml")
_SCRIPTS_VARIABLES = ("npm_config_ignore_scripts", "pnpm_config_ignore_scripts")


def is_production(
    job: Job, manager: Manager, environment: Environment, named: frozenset[str]
) -> bool | None:
    """None where the signs disagree, or one of them cannot be read."""
    request = job.request
    written = request.written.flags if request.written else ()
    flags = [(name, value) for name, value in written if _ABOUT_SCOPE.fullmatch(name)]
    signs = [_asks_for_production(name, value) for name, value in flags]
    settings = [
        _asks_for_production(name, value)
        for name, value in environment.items()
        if "_" in name and _ABOUT_SCOPE.fullmatch(name)
    ]
    for document in filter(None, map(job.project.document, _SETTINGS_FILES)):
        keys = (key.removesuffix("[]").rpartition(".")[2] for key in map(str, document.data))
        settings += [None for key in keys if _ABOUT_SCOPE.fullmatch(key)]
    if request.production:  # npm's `include` outranks `--omit`, wherever it is set
        return None if False in signs or not all(settings) or "include" in named else True
    signs += settings
    if flags and True not in signs and any(name != "--omit" for name, _ in flags):
        return False
    if not manager.pick(_OBEYS_NODE_ENV[manager.name]):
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
        return "dev" in value or None
    if key == "include":
        return None if "dev" not in value else False
    return key == "only" and value.startswith("prod")


def removes_development(job: Job, manager: Manager) -> bool:
    is_clean = manager.name == "npm" and job.request.verb == "ci"
    return is_clean or manager.pick(_REMOVES_DEVELOPMENT[manager.name])


def scripts_variable(manager: Manager, environment: Environment) -> tuple[str, str | None] | None:
    """The variable that may switch the manager's scripts on or off, and its value."""
    read = (*_SCRIPTS_VARIABLES, "yarn_ignore_scripts") if not manager.is_berry else ()
    return next(((k, v) for k, v in environment.items() if k.lower() in read), None)
