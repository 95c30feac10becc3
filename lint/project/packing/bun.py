"""Work out what `bun pm pack` packs.

Its ignore files work as git's do, and its patterns mind the case.
"""

import posixpath
import re
from itertools import pairwise

from lclint.project import globs
from lclint.project.packing.layout import Layout


def packs_as_bun(layout: Layout) -> bool:
    if layout.path in layout.with_bin_folder().entry_points("bin"):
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
    """True if a walk from `start` reaches the file.

    A rule is a folder and a line of its ignore file.
    """
    way = ["", *layout.prefixes]
    for folder, path in pairwise(way[way.index(start) :]):
        rules = [*rules, *((folder, line) for line in layout.lines_in(folder))]
        is_folder = path != layout.path
        found = [i for i, rule in enumerate(rules) if _matches(rule, path, is_folder=is_folder)]
        if found and not rules[found[-1]][1].startswith("!"):
            # Unlike git, Bun enters an ignored folder for a later `!` line with the file's path.
            later = (each for each in rules[found[-1] :] if re.match(r"!.*/.", each[1]))
            if not any(_matches(each, layout.path, is_folder=False) for each in later):
                return False
    return True


def _matches(rule: tuple[str, str], path: str, *, is_folder: bool) -> bool:
    base, line = rule
    return _applies(line.lstrip("!"), posixpath.relpath(path, base or "."), is_folder)


def _applies(pattern: str, path: str, is_folder: bool) -> bool:
    if pattern.endswith("/") and not is_folder:
        return False
    pattern = pattern.removesuffix("/")
    subject = path if "/" in pattern else path.rpartition("/")[2]
    return bool(pattern and globs.matcher(pattern.removeprefix("/"), dot=True)(subject))
