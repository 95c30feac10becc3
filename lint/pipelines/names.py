"""Which of the paths that a user names are about pipelines."""

import os
import re
from collections.abc import Iterator

from lclint.pipelines.sources import format_of

# What a pipeline takes in, or is run with.
_PART = r"(?:\.dockerignore|/action\.ya?ml|\.gitlab-ci\.ya?ml|/\.gitlab/.+\.ya?ml)$"


def is_pipeline_file(path: str) -> bool:
    if path.endswith("package.json") or os.path.isdir(path):
        return False
    return bool(format_of(path) or re.search(_PART, path.replace(os.sep, "/")))


def pipelines_below(directory: str) -> Iterator[str]:
    """Dockerfiles and workflows only."""
    paths = (os.path.join(at, name) for at, _, names in os.walk(directory) for name in names)
    return (path for path in paths if format_of(path) in ("github", "gitlab", "dockerfile"))
