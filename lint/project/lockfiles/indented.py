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


def entries_naming(text: str, names: Collection[str], also_at: Iterable[int] = ()) -> str:
    """Return the entries that mention a package, or that hold an offset.

    Blank lines part entries.
    """
    offsets = [*also_at, *(each for name in names for each in _offsets_of(f"{name}@", text))]
    starts = sorted({max(text.rfind("\n\n", 0, each + 1), 0) for each in offsets})
    return "\n".join(text[start : _end_of_entry(text, start + 1)].lstrip("\n") for start in starts)


def _offsets_of(word: str, text: str) -> Iterator[int]:
    """Yield the first offset of the word in each entry."""
    offset = 0
    while (offset := text.find(word, offset)) >= 0:
        yield offset
        offset = _end_of_entry(text, offset) + 1


def _end_of_entry(text: str, offset: int) -> int:
    end = text.find("\n\n", offset)
    return len(text) if end < 0 else end


def _unquoted(text: str) -> str:
    return text.replace('"', "").replace("'", "")
