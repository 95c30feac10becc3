"""Which releases of Node.js a project asks for, and the npm that comes with them."""

import re
from collections.abc import Iterator

from lclint.project.detection import Sign
from lclint.project.files import ancestors, join, repository_root
from lclint.project.place import Place
from lclint.project.project import Project
from lclint.project.source import read_text
from lclint.regex import Regex

# The npm majors that the releases of each Node.js major have shipped with. Older ones count as 14.
_BUNDLED_NPM = {
    14: (6,),
    15: (7,),
    16: (7, 8),
    17: (8,),
    18: (8, 9, 10),
    19: (8, 9),
    20: (9, 10),
    21: (10,),
    22: (10,),
    23: (10,),
    24: (11,),
    25: (11,),
}
_OLDEST, _NEWEST = min(_BUNDLED_NPM), max(_BUNDLED_NPM)
LTS_NAMES = {"boron": 6, "carbon": 8, "dubnium": 10, "erbium": 12, "fermium": 14, "gallium": 16}
LTS_NAMES |= {"hydrogen": 18, "iron": 20, "jod": 22, "krypton": 24}
_VERSION_FILES = (".nvmrc", ".node-version", ".tool-versions")
_COMPARATOR = Regex(r"([<>]=?|-\s)?[\s^~=v]*(\d{1,3})((?:\.[\dxX*]+)*)\S*")


def bundled_npm(node: str) -> str:
    """The range of npm for a version or range of Node.js; empty where that says nothing."""
    node = str(LTS_NAMES.get(node.strip().lower().removeprefix("lts/"), node))[:256]
    majors: set[int] = set()
    is_open = False
    for alternative in node.split("||"):
        if (bounds := _bounds(alternative)) is None:
            return ""
        lowest, highest = (max(each, _OLDEST) for each in bounds)
        is_open = is_open or highest > _NEWEST
        for major in range(min(lowest, _NEWEST), min(highest, _NEWEST) + 1):
            majors.update(_BUNDLED_NPM[major])
    if is_open:
        return f">={min(majors)}"
    return " || ".join(map(str, sorted(majors)))


def _bounds(comparators: str) -> tuple[int, int] | None:
    """The lowest and highest major. The semver library's import would cost a tenth of a run."""
    found = _COMPARATOR.findall(comparators)
    lowest, highest = 0, _NEWEST + 1
    for operator, major, rest in found:
        if operator.startswith(("<", "-")):
            highest = int(major) - (operator == "<" and not rest.strip(".0"))
        else:
            lowest = int(major)
            highest = highest if operator else lowest
    return (lowest, highest) if found else None


def node_signs(project: Project) -> Iterator[Sign]:
    """As signs of npm's version: what contributors use first, then what the package supports."""
    top = repository_root(project.directory) or project.directory
    for folder in ancestors(project.directory):
        for name in _VERSION_FILES:
            if project.files.has(folder, name):
                text = read_text(path := join(folder, name))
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
