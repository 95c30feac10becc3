"""Whether a file is packed into a package's tarball."""

import posixpath
import re

from lclint.project import globs
from lclint.project.files import Files, join, resolve
from lclint.project.gitignore import IgnoreList
from lclint.project.package import Package, strings
from lclint.project.source import read_text

_ALWAYS_PACKED = re.compile(r"(?i)package\.json|(?:readme|licen[cs]e|copying)(?:\..*)?").fullmatch


def left_out_by(files: Files, package: Package, path: str) -> str:
    """What keeps `path`, relative to the package, out of the tarball; nothing if it is packed."""
    if _ALWAYS_PACKED(path) or path in _entry_points(package):
        return ""
    listed = package.data.get("files")
    if isinstance(listed, list):
        verdicts = [not each.startswith("!") for each in strings(listed) if _lists(each, path)]
        return "" if verdicts and verdicts[-1] else "`files`"
    folders = path.split("/")[:-1]
    for depth in range(len(folders), -1, -1):
        folder = resolve(package.directory, "/".join(folders[:depth]))
        name = next((n for n in (".npmignore", ".gitignore") if files.has(folder, n)), None)
        if name:
            patterns = IgnoreList(read_text(join(folder, name)).splitlines())
            verdict = patterns.verdict("/".join(path.split("/")[depth:]))
            if verdict is not None:
                return "/".join([*folders[:depth], name]) if verdict else ""
    return ""


def _entry_points(package: Package) -> set[str]:
    named = [package.data.get(field) for field in ("main", "browser", "bin")]
    paths = {
        posixpath.normpath(each) for each in strings([*named, *package.mapping("bin").values()])
    }
    return paths | {f"{path}.js" for path in paths}


def _lists(entry: str, path: str) -> bool:
    pattern = posixpath.normpath(entry.lstrip("!").lstrip("/") or ".")
    parts = path.split("/")
    candidates = ["/".join(parts[:depth]) for depth in range(1, len(parts) + 1)]
    if "/" not in pattern and not globs.is_literal(pattern):
        candidates += parts  # some managers match such a pattern at any depth
    return pattern == "." or any(map(globs.matcher(pattern, dot=True), candidates))
