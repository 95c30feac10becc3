"""Keep the name of a packed tarball, where something in the project goes by it."""

import os
import re
from fnmatch import fnmatchcase

from lclint.engine.problem import NoFixError
from lclint.fixes.migration.calls.dialects import dialect_of
from lclint.fixes.migration.calls.workspace_filters import quoted
from lclint.fixes.migration.context import Migration
from lclint.fixes.migration.mentions import ALL_LOCKFILES
from lclint.plan.runners.manager import Manager
from lclint.project.package import Package
from lclint.project.project import Project
from lclint.project.text_index import text_index
from lclint.regex import Regex

_COMPUTED = Regex(r"\$\{\{[^\n{}]{0,200}\}\}|\$\{[^\n{}]{0,200}\}|\$\([^\n]{0,200}\)|\$\w+|%\w+%")
_TARBALL = Regex(r"(?<![\w@*?\0.+-])[\w@*?\0.+-]{0,200}\.tgz\b")
_NEVER_RUN = (".md", "ignore", ".gitattributes")


def naming_flags(migration: Migration, package: Package | None) -> list[str]:
    """Return the flags with which the new manager writes the tarball that the project expects.

    `package` is None where the folder is computed. Raise NoFixError if there are no such flags.
    """
    old, new, project = migration.old, migration.new, migration.project
    if old.TARBALL_NAME == new.TARBALL_NAME:
        return []
    version = str(package.data.get("version")) if package else "0.0.0"
    was, now = (_name(each, package, version) for each in (old, new))
    literal, patterns = project.files.lasting.ask(_mentions, project)
    if package is None:
        is_computed = bool(literal or patterns - {"*.tgz"})
    else:
        is_computed = any(_tells_apart(each, was, now) for each in patterns)
    if not (is_computed or was in literal):
        return []
    # Where the project itself spells the version out, the flag may do so too.
    dialect = dialect_of(new)
    wanted = _name(old, package, "%v") if dialect.fills_in_version or is_computed else was
    is_spellable = "%v" not in wanted or (dialect.fills_in_version and package is not None)
    if not (dialect.pack_to and is_spellable):
        raise NoFixError(f"{new.label} gives the tarball another name than {was}, which is in use")
    return [dialect.pack_to, quoted(wanted)]


def _name(manager: Manager, package: Package | None, version: str) -> str:
    name = package.name.removeprefix("@").replace("/", "-") if package else "NAME"
    return manager.TARBALL_NAME.format(name=name, version=version)


def _tells_apart(pattern: str, was: str, now: str) -> bool:
    """True if the pattern may find only the old name. A computed part may be any text."""
    glob = pattern.replace("\0", "*")
    return fnmatchcase(was, glob) and ("\0" in pattern or not fnmatchcase(now, glob))


def _mentions(project: Project) -> tuple[set[str], set[str]]:
    """Return the tarballs' names in the project's files: the literal ones, and the patterns."""
    paths = {*text_index(project.checkout).may_hold(".tgz")}
    paths.update(package.document.path for package in project.packages())
    names: set[str] = set()
    for path in paths:
        if os.path.basename(path) not in ALL_LOCKFILES and not path.endswith(_NEVER_RUN):
            lines = (each for each in project.files.text(path).split("\n") if ".tgz" in each)
            names.update(*(_TARBALL.findall(_COMPUTED.sub("\0", each[:2000])) for each in lines))
    patterns = {each for each in names if re.search(r"[*?\0]", each)}
    return names - patterns, patterns
