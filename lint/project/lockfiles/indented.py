"""The nested `key: value` lines that Yarn and pnpm write.

A YAML library would take minutes over a large lockfile, and Yarn 1's format is not YAML.
"""

from typing import Any

from lclint.project.source import ReadError
from lclint.regex import Regex

_LINE = Regex(r"""( *+)((?:"[^"]*+"|'[^']*+'|[^\s"':,]++|:(?=\S)|, ?)++):? *+(.*)""")


def parse_indented(text: str) -> dict[str, Any]:
    """Values stay text. Of several documents, the last one counts."""
    root: dict[str, Any] = {}
    open_tables = [(-1, root)]
    offset = 0
    for line in text.split("\n"):
        start, offset, content = offset, offset + len(line) + 1, line.strip()
        # YAML writes a key of more than 1,024 characters as `? key`, and its value after `:`.
        if content.startswith("? "):
            line = line.replace("? ", "", 1)
        elif content == ":" or content.startswith(": "):
            line = line.replace(":", " ", 1)
            content = "" if content == ": {}" else line.strip()
        if content == "---":
            root = {}
            open_tables = [(-1, root)]
        elif content.startswith(("<<<<<<<", ">>>>>>>")):
            raise ReadError("it holds merge-conflict markers", start)
        elif content and content[0] not in "#-" and (match := _LINE.match(line.rstrip())):
            indent, key, value = len(match[1]), _unquoted(match[2]), match[3]
            while open_tables[-1][0] >= indent:
                open_tables.pop()
            child: dict[str, Any] = {}
            open_tables[-1][1][key] = child if value in ("", "{}") else _unquoted(value)
            open_tables.append((indent, child))
    return root


def _unquoted(text: str) -> str:
    return text.replace('"', "").replace("'", "")
