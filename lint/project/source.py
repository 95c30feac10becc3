"""A file's bytes as text, in a way that gives the same bytes back."""

import codecs
import os
import stat

from lclint import limits
from lclint.structs import Struct

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Without O_NONBLOCK, opening a FIFO waits for a writer.
_OPEN_FLAGS = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)


class ReadError(Exception):
    """A file cannot be read or parsed. `cause` never quotes the file: it may hold a token."""

    def __init__(self, cause: str, offset: int = 0) -> None:
        super().__init__(cause)
        self.cause = cause
        self.offset = offset


class Source(Struct, frozen=True):
    text: str
    encoding: str = "utf-8"
    mark: bytes = b""

    def encode(self) -> bytes:
        return self.mark + self.text.encode(self.encoding)


def read_bytes(path: str, limit: int = limits.FILE_BYTES, *, head: bool = False) -> bytes:
    """A regular file's bytes. A file above `limit` is refused, or with `head` cut there."""
    try:
        descriptor = os.open(path, _OPEN_FLAGS)
        try:
            status = os.fstat(descriptor)
            if not stat.S_ISREG(status.st_mode):
                raise ReadError("it is not a regular file")
            if status.st_size > limit and not head:
                raise too_large(limit)
            return os.read(descriptor, min(status.st_size, limit))
        finally:
            os.close(descriptor)
    except OSError as error:
        raise ReadError((error.strerror or "input/output error").lower()) from None


def too_large(limit: int) -> ReadError:
    return ReadError(f"it is larger than lclint's limit of {limit // 1024:,} KiB")


def decode(raw: bytes) -> Source:
    if raw.isascii() and b"\0" not in raw[:2]:
        return Source(raw.decode())
    mark, encoding = _announced_encoding(raw)
    body = raw[len(mark) :]
    try:
        return Source(body.decode(encoding), encoding, mark)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ReadError(f"it is not valid {encoding.upper()}") from None
    # A code page cannot be told from its bytes. These two keep ASCII and lose no byte.
    try:
        return Source(body.decode("cp1252"), "cp1252", mark)
    except UnicodeDecodeError:
        return Source(body.decode("latin-1"), "latin-1", mark)


def read_text(path: str, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file that is only a hint; empty where it cannot be read."""
    try:
        return decode(read_bytes(path, limit, head=True)).text
    except ReadError:
        return ""


def _announced_encoding(raw: bytes) -> tuple[bytes, str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return mark, encoding
    if raw[:2].count(0) == 1:
        return b"", "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return b"", "utf-8"
