"""Read YAML text as a tree of nodes that know where they stand.

The tree is built here from the parser's events, since the library's own composer recurses in C,
and deep enough nesting would crash the process.
"""

import re
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from lclint import limits
from lclint.project.json_syntax import too_deep
from lclint.project.source import ReadError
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


class Node(Struct, frozen=True):
    kind: Literal["plain", "string", "sequence", "mapping"]
    value: Any  # text, or the child nodes; in a mapping, keys and values take turns
    start: int
    end: int
    tag: str | None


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
