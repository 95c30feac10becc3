"""Work out which versions of Node.js a project asks for, and the npm that comes with them."""

import re
from collections.abc import Iterator
from functools import lru_cache

from lclint.data import table
from lclint.project.detection import Sign
from lclint.project.paths import ancestors, join
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.regex import Regex

_VERSION_FILES = (".nvmrc", ".node-version", ".tool-versions")
_COMPARATOR = Regex(r"([<>]=?|-\s)?[\s^~=v]*(\d{1,3})((?:\.[\dxX*]+)*)\S*")


@lru_cache(maxsize=256)
def bundled_npm(node: str) -> str:
    """Return the range of npm for a version or range of Node.js, or nothing if it is unknown."""
    bundled = {int(major): npm for major, npm in table("images")["bundled-npm"].items()}
    oldest, newest = min(bundled), max(bundled)
    node = _in_numbers(node)
    majors: set[int] = set()
    is_open = False
    for alternative in node.split("||"):
        if (bounds := _bounds(alternative, newest)) is None:
            return ""
        lowest, highest = (max(each, oldest) for each in bounds)
        is_open = is_open or highest > newest
        for major in range(min(lowest, newest), min(highest, newest) + 1):
            majors.update(bundled[major])
    if is_open:
        return f">={min(majors)}"
    return " || ".join(map(str, sorted(majors)))


def node_version(node: str) -> tuple[int, ...]:
    """Return the numbers that `22`, `22.11.x` or `lts/jod` fixes, and none for a range."""
    found = re.fullmatch(r"v?(\d{1,3}(?:\.\d{1,3})*)(?:\.[xX*])*", _in_numbers(node).strip())
    return tuple(map(int, found[1].split("."))) if found else ()


def _in_numbers(node: str) -> str:
    name = node.strip().lower().removeprefix("lts/") if node.strip() != "*" else ""
    return str(table("images")["node-names"].get(name, node))[:256]


def _bounds(comparators: str, newest: int) -> tuple[int, int] | None:
    """Return the lowest and highest major.

    The semver library's import would cost a tenth of a run.
    """
    found = _COMPARATOR.findall(comparators)
    lowest, highest = 0, newest + 1
    for operator, major, rest in found:
        if operator.startswith(("<", "-")):
            highest = int(major) - (operator == "<" and not rest.strip(".0"))
        else:
            lowest = int(major)
            highest = highest if operator else lowest
    return (lowest, highest) if found else None


def node_signs(project: Project) -> Iterator[Sign]:
    """Yield signs of npm's version: what contributors use first, then what the package supports."""
    top = project.checkout.top
    for folder in ancestors(project.directory):
        for name in _VERSION_FILES:
            if project.files.has(folder, name):
                text = project.files.text(path := join(folder, name))
                prefix = r"node(?:js)?[ \t]+" if name == ".tool-versions" else r"[ \t]*"
                if found := re.search(rf"(?m)^{prefix}([\w./*]+)", text):
                    yield Sign("npm", bundled_npm(found[1]), name, path)
        if folder == top:
            break
    root = project.root
    for field in ("volta", "engines"):
        if root and isinstance(node := root.document.get(field, "node"), str):
            place = Place(root.document, (field, "node"))
            yield Sign("npm", bundled_npm(node), f"{field}.node", place)
