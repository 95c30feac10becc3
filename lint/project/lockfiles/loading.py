"""Find and read a project's lockfile."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import Protocol

from lclint import limits
from lclint.errors import LclintError
from lclint.project.document import Document, conflict_marker
from lclint.project.lockfiles import bun, npm, pnpm, yarn
from lclint.project.lockfiles.graph import Graph, Locked
from lclint.project.package import Package
from lclint.project.paths import join, relative
from lclint.project.project import Project
from lclint.project.source import ReadError, Source, decode
from lclint.project.workspaces import LOCKFILES
from lclint.regex import Regex


class LockfileFormat(Protocol):
    def read(self, name: str, text: str, workspaces: Mapping[str, Package]) -> Graph: ...

    def excerpt(self, text: str, names: Collection[str]) -> str:
        """Return a shorter lockfile that still holds all entries of the named packages."""

    def names(self, text: str) -> set[str]:
        """Return at least the names of all its packages, without parsing it."""

    def names_with_scripts(self, text: str) -> set[str] | None:
        """Return the names with install scripts, or None if the lockfile does not say."""


_FORMATS: dict[str, LockfileFormat] = {"npm": npm, "yarn": yarn, "pnpm": pnpm, "bun": bun}
_BINARY = "bun.lockb"
_LONG_KEY = Regex(rf'"(?:[^"/\n]*+/){{{limits.LOCKFILE_KEY_PARTS}}}').search
_FEW = 200  # to search for more names takes longer than to read all


class Lockfile:
    """A lockfile. Each method raises LclintError if it cannot be read."""

    def __init__(self, project: Project, name: str) -> None:
        self.name = name
        self._project = project
        self.manager = LOCKFILES[name]
        self._format = _FORMATS[self.manager]
        self._path = join(project.directory, name)

    def graph(self) -> Graph | None:
        """Return all packages and their links, or None for an empty file."""
        # It is read once, since no fix changes a dependency.
        return self._project.files.lasting.ask(Lockfile._read_graph, self)

    def _read_graph(self) -> Graph | None:
        root = self._project.directory
        with self._reading() as text:
            workspaces = {relative(root, p.directory): p for p in self._project.packages()}
            return self._format.read(self.name, text, workspaces) if text.strip() else None

    def named(self, names: Collection[str]) -> list[Locked] | None:
        """Return the named packages more cheaply than the graph, or None for an empty file."""
        with self._reading() as text:
            if not text.strip():
                return None
            wanted = set(names)
            if len(wanted) <= _FEW:
                wanted = {name for name in wanted if name in text}
                text = self._format.excerpt(text, wanted) if wanted else ""
            packages = self._format.read(self.name, text, {}).packages if wanted else []
            return [each for each in packages if each.name in wanted]

    def among(self, names: Collection[str]) -> list[Locked] | None:
        """Return the same as `named`, for a long list of which the lockfile holds few."""
        with self._reading() as text:
            present = self._format.names(text).intersection(names)
        return self.named(present)

    def names_with_scripts(self) -> set[str] | None:
        with self._reading() as text:
            return self._format.names_with_scripts(text)

    @cached_property
    def _text(self) -> str:
        text = decode(self._project.files.read(self._path, limits.LOCKFILE_BYTES)).text
        if _LONG_KEY(text):
            raise ReadError(f"a key in it has more than {limits.LOCKFILE_KEY_PARTS} parts")
        return text.replace("\r\n", "\n")

    @contextmanager
    def _reading(self) -> Iterator[str]:
        text = ""
        try:
            text = self._text
            if "<<<<<<<" in text and (marker := conflict_marker(text)):
                raise marker
            yield text
        except ReadError as error:
            document = Document(self._path, Source(text), error)
            raise LclintError(document.describe(error, self.name)) from None
        except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
            # A program writes a lockfile, so its shape is assumed and not checked key by key.
            raise LclintError(f"{self.name}: it is not laid out as a lockfile is") from None


def find_lockfile(project: Project, manager: str, *, any_manager: bool = False) -> Lockfile | None:
    for owner in (manager, *_FORMATS) if any_manager else (manager,):
        for name in (each for each in LOCKFILES if LOCKFILES[each] == owner and each != _BINARY):
            if project.files.has(project.directory, name):
                return project.files.lasting.ask(Lockfile, project, name)
    return None


def readable_graph(project: Project, manager: str) -> Graph | None:
    """Return the graph of the manager's lockfile, or None if there is none that can be read."""
    try:
        lockfile = find_lockfile(project, manager)
        return lockfile.graph() if lockfile else None
    except LclintError:
        return None
