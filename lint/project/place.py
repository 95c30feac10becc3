"""Define a place in a file that a report can point at."""

from lclint.project.document import Document
from lclint.project.entry import KeyPath, Span
from lclint.project.paths import relative
from lclint.structs import Struct


class Place(Struct, frozen=True):
    """The key at `path`; with `inner`, that part of its string, or with no path, of the file."""

    document: Document
    path: KeyPath = ()
    inner: Span | None = None
    label: str = ""

    def span(self) -> Span:
        if self.inner is None:
            return self.document.span_of_key(self.path)
        return self.document.span_in_string(self.path, self.inner) if self.path else self.inner

    def position(self) -> tuple[int, int]:
        return self.document.position(self.span().start)

    @property
    def line(self) -> int:
        return self.position()[0]

    def is_not_before(self, other: "Place") -> bool:
        """True if it stands in the same file as the other place, at it or further down."""
        return self.document.path == other.document.path and self.span().start >= other.span().start

    def location(self, directory: str) -> str:
        """Return `file:line`, with the path as seen from `directory`."""
        return f"{relative(directory, self.document.path)}:{self.line}"
