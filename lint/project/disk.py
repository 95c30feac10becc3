"""Hold the system calls behind `Files`. No other code reads a project's files from the disk."""

import os
import stat
from typing import Literal

from lclint.project.source import ReadError, too_large

Kind = Literal["file", "folder", "link", "other"]
# Without O_NONBLOCK, opening a FIFO waits for a writer.
_OPEN_FLAGS = os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
_JUNCTION_TAG = 0xA0000003  # stat.IO_REPARSE_TAG_MOUNT_POINT, which only Windows defines
_KINDS: dict[int, Kind] = {stat.S_IFREG: "file", stat.S_IFDIR: "folder", stat.S_IFLNK: "link"}


class Disk:
    def kind(self, path: str, *, follows_links: bool) -> Kind | None:
        """Return what is at the path, or None if nothing is. Raise PermissionError if unknown."""
        try:
            status = os.stat(path, follow_symlinks=follows_links)
        except PermissionError:
            raise
        except (OSError, ValueError):
            return None
        return "link" if _is_junction(status) else _KINDS.get(stat.S_IFMT(status.st_mode), "other")

    def children(self, directory: str) -> dict[str, Kind]:
        """Return each name in a folder with its kind. Raise ReadError if it cannot be listed."""
        try:
            with os.scandir(directory) as scan:
                return {
                    each.name: "file" if each.is_file(follow_symlinks=False) else _kind_of(each)
                    for each in scan
                }
        except OSError as error:
            raise ReadError(error.strerror or "input/output error") from None
        except ValueError:
            raise ReadError("its name is not valid") from None

    def read(self, path: str, limit: int, *, head: bool) -> bytes:
        """Return a regular file's bytes. One above `limit` is refused, or with `head` cut there."""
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
            if os.path.isdir(path):  # Windows refuses to open a folder
                raise ReadError("it is not a regular file") from None
            raise ReadError((error.strerror or "input/output error").lower()) from None

    def real_path(self, path: str) -> str:
        return os.path.realpath(path)


def _is_junction(status: os.stat_result) -> bool:
    """True for Windows's own kind of link to a folder, which package managers make there."""
    return getattr(status, "st_reparse_tag", 0) == _JUNCTION_TAG


def _kind_of(child: os.DirEntry[str]) -> Kind:
    """Return the kind of an entry that is no file."""
    if child.is_dir(follow_symlinks=False):
        is_link = os.name == "nt" and _is_junction(child.stat(follow_symlinks=False))
        return "link" if is_link else "folder"
    return "link" if child.is_symlink() else "other"
