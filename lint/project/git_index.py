"""Read which paths git's index holds, in versions 2 to 4 of its format (gitformat-index)."""

from bisect import bisect_left
from functools import cached_property

_VERSIONS = {b"DIRC\0\0\0\2": 2, b"DIRC\0\0\0\3": 3, b"DIRC\0\0\0\4": 4}
_STAT_BYTES = 40
_ID_BYTES = (20, 32)  # SHA-1 or SHA-256; the file does not say which
_EXTENDED, _NAME_LENGTH = 0x4000, 0xFFF


class GitIndex:
    def __init__(self, content: bytes) -> None:
        self._content = content
        self._version = _VERSIONS.get(content[:8])

    def holds(self, path: bytes) -> bool | None:
        """True if an entry is the path or lies below it. None if the index cannot be read."""
        # These versions spell each path out, so most questions need no entry to be parsed.
        if self._version in (2, 3) and path not in self._content:
            return False
        if (paths := self._paths) is None:
            return None
        after = bisect_left(paths, path + b"/")
        is_folder = after < len(paths) and paths[after].startswith(path + b"/")
        return is_folder or bisect_left(paths, path) < bisect_left(paths, path + b"\0")

    @cached_property
    def _paths(self) -> list[bytes] | None:
        readings = map(self._read, _ID_BYTES if self._version else ())
        return next((each for each in readings if each is not None), None)

    def _read(self, id_bytes: int) -> list[bytes] | None:
        """Return the paths, which git keeps sorted, or None if ids of this size do not fit."""
        content, paths, path, start = self._content, [], b"", 12
        try:
            for _ in range(int.from_bytes(content[8:12])):
                at = start + _STAT_BYTES + id_bytes
                flags = content[at] << 8 | content[at + 1]
                at += 4 if flags & _EXTENDED else 2
                if self._version == 4:  # a path is the one before it, less some bytes, plus an end
                    dropped = content[at] & 0x7F
                    while content[at] & 0x80 and dropped <= len(path):
                        at += 1
                        dropped = (dropped + 1) << 7 | content[at] & 0x7F
                    start = content.index(0, at + 1) + 1
                    path = path[: len(path) - dropped] + content[at + 1 : start - 1]
                else:  # null bytes fill the entry up to a multiple of eight
                    path = content[at : content.index(0, at)]
                    start += (at + len(path) - start + 8) & ~7
                if not path or len(path) != flags & _NAME_LENGTH:
                    return None
                paths.append(path)
        except (IndexError, ValueError):
            return None
        return paths
