"""Read a project's files. All reads go through here, so that a fix can stand in for a file."""

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import Any

from lclint import limits
from lclint.memo import Answer, Memo
from lclint.project.disk import Disk, Kind
from lclint.project.document import Document
from lclint.project.package import MANIFEST_NAMES, Package
from lclint.project.paths import ancestors, join, resolve
from lclint.project.source import ReadError, Source, decode
from lclint.structs import Struct, field, replace


class Revision(Struct, eq=False):
    """The documents that stand in for files on the disk, and what is worked out from them."""

    documents: dict[str, Document] = field(default_factory=dict)
    packages: dict[str, Package] = field(default_factory=dict)
    memo: Memo = field(default_factory=Memo)
    layout: Memo = field(default_factory=Memo)


class Files:
    """The files of one run. All paths are absolute and normalised."""

    def __init__(
        self, disk: Disk | None = None, *, is_committed: Callable[[str], bool] | None = None
    ) -> None:
        # For the files of a commit, this tells its own from those that lie beside them.
        self.is_committed = is_committed
        self._disk = disk or Disk()
        self._show(Revision())
        self._listings: dict[str, dict[str, Kind]] = {}
        self._kinds: dict[str, Kind | None] = {}
        self._documents: dict[str, Document] = {}
        self._unparsed: dict[str, Source] = {}
        self._packages: dict[str, Package | None] = {}
        # This one is for answers that no edit can change, and lasts for the whole run.
        self.lasting = Memo()

    def _show(self, revision: Revision) -> None:
        self._revision = revision
        # For answers about the files as they now stand. Any edit starts a new one.
        self.memo = revision.memo
        # For answers that read no script. It outlives an edit of scripts.
        self.layout = revision.layout

    def has(self, directory: str, name: str) -> bool:
        listing = self._listings.get(directory)
        if listing is None:
            return self.exists(join(directory, name))
        edits = self._revision.documents
        return name in listing or (bool(edits) and join(directory, name) in edits)

    def has_any(self, directory: str, names: Iterable[str]) -> bool:
        return any(self.has(directory, name) for name in names)

    def exists(self, path: str) -> bool:
        return self._kind(path) is not None

    def is_file(self, path: str) -> bool:
        return self._target_kind(path) == "file"

    def is_folder(self, path: str) -> bool:
        return self._target_kind(path) == "folder"

    def is_link(self, path: str) -> bool:
        return self._kind(path) == "link"

    def is_on_disk(self, path: str) -> bool:
        """True unless the disk surely lacks the path. A closed folder may hide it."""
        try:
            return self._disk.kind(path, follows_links=False) is not None
        except PermissionError:
            return True

    def real_path(self, path: str) -> str:
        return self._disk.real_path(path)

    def _kind(self, path: str) -> Kind | None:
        if path in self._revision.documents:
            return "file"
        if path not in self._kinds:
            folder, _, name = path.rpartition(os.sep)
            listed = self._listings[folder].get(name) if folder in self._listings else None
            self._kinds[path] = listed or self._ask_kind(path, follows_links=False)
        return self._kinds[path]

    def _target_kind(self, path: str) -> Kind | None:
        kind = self._kind(path)
        return self._ask_kind(path, follows_links=True) if kind == "link" else kind

    def _ask_kind(self, path: str, *, follows_links: bool) -> Kind | None:
        try:
            return self._disk.kind(path, follows_links=follows_links)
        except PermissionError:
            return None

    def listing(self, directory: str) -> Mapping[str, Kind]:
        """Return what a folder on the disk holds. Raise ReadError if it cannot be listed."""
        if directory not in self._listings:
            if directory.count(os.sep) > limits.FOLDER_DEPTH:
                raise ReadError(f"it is more than {limits.FOLDER_DEPTH} folders deep")
            self._listings[directory] = self._disk.children(directory)
        return self._listings[directory]

    def children(self, directory: str) -> Mapping[str, Kind]:
        """Return the folder's listing, which is empty if it cannot be read."""
        try:
            return self.listing(directory)
        except ReadError:
            return {}

    def walk(self, directory: str) -> Iterator[str]:
        """Yield all paths below a folder but those of folders. Links are not followed."""
        pending = [directory]
        while pending:
            folder = pending.pop()
            for name, kind in sorted(self.children(folder).items()):
                if kind == "folder":
                    pending.append(join(folder, name))
                else:
                    yield join(folder, name)

    def glob(self, directory: str, pattern: str) -> Iterator[str]:
        """Yield the paths that match a pattern. No wildcard crosses a `/`."""
        part, _, rest = pattern.partition("/")
        if any(wildcard in part for wildcard in "*?["):
            names = sorted(name for name in self.children(directory) if fnmatchcase(name, part))
            paths = [join(directory, name) for name in names]
        else:
            paths = [path for path in [resolve(directory, part)] if self.exists(path)]
        for path in paths:
            if not rest:
                yield path
            elif self.is_folder(path):
                yield from self.glob(path, rest)

    def repository_root(self, directory: str) -> str | None:
        """Return the top of the git checkout that the folder lies in, if there is one."""
        return next((each for each in ancestors(directory) if self.has(each, ".git")), None)

    def read(self, path: str, limit: int = limits.FILE_BYTES, *, head: bool = False) -> bytes:
        """Return a file's bytes, or raise ReadError. With `head`, a long file is cut short."""
        if edited := self._revision.documents.get(path):
            return edited.source.encode()
        return self._disk.read(path, limit, head=head)

    def text(self, path: str, limit: int = limits.HINT_BYTES) -> str:
        """Return the start of a file that is only a hint, or nothing if it cannot be read."""
        try:
            return decode(self.read(path, limit, head=True)).text
        except ReadError:
            return ""

    def source(self, path: str) -> Source:
        """Return a file's unparsed text. It is the same object until the file is edited."""
        document = self._revision.documents.get(path) or self._documents.get(path)
        if document and (document.text or not document.problem):
            return document.source
        if path not in self._unparsed:
            self._unparsed[path] = decode(self.read(path))
        return self._unparsed[path]

    def document(self, directory: str, name: str) -> Document | None:
        return self.document_at(join(directory, name)) if self.has(directory, name) else None

    def document_at(self, path: str) -> Document:
        """Return the parsed file. If it is missing, the document's `problem` says so."""
        document = self._revision.documents.get(path) or self._documents.get(path)
        if document is None:
            try:
                document = Document(path, self.source(path))
            except ReadError as error:
                document = Document(path, Source(""), error)
            self._documents[path] = document
        return document

    def package(self, directory: str) -> Package | None:
        if edited := self._revision.packages.get(directory):
            return edited
        if directory not in self._packages:
            self._packages[directory] = self._read_package(directory)
        return self._packages[directory]

    def _read_package(self, directory: str) -> Package | None:
        for name in MANIFEST_NAMES:
            if document := self.document(directory, name):
                return Package(directory, document)
        return None

    def put(self, document: Document) -> None:
        """From now on, read `document` in place of the file at its path."""
        revision, (directory, name) = self._revision, os.path.split(document.path)
        old = self.document(directory, name) if name in MANIFEST_NAMES else None
        if old is None or old.data | {"scripts": None} != document.data | {"scripts": None}:
            revision.layout = Memo()
        revision.documents[document.path] = document
        revision.memo = Memo()
        self._show(revision)
        if name in MANIFEST_NAMES and (package := self._read_package(directory)):
            revision.packages[directory] = package

    @contextmanager
    def trying(self, documents: Iterable[Document]) -> Iterator[None]:
        """Put the documents in place for the length of a block."""
        revision, memos = self._revision, (self.memo, self.layout)
        earlier: list[tuple[dict[str, Any], str, object]] = []
        for document in documents:
            path, directory = document.path, os.path.dirname(document.path)
            earlier.append((revision.documents, path, revision.documents.get(path)))
            earlier.append((revision.packages, directory, revision.packages.get(directory)))
            self.put(document)
        try:
            yield
        finally:
            revision.memo, revision.layout = memos
            self._show(revision)
            for table, key, value in reversed(earlier):
                if value is None:
                    table.pop(key, None)
                else:
                    table[key] = value

    def snapshot(self) -> "Snapshot":
        now = self._revision
        return Snapshot(self, replace(now, documents={**now.documents}, packages={**now.packages}))

    @contextmanager
    def as_of(self, revision: Revision) -> Iterator[None]:
        """Show the files as they stood at an earlier revision, for the length of a block."""
        now = self._revision
        self._show(revision)
        try:
            yield
        finally:
            self._show(now)


class Snapshot:
    """The files at one moment. Its answers are the same whenever they are first asked for."""

    def __init__(self, files: Files, revision: Revision) -> None:
        self._files = files
        self._revision = revision

    @property
    def is_current(self) -> bool:
        """True if no file has been edited since."""
        return self._files.memo is self._revision.memo

    def ask(self, question: Callable[..., Answer], *arguments: Hashable) -> Answer:
        """Return `question(*arguments)`, worked out once on the files as they stood."""
        memo = self._revision.memo
        if memo is self._files.memo:
            return memo.ask(question, *arguments)
        with self._files.as_of(self._revision):
            return memo.ask(question, *arguments)
