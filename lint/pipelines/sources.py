"""Work out which files hold pipelines, told from their paths alone."""

import os
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Literal

from lclint import limits
from lclint.data import table
from lclint.project.files import Files
from lclint.project.paths import join, resolve
from lclint.regex import Regex

# What a pipeline takes in, or is run with.
_PART = r"(?:\.dockerignore|/action\.ya?ml|\.gitlab-ci\.ya?ml|/\.gitlab/.+\.ya?ml)$"


Format = Literal[
    "github", "gitlab", "dockerfile", "yaml", "compose", "make", "just", "procfile", "strings", "sh"
]

_FORMATS: dict[Format, str] = table("files")["pipeline-formats"]
_FORMAT = Regex(
    "/(?:" + "|".join(f"(?P<{name}>{pattern})" for name, pattern in _FORMATS.items()) + ")$"
).search
_NO_DOCKERFILES = tuple(table("files")["no-dockerfiles"].split())
_FOLDERS = {each: each.partition("/")[0] for each in table("files")["pipeline-folders"].split()}
IMAGE_FOLDERS = ("docker", ".docker", "dockerfiles", "deploy", "build", "infra", "containers")


@lru_cache(maxsize=4096)
def format_of(path: str) -> Format | None:
    match = _FORMAT("/" + "/".join(path.rsplit(os.sep, 3)[-3:]))
    found = next((name for name in _FORMATS if match[name]), None) if match else None
    return None if found == "dockerfile" and path.endswith(_NO_DOCKERFILES) else found


def home_of(path: str) -> str:
    """Return the folder that a file's commands most likely start in."""
    folder = os.path.dirname(path)
    holders = (each for each in _FOLDERS if folder.endswith(os.sep + os.path.normpath(each)))
    return resolve(folder, "../" * len(each.split("/"))) if (each := next(holders, "")) else folder


def paths_in(files: Files, directory: str, is_top: bool) -> list[str]:
    """Return the paths of the files that hold pipelines.

    A CI service reads its files at the top of the repository alone.
    """
    names = files.children(directory)
    listings = [(directory, sorted(names))]
    for folder, top in _FOLDERS.items():
        if top in names:
            inside = resolve(directory, folder)
            listings.append((inside, sorted(files.children(inside))))
    for folder in filter(names.__contains__, IMAGE_FOLDERS):
        inside = join(directory, folder)
        below = (join(inside, name) for name in sorted(files.children(inside)) if "." not in name)
        for each in (inside, *islice(below, limits.PIPELINE_FILES)):
            listings.append(
                (each, sorted(n for n in files.children(each) if format_of(n) == "dockerfile"))
            )
    found: list[str] = []
    unwanted = (None,) if is_top else (None, "github", "gitlab")
    for folder, listed in listings:
        # Only a hidden folder, or one inside it, has a say in a format. Others share their answers.
        start = folder if any(each[:1] == "." for each in folder.split(os.sep)[-2:]) else ""
        wanted = [name for name in listed if format_of(start + os.sep + name) not in unwanted]
        found += (join(folder, name) for name in wanted[: limits.PIPELINE_FILES])
    return found


def is_pipeline_file(files: Files, path: str) -> bool:
    if path.endswith("package.json") or files.is_folder(path):
        return False
    return bool(format_of(path) or re.search(_PART, path.replace(os.sep, "/")))


def pipelines_below(files: Files, directory: str) -> Iterator[str]:
    """Yield the Dockerfiles and workflows below a folder."""
    paths = files.walk(directory)
    return (path for path in paths if format_of(path) in ("github", "gitlab", "dockerfile"))
