"""What `bun pm pack` packs. Its ignore files work as git's do, and its patterns mind the case."""

import posixpath

from lclint.project import globs
from lclint.project.packing.layout import Layout


def packs_as_bun(layout: Layout) -> bool:
    if layout.path in layout.entry_points("bin") or layout.is_in_bin_folder():
        return True
    if layout.listed is None:
        return _is_reached(layout, "", [])
    entries = [each.replace("./", "", each.startswith(("./", "!./"))) for each in layout.listed]
    exclusions = [("", each[1:]) for each in entries if each.startswith("!")]
    for path in layout.prefixes:
        found = [e for e in entries if _applies(f"/{e.lstrip('!/')}", path, path != layout.path)]
        if found and not any(each.startswith("!") for each in found):
            return path == layout.path or _is_reached(layout, path, exclusions)
    return False


def _is_reached(layout: Layout, start: str, rules: list[tuple[str, str]]) -> bool:
    """From the folder `start`. A rule is a folder and a line of its ignore file."""
    way = ["", *layout.prefixes]
    for folder, path in zip(way[way.index(start) :], way[way.index(start) + 1 :], strict=False):
        rules = [*rules, *((folder, line) for line in layout.lines_in(folder))]
        found = [
            line
            for base, line in rules
            if _applies(line.lstrip("!"), posixpath.relpath(path, base or "."), path != layout.path)
        ]
        if found and not found[-1].startswith("!") and not _is_taken_back(layout, path, rules):
            return False
    return True


def _is_taken_back(layout: Layout, folder: str, rules: list[tuple[str, str]]) -> bool:
    """Unlike git, Bun enters an ignored folder for a `!` line with `**` that names the file."""
    return folder != layout.path and any(
        line.startswith("!")
        and "**/" in line
        and _applies(line[1:], posixpath.relpath(layout.path, base or "."), False)
        for base, line in rules
    )


def _applies(pattern: str, path: str, is_folder: bool) -> bool:
    if pattern.endswith("/") and not is_folder:
        return False
    pattern = pattern.removesuffix("/")
    subject = path if "/" in pattern else path.rpartition("/")[2]
    return bool(pattern and globs.matcher(pattern.removeprefix("/"), dot=True)(subject))
