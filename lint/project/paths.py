"""Compute with absolute, normalised paths. Nothing here touches the disk."""

import os
from functools import lru_cache


def join(directory: str, name: str) -> str:
    """Do `os.path.join` for a normalised folder and one name, at a fraction of the cost."""
    return directory + name if directory[-1] == os.sep else directory + os.sep + name


def parent(path: str) -> str:
    """Do `os.path.dirname` for a normalised path, at a fraction of the cost."""
    head = path.rpartition(os.sep)[0]
    return head if head and os.sep == "/" else os.path.dirname(path)


@lru_cache(maxsize=8192)
def resolve(directory: str, path: str) -> str:
    path = path.replace("\0", "")
    is_plain = directory[-1:] not in "/\\" and path[:1] not in "/\\" and ":" not in path
    return os.path.normpath(f"{directory}/{path}" if is_plain else os.path.join(directory, path))


def is_within(directory: str, path: str) -> bool:
    return path == directory or path.startswith(join(directory, ""))


@lru_cache(maxsize=8192)
def relative(directory: str, path: str) -> str:
    """Return `path` from `directory`, with `/` on every system."""
    inside = join(directory, "")
    if path.startswith(inside):
        return path[len(inside) :].replace(os.sep, "/")
    try:
        return os.path.relpath(path, directory).replace(os.sep, "/")
    except ValueError:  # another drive
        return path.replace(os.sep, "/")


def ancestors(directory: str) -> tuple[str, ...]:
    """Return `directory`, then each folder above it."""
    above = parent(directory)
    return (directory,) if above == directory else (directory, *_from_folder_up(above))


@lru_cache(maxsize=1024)  # many paths share a folder
def _from_folder_up(folder: str) -> tuple[str, ...]:
    found = [folder]
    while (above := parent(found[-1])) != found[-1]:
        found.append(above)
    return tuple(found)
