"""Read what a TypeScript project reads, and whether it writes any output."""

import os
import posixpath
import re
from fnmatch import fnmatchcase

from lclint.project.files import Files
from lclint.project.package import Package, strings
from lclint.project.paths import is_within, resolve

_MOST_BASES = 10


def emits_nothing(files: Files, directory: str, project: str) -> bool:
    """`project` is what `tsc -p` takes. A base in node_modules is not read, so it may emit."""
    path = resolve(directory, project if project.endswith(".json") else f"{project}/tsconfig.json")
    return _compiler_option(files, path, "noEmit") is True


def has_path_alias(files: Files, directory: str, module: str) -> bool:
    """True if `paths` leads the compiler to the module's sources, past its entry point."""
    paths = _compiler_option(files, resolve(directory, "tsconfig.json"), "paths")
    aliases = paths if isinstance(paths, dict) else ()
    return any(alias != "*" and fnmatchcase(module, alias) for alias in aliases)


def leads_to_sources(files: Files, directory: str, sibling: Package) -> bool:
    """True if any tsconfig in the folder has `paths` or `references` for the sibling."""
    for path in files.glob(directory, "[jt]sconfig*.json"):
        paths = _compiler_option(files, path, "paths")
        aliases = (each.removesuffix("/*") for each in (paths if isinstance(paths, dict) else ()))
        if any(fnmatchcase(f"{sibling.name}/", f"{each}/*") for each in aliases):
            return True
        references = files.document_at(path).get("references")
        for each in references if isinstance(references, list) else ():
            target = each.get("path") if isinstance(each, dict) else None
            if isinstance(target, str) and is_within(sibling.directory, resolve(directory, target)):
                return True
    return False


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
