"""Parse YAML into data, and on request into spans, within limits that stop alias bombs.

The tree of nodes is built here from the parser's events, since the library's own composer recurses
in C, and deep enough nesting would crash the process.
"""

import re
import warnings
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, Literal

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from lclint import limits
from lclint.project.entry import Entry, KeyPath, Span
from lclint.project.json_syntax import too_deep
from lclint.project.source import ReadError, too_large
from lclint.regex import Regex
from lclint.structs import Struct, replace

try:
    from _ruamel_yaml import CParser
except ImportError:  # it has no wheel for some platforms, such as Windows on arm64
    CParser = None

# YAML forbids most of these, and the C parser would take the others for line breaks or skip them.
_ODD_CHARACTERS = "[\x7f-\x9f\u2028\u2029\ufeff]"
# The parser quotes what it found, which may be a token. Its own terms and one character may stay.
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_HARMLESS_QUOTE = r".(?:\\?.|<[a-z ]+>|[-.]{3})."
_CONSTANTS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_NUMBER = Regex(r"[-+]?[0-9]{1,100}(\.[0-9]*)?([eE][-+]?[0-9]+)?").fullmatch


class Node(Struct, frozen=True):
    kind: Literal["plain", "string", "sequence", "mapping"]
    value: Any  # text, or the child nodes; in a mapping, keys and values take turns
    start: int
    end: int
    tag: str | None


@lru_cache(maxsize=64)  # a file's spans are asked for later than its data
def compose(text: str) -> Node | None:
    """Parse YAML into nodes. Return None for a file with no document."""
    if not text.isascii():
        text = re.sub(_ODD_CHARACTERS, "\ufffd", text)
    if CParser is None:
        return _compose_slowly(text)
    try:
        return _Composer(text, CParser(text).get_event).document()
    except (YAMLError, ValueError):
        # The C parser is eight times as fast, but refuses some of YAML 1.2, such as `[node:22]`.
        return _compose_slowly(text)


def _compose_slowly(text: str) -> Node | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            parsed = YAML(typ="safe", pure=True).parse(text)
            return _Composer(text, partial(next, parsed)).document()
    except MarkedYAMLError as error:
        offset = error.problem_mark.index if error.problem_mark else 0
        cause = ", ".join(filter(None, (error.context, error.problem)))
        raise _invalid(re.sub(_QUOTED, _without_content, cause), offset) from None
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:
        cause = getattr(error, "reason", "it has a directive or an escape that YAML does not allow")
        raise _invalid(cause, getattr(error, "position", 0)) from None


def _without_content(quoted: re.Match[str]) -> str:
    return quoted[0] if re.fullmatch(_HARMLESS_QUOTE, quoted[0]) else "some text"


def _invalid(cause: str, offset: int) -> ReadError:
    return ReadError(f"it is not valid YAML ({cause})", offset)


def _is_gitlab_header(document: Node) -> bool:
    """A GitLab CI file may declare its inputs in a document of their own."""
    return document.kind == "mapping" and [key.value for key in document.value[::2]] == ["spec"]


class _Composer:
    def __init__(self, text: str, next_event: Callable[[], Any]) -> None:
        self._text = text
        self._next = next_event
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node | None:
        self._next()  # the start of the stream
        if isinstance(self._next(), events.StreamEndEvent):
            return None
        root = self._node(self._next(), 0)
        self._next()  # the end of the document
        following = self._next()
        if not isinstance(following, events.StreamEndEvent) and _is_gitlab_header(root):
            root = self._node(self._next(), 0)
            self._next()
            following = self._next()
        if not isinstance(following, events.StreamEndEvent):
            raise _invalid("it holds more than one document", following.start_mark.index)
        return root

    def _node(self, event: Any, depth: int) -> Node:
        start, kind = event.start_mark.index, type(event)
        if kind is events.ScalarEvent:
            end = event.end_mark.index
            node = Node("string" if event.style else "plain", event.value, start, end, event.tag)
        elif kind is events.AliasEvent:
            if event.anchor not in self._anchors:
                raise _invalid("an alias names no anchor before it", start)
            return self._anchors[event.anchor]
        else:
            node = self._collection(event, depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, opening: Any, depth: int) -> Node:
        if depth > limits.NESTING:
            raise too_deep()
        is_mapping = type(opening) is events.MappingStartEvent
        closing = events.MappingEndEvent if is_mapping else events.SequenceEndEvent
        children: list[Node] = []
        end = start = opening.start_mark.index
        node = Node("mapping" if is_mapping else "sequence", children, start, end, opening.tag)
        if opening.anchor:
            self._anchors[opening.anchor] = node  # an alias inside it then nests without end
        while type(event := self._next()) is not closing:
            child = self._node(event, depth)
            if child.start == child.end and is_mapping and len(children) % 2:
                child = self._behind_colon(children[-1], child)
            children.append(child)
            # A block runs on to the next key, over comments and blank lines: end it at its content.
            end = event.end_mark.index if type(event) is events.AliasEvent else children[-1].end
        end = event.end_mark.index if opening.flow_style else end
        return Node(node.kind, children, start, end, node.tag)

    def _behind_colon(self, key: Node, empty: Node) -> Node:
        """Place an empty value as the C parser does. The other one puts it at the next key."""
        offset = self._text.find(":", key.end, empty.start) + 1
        return replace(empty, start=offset, end=offset) if offset else empty


class TaggedList(list[Any]):
    """A list under a tag of the file's own dialect, such as GitLab's `!reference`."""

    def __init__(self, tag: str, items: list[Any]) -> None:
        super().__init__(items)
        self.tag = tag


def parse_yaml(text: str) -> Any:
    if len(text) > limits.YAML_BYTES:
        raise too_large(limits.YAML_BYTES)
    if text.count("\n") + text.count(",") > limits.YAML_VALUES:  # known before the parse
        raise _too_many()
    root = compose(text)
    return {} if root is None else _Reader().value(root, 0)


def yaml_entries(text: str) -> dict[KeyPath, list[Entry]]:
    """Return the entries of each mapping and list by its path, in text that is known to parse."""

    def span(node: Node) -> Span:
        return Span(node.start, node.start + len(text[node.start : node.end].rstrip()))

    entries: dict[KeyPath, list[Entry]] = {}
    pending: list[tuple[KeyPath, Node]] = [((), root)] if (root := compose(text)) else []
    for path, node in pending:
        if node.kind == "sequence":
            entries[path] = [Entry(i, span(item), span(item)) for i, item in enumerate(node.value)]
            pending += [((*path, i), item) for i, item in enumerate(node.value)]
        elif node.kind == "mapping":
            pairs = _pairs(node)
            entries[path] = [Entry(k.value, span(k), span(v)) for k, v in pairs if not _merges(k)]
            pending += [((*path, key.value), child) for key, child in pairs]
    return entries


def _pairs(mapping: Node) -> list[tuple[Node, Node]]:
    return list(zip(mapping.value[::2], mapping.value[1::2], strict=True))


def _merges(key: Node) -> bool:
    return key.kind == "plain" and key.value == "<<"


def _too_many() -> ReadError:
    return ReadError(f"it expands to more than {limits.YAML_VALUES:,} values, lclint's limit")


class _Reader:
    _values = 0

    def value(self, node: Node, depth: int) -> Any:
        self._values += 1
        if self._values > limits.YAML_VALUES:
            raise _too_many()
        if node.kind == "string":
            return node.value
        if node.kind == "plain":
            return node.value if node.tag == "tag:yaml.org,2002:str" else _plain(node.value)
        if depth > limits.NESTING:
            raise too_deep()
        if node.kind == "mapping":
            return self._mapping(node, depth + 1)
        items = [self.value(item, depth + 1) for item in node.value]
        return TaggedList(node.tag, items) if node.tag and node.tag[0] == "!" else items

    def _mapping(self, node: Node, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key, child in _pairs(node):
            if not isinstance(key.value, str):
                raise ReadError("a key is not a string", key.start)
            value = self.value(child, depth)
            if _merges(key):
                for base in value if isinstance(value, list) else [value]:
                    merged = (base if isinstance(base, dict) else {}) | merged
            else:
                own[key.value] = value
        return merged | own if merged else own


def _plain(text: str) -> Any:
    """Convert a node by YAML 1.2, as JavaScript's parsers do: `on` and `no` are strings."""
    if text in _CONSTANTS:
        return _CONSTANTS[text]
    if number := _NUMBER(text):
        return float(text) if number.lastindex else int(text)
    return text
