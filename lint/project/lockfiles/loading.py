"""Finding and reading a project's lockfile."""

from lclint import limits
from lclint.errors import LclintError
from lclint.project.document import Document, conflict_marker
from lclint.project.files import join, relative
from lclint.project.lockfiles import bun, npm, pnpm, yarn
from lclint.project.lockfiles.graph import Graph
from lclint.project.project import Project
from lclint.project.source import ReadError, Source, decode, read_bytes

_FORMATS = {
    "npm-shrinkwrap.json": ("npm", npm.read),
    "package-lock.json": ("npm", npm.read),
    "yarn.lock": ("yarn", yarn.read),
    "pnpm-lock.yaml": ("pnpm", pnpm.read),
    "bun.lock": ("bun", bun.read),
}


def read_lockfile(project: Project, manager: str, *, any_manager: bool = False) -> Graph | None:
    """None where there is no lockfile, or an empty one."""
    names = sorted(_FORMATS, key=lambda name: _FORMATS[name][0] != manager)
    names = [name for name in names if any_manager or _FORMATS[name][0] == manager]
    name = next((each for each in names if project.files.has(project.directory, each)), None)
    if name is None:
        return None
    path, source = join(project.directory, name), Source("")
    try:
        source = decode(read_bytes(path, limits.LOCKFILE_BYTES))
        if not source.text.strip():
            return None
        workspaces = {relative(project.directory, p.directory): p for p in project.packages()}
        return _FORMATS[name][1](name, source.text, workspaces)
    except ReadError as error:
        fault = conflict_marker(source.text) or error
        line, _ = Document(path, source, fault).position(fault.offset)
        raise LclintError(f"{name}:{line}: {fault.cause}") from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        # A lockfile is written by a program, so its shape is assumed and not checked key by key.
        raise LclintError(f"{name}: it is not laid out as a lockfile is") from None
