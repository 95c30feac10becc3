"""Read what a TypeScript project reads, and whether it writes any output."""

import os
import posixpath
import re
from fnmatch import fnmatchcase

from lclint.project.files import Files
from lclint.project.package import strings
from lclint.project.paths import resolve

_MOST_BASES = 10
_CONFIGS = "[jt]sconfig*.json"


def emits_nothing(files: Files, directory: str, project: str) -> bool:
    """`project` is what `tsc -p` takes. A base in node_modules is not read, so it may emit."""
    path = resolve(directory, project if project.endswith(".json") else f"{project}/tsconfig.json")
    return _compiler_option(files, path, "noEmit") is True


def has_path_alias(files: Files, directory: str, module: str) -> bool:
    """True if `paths` in one of the folder's projects leads to the module's sources."""
    tables = (_compiler_option(files, each, "paths") for each in files.glob(directory, _CONFIGS))
    aliases = (alias for each in tables if isinstance(each, dict) for alias in each if alias != "*")
    return any(fnmatchcase(module, each) or each.startswith(f"{module}/") for each in aliases)


def lists_its_files(files: Files, directory: str) -> bool:
    """True if the folder's tsconfig.json names its sources one by one, and so may omit some."""
    config = files.document(directory, "tsconfig.json")
    return config is not None and config.get("files") is not None and not config.get("include")


def _compiler_option(files: Files, path: str, name: str) -> object:
    for _ in range(_MOST_BASES):
        config = files.document(*os.path.split(path))
        if config is None:
            break
        value, base = config.get("compilerOptions", name), config.get("extends")
        if value is not None or not (isinstance(base, str) and base.startswith(".")):
            return value
        path = resolve(os.path.dirname(path), base.removesuffix(".json") + ".json")
    return None


def source_folders(files: Files, directory: str, config_path: str) -> tuple[str, ...]:
    """Return where all the sources of a project lie, from `directory`; nothing where that is
    unclear.
    """
    config = files.document(*os.path.split(resolve(directory, config_path)))
    included = strings(config.get("include")) if config else []
    if config is None or config.get("files") is not None or config.get("references"):
        return ()
    folders = [re.split(r"(?:^|/)[^/]*[*?$]", each)[0] for each in included]
    base = posixpath.dirname(config_path.replace(os.sep, "/"))
    return tuple(posixpath.join(base, each) for each in folders) if all(folders) else ()
