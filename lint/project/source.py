"""Read a file's bytes as text, in a way that gives the same bytes back."""

import codecs

from lclint.structs import Struct

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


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


def too_large(limit: int) -> ReadError:
    return ReadError(f"it is larger than lclint's limit of {limit // 1024:,} KiB")


def offset_of_line(text: str, line: int) -> int:
    return sum(len(each) + 1 for each in text.split("\n")[: line - 1])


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


def _announced_encoding(raw: bytes) -> tuple[bytes, str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return mark, encoding
    if raw[:2].count(0) == 1:
        return b"", "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return b"", "utf-8"
