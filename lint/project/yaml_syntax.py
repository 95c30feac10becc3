"""Parsing YAML into data and spans at once, within limits that stop alias bombs."""

import re
import warnings
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, SequenceNode

from lclint import limits
from lclint.project.entry import Entry, KeyPath, Span
from lclint.project.json_syntax import too_deep
from lclint.project.source import ReadError, too_large

# A code page read as Latin-1 gives these, and YAML forbids them.
_C1_CONTROLS = "[\x7f-\x9f]"
_TAG = "tag:yaml.org,2002:"


def parse_yaml(text: str) -> tuple[Any, dict[KeyPath, list[Entry]]]:
    """The data, and the entries of each mapping and list by its path."""
    if len(text) > limits.YAML_BYTES:
        raise too_large(limits.YAML_BYTES)
    if text.count("\n") + text.count(",") > limits.YAML_VALUES:  # known before the slow parse
        raise _too_many()
    _refuse_deep_brackets(text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            root = YAML(typ="safe", pure=True).compose(re.sub(_C1_CONTROLS, "\ufffd", text))
    except RecursionError:
        raise too_deep() from None
    except MarkedYAMLError as error:
        # What the parser quotes is file content, which may be a token.
        cause = str(error.problem).split("'")[0].split('"')[0].removesuffix(", but found ").strip()
        offset = error.problem_mark.index if error.problem_mark else 0
        raise ReadError(f"it is not valid YAML ({cause})", offset) from None
    except (YAMLError, ValueError, OverflowError, AssertionError) as error:
        raise ReadError("it is not valid YAML", getattr(error, "position", 0)) from None
    reader = _Reader(text)
    return ({} if root is None else reader.value(root, ())), reader.entries


def _too_many() -> ReadError:
    return ReadError(f"it expands to more than {limits.YAML_VALUES:,} values, lclint's limit")


def _refuse_deep_brackets(text: str) -> None:
    """The scanner takes quadratic time over open brackets, so count them first."""
    depth = 0
    for character in text:
        if character in "[{":
            depth += 1
            if depth > 2 * limits.NESTING:
                raise too_deep()
        elif character in "]}":
            depth = max(depth - 1, 0)


class _Reader:
    def __init__(self, text: str) -> None:
        self.entries: dict[KeyPath, list[Entry]] = {}
        self._text = text
        self._values = 0

    def value(self, node: Node, path: KeyPath, depth: int = 0) -> Any:
        self._values += 1
        if self._values > limits.YAML_VALUES:
            raise _too_many()
        if depth > limits.NESTING:
            raise too_deep()
        if isinstance(node, MappingNode):
            return self._mapping(node, path, depth + 1)
        if isinstance(node, SequenceNode):
            spans = map(self._span, node.value)
            self.entries[path] = [Entry(index, span, span) for index, span in enumerate(spans)]
            return [self.value(item, (*path, i), depth + 1) for i, item in enumerate(node.value)]
        return _scalar(node)

    def _mapping(self, node: MappingNode, path: KeyPath, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        entries = self.entries[path] = []
        for key, child in node.value:
            if not isinstance(key.value, str):
                raise ReadError("a key is not a string", key.start_mark.index)
            value = self.value(child, (*path, key.value), depth)
            if key.tag == f"{_TAG}merge":
                for base in value if isinstance(value, list) else [value]:
                    merged = (base if isinstance(base, dict) else {}) | merged
            else:
                own[key.value] = value
                entries.append(Entry(key.value, self._span(key), self._span(child)))
        return merged | own

    def _span(self, node: Node) -> Span:
        """A block runs on to the next key, over comments and blank lines: end it at its content."""
        last = node
        for _ in range(limits.NESTING):
            if not isinstance(last, MappingNode | SequenceNode) or last.flow_style:
                break
            last = last.value[-1][1] if isinstance(last, MappingNode) else last.value[-1]
        start = node.start_mark.index
        return Span(start, start + len(self._text[start : last.end_mark.index].rstrip()))


def _scalar(node: Node) -> Any:
    kind = str(node.tag).removeprefix(_TAG)
    if kind == "null":
        return None
    if kind == "bool":
        return node.value.lower() == "true"
    if kind in ("int", "float"):
        try:
            return int(node.value) if kind == "int" else float(node.value)
        except ValueError:
            pass
    return node.value
