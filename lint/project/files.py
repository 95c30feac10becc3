"""The files of one run: each is read once, and a fix can stand in for it in memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache

from lclint.memo import Memo
from lclint.project.document import Document
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.source import ReadError, Source, decode, read_bytes


class Files:
    """All paths are absolute and normalised."""

    def __init__(self) -> None:
        self._names: dict[str, tuple[str, ...]] = {}
        self._documents: dict[str, Document] = {}
        self._unparsed: dict[str, Source] = {}
        self._packages: dict[str, Package | None] = {}
        self._stand_ins: set[str] = set()
        self._on_disk: dict[str, bool] = {}
        # For whatever is worked out from the files as they now stand. Any change starts a new one.
        self.memo = Memo()
        # The folder of each file that was replaced or put back, for indexes to catch up with.
        self.changed: list[str] = []

    def remember_listing(self, directory: str, names: tuple[str, ...]) -> None:
        """Spare `has` a system call for a folder that was listed anyway."""
        self._names[directory] = names

    def listed(self, directory: str) -> tuple[str, ...] | None:
        return self._names.get(directory)

    def has(self, directory: str, name: str) -> bool:
        names = self._names.get(directory)
        if names is not None:
            return name in names or (
                bool(self._stand_ins) and self.stands_in(join(directory, name))
            )
        path = join(directory, name)
        if path not in self._on_disk:
            self._on_disk[path] = os.path.lexists(path)
        return self._on_disk[path] or path in self._stand_ins

    def exists(self, path: str) -> bool:
        """Without a system call where a listing above shows that a folder on the way is absent."""
        inner = path
        while (folder := parent(inner)) != inner and folder not in self._names:
            inner = folder
        name = inner[len(folder) :].lstrip(os.sep)
        is_absent = name and name.casefold() not in map(str.casefold, self._names[folder])
        return not is_absent and os.path.lexists(path)

    def stands_in(self, path: str) -> bool:
        """Whether a fix has put a document in the file's place."""
        return path in self._stand_ins

    def has_any(self, directory: str, names: frozenset[str]) -> bool:
        listed = self._names.get(directory)
        if listed is not None and not self._stand_ins:
            return not names.isdisjoint(listed)
        return any(self.has(directory, name) for name in names)

    def document(self, directory: str, name: str) -> Document | None:
        if not self.has(directory, name):
            return None
        path = join(directory, name)
        document = self._documents.get(path)
        if document is None:
            source = self._unparsed.pop(path, None)
            document = self._documents[path] = (
                Document(path, source) if source else Document.read(path)
            )
        return document

    def source(self, path: str) -> Source:
        """A file's text, unparsed. It is the same object until a stand-in replaces the file."""
        document = self._documents.get(path)
        if document and (document.text or not document.problem):
            return document.source
        if path not in self._unparsed:
            self._unparsed[path] = decode(read_bytes(path))
        return self._unparsed[path]

    def package(self, directory: str) -> Package | None:
        if directory in self._packages:
            return self._packages[directory]
        package = None
        for name in MANIFEST_NAMES:
            if document := self.document(directory, name):
                package = Package(directory, document)
                break
        self._packages[directory] = package
        return package

    def manifest_text(self, directory: str) -> str:
        """Without the cost of parsing it, where that has not been done."""
        path = join(directory, MANIFEST_NAMES[0])
        if directory not in self._packages and path not in self._documents:
            try:
                return self.source(path).text
            except ReadError:
                pass
        package = self.package(directory)
        return package.document.text if package else ""

    def put(self, document: Document) -> None:
        """From now on, read `document` in place of the file at its path."""
        self._documents[document.path] = document
        self._stand_ins.add(document.path)
        self._forget_package(document.path)
        self.memo = Memo()

    @contextmanager
    def trying(self, documents: Iterable[Document]) -> Iterator[None]:
        """`put` the documents for the length of a block."""
        undo, memo = [], self.memo
        for document in documents:
            path, directory = document.path, os.path.dirname(document.path)
            was = self._documents.get(path), path in self._stand_ins, self.package(directory)
            undo.append((path, directory, *was))
            self.put(document)
        try:
            yield
        finally:
            self.memo = memo
            for path, directory, earlier, stood_in, package in reversed(undo):
                self._packages[directory] = package
                self.changed.append(directory)
                if earlier is None:
                    del self._documents[path]
                else:
                    self._documents[path] = earlier
                if not stood_in:
                    self._stand_ins.discard(path)

    def _forget_package(self, path: str) -> None:
        directory, name = os.path.split(path)
        if name in MANIFEST_NAMES:
            self._packages.pop(directory, None)
        self.changed.append(directory)


def join(directory: str, name: str) -> str:
    """`os.path.join` for a normalised folder and one name, at a fraction of the cost."""
    return directory + name if directory[-1] == os.sep else directory + os.sep + name


def parent(path: str) -> str:
    """`os.path.dirname` for a normalised path, likewise."""
    head = path.rpartition(os.sep)[0]
    return head if head and os.sep == "/" else os.path.dirname(path)


@lru_cache(maxsize=8192)
def resolve(directory: str, path: str) -> str:
    return os.path.normpath(os.path.join(directory, path.replace("\0", "")))


def is_within(directory: str, path: str) -> bool:
    return path == directory or path.startswith(join(directory, ""))


@lru_cache(maxsize=8192)
def relative(directory: str, path: str) -> str:
    """`path` from `directory`, with `/` on every system."""
    inside = join(directory, "")
    if path.startswith(inside):
        return path[len(inside) :].replace(os.sep, "/")
    try:
        return os.path.relpath(path, directory).replace(os.sep, "/")
    except ValueError:  # another drive
        return path.replace(os.sep, "/")


def ancestors(directory: str) -> Iterator[str]:
    """`directory`, then each folder above it."""
    while True:
        yield directory
        above = parent(directory)
        if above == directory:
            return
        directory = above


def repository_root(directory: str) -> str | None:
    return next((d for d in ancestors(directory) if os.path.lexists(join(d, ".git"))), None)
