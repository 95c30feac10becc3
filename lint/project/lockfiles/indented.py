"""Read the nested `key: value` lines that Yarn and pnpm write.

A YAML library would take minutes over a large lockfile, and Yarn 1's format is not YAML.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from lclint.project.source import ReadError
from lclint.regex import Regex

_LINE = Regex(r"""( *+)((?:"[^"]*+"|'[^']*+'|[^\s"':,]++|:(?=\S)|, ?)++):? *+(.*)""")


def parse_indented(text: str) -> dict[str, Any]:
    """Parse a lockfile's indented text.

    Values stay text. Of several documents, the last one counts.
    """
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
            value = f" {value}".partition(" #")[0].strip()  # without a comment
            while open_tables[-1][0] >= indent:
                open_tables.pop()
            child: dict[str, Any] = {}
            open_tables[-1][1][key] = child if value in ("", "{}") else _unquoted(value)
            open_tables.append((indent, child))
    return root


def entries_naming(text: str, names: Collection[str]) -> str:
    return entries_at(text, offsets_of(names, text))


def entries_at(text: str, offsets: Iterable[int]) -> str:
    """Return the entries that hold the offsets. Blank lines part entries."""
    starts = sorted({max(text.rfind("\n\n", 0, each + 1), 0) for each in offsets})
    return "\n".join(text[start : _end_of_entry(text, start + 1)].lstrip("\n") for start in starts)


def offsets_of(names: Collection[str], text: str) -> Iterator[int]:
    """Yield where each entry first mentions each of the packages."""
    for name in names:
        offset = 0
        while (offset := text.find(f"{name}@", offset)) >= 0:
            yield offset
            offset = _end_of_entry(text, offset) + 1


def _end_of_entry(text: str, offset: int) -> int:
    end = text.find("\n\n", offset)
    return len(text) if end < 0 else end


def _unquoted(text: str) -> str:
    return text.replace('"', "").replace("'", "")
