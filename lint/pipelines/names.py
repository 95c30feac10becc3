"""Which of the paths that a user names are about pipelines."""

import os
import re

from lclint.pipelines.sources import format_of

# What a pipeline takes in, or is run with.
_PART = r"(?:\.dockerignore|/action\.ya?ml|\.gitlab-ci\.ya?ml|/\.gitlab/.+\.ya?ml)$"


def is_pipeline_file(path: str) -> bool:
    if path.endswith("package.json") or os.path.isdir(path):
        return False
    return bool(format_of(path) or re.search(_PART, path.replace(os.sep, "/")))


def holds_pipelines(directory: str) -> bool:
    return any(
        format_of(os.path.join(folder, name)) in ("github", "gitlab", "dockerfile")
        for folder, _, names in os.walk(directory)
        for name in names
    )
