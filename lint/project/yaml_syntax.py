"""Parse YAML into data, and on request into spans, within limits that stop alias bombs."""

from typing import Any

from lclint import limits
from lclint.project.entry import Entry, KeyPath, Span
from lclint.project.json_syntax import too_deep
from lclint.project.source import ReadError, too_large
from lclint.project.yaml_nodes import Node, compose
from lclint.regex import Regex

_CONSTANTS = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys(("true", "True", "TRUE"), True),
    **dict.fromkeys(("false", "False", "FALSE"), False),
}
_NUMBER = Regex(r"[-+]?[0-9]{1,100}(\.[0-9]*)?([eE][-+]?[0-9]+)?").fullmatch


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
    def __init__(self) -> None:
        self._values = 0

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
