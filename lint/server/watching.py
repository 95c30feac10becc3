"""Find the files that can change a finding, and how to notice that one has changed on disk."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress

from lclint.config.config_file import CONFIG_FILES
from lclint.pipelines.repository import pipelines_at
from lclint.pipelines.sources import is_pipeline_file
from lclint.project.files import Files
from lclint.project.package import MANIFEST_NAMES
from lclint.project.paths import ancestors, join
from lclint.project.project import SETTINGS_FILES

_CHECKED_NAMES = CONFIG_FILES.union(MANIFEST_NAMES, SETTINGS_FILES)

Stamps = dict[str, tuple[int, int]]  # by path, the time of the last change and the size


def may_have_findings(path: str) -> bool:
    return os.path.basename(path) in _CHECKED_NAMES or is_pipeline_file(Files(), path)


def stamps_around(paths: Iterable[str]) -> Stamps:
    """Stamp the pipelines, and the files in each folder from a path up to its repository's top."""
    stamps = {}
    for folder in {os.path.dirname(path) for path in paths}:
        for path in _files_around(folder):
            with suppress(OSError):
                status = os.stat(path)
                stamps[path] = status.st_mtime_ns, status.st_size
    return stamps


def _files_around(folder: str) -> Iterator[str]:
    files = Files()
    top = files.repository_root(folder)
    for each in ancestors(folder):
        if top or files.has_any(each, (*MANIFEST_NAMES, *SETTINGS_FILES)):
            yield from pipelines_at(files, each).paths(each)
            yield from filter(files.is_file, (join(each, name) for name in files.children(each)))
        else:  # outside a repository, the folders above may be large and have nothing to do with it
            yield from (join(each, name) for name in CONFIG_FILES)
        if each == top:
            return
