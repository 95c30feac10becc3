"""Which of the paths that a user names are about pipelines."""

import os
import re
from collections.abc import Iterator

from lclint.pipelines.sources import format_of
from lclint.project.files import Files

# What a pipeline takes in, or is run with.
_PART = r"(?:\.dockerignore|/action\.ya?ml|\.gitlab-ci\.ya?ml|/\.gitlab/.+\.ya?ml)$"


def is_pipeline_file(files: Files, path: str) -> bool:
    if path.endswith("package.json") or files.is_folder(path):
        return False
    return bool(format_of(path) or re.search(_PART, path.replace(os.sep, "/")))


def pipelines_below(files: Files, directory: str) -> Iterator[str]:
    """Dockerfiles and workflows only."""
    paths = files.walk(directory)
    return (path for path in paths if format_of(path) in ("github", "gitlab", "dockerfile"))
