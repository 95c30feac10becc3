"""Read a Dockerfile's instructions, from tree-sitter's tree, and the words in them."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lclint import limits
from lclint.pipelines.model import Environment
from lclint.project.entry import Span
from lclint.regex import Regex
from lclint.shell.grammars import parser_for
from lclint.structs import Struct

if TYPE_CHECKING:
    from tree_sitter import Node

UNREADABLE = "?"
_LAYOUT = ("line_continuation", "comment")
_FLAG = Regex(r"""\s*--([\w-]+)(?:=((?:"[^"]*"|'[^']*'|\S)*))?(?=\s|$)""")
_WORD = Regex(r"""(?:"(?:\\.|[^"\\])*"|'[^']*'|\$\{[^{}]*\}|\\.|\S)+""")
_PART = Regex(r"""\$\{(\w+)(?:(:?[-+])([^{}]*))?\}|\$(\w+)|\\(.)|\$\{|.""", re.DOTALL)
_LONGEST_VALUE = 4096  # each `ENV A=$A$A` doubles a value


class Text(Struct, frozen=True):
    """Text without its line continuations, and where each character stands in the file."""

    value: str
    offsets: Sequence[int]

    def after(self, start: int) -> "Text":
        rest = self.value[start:].lstrip()
        return Text(rest.rstrip(), self.offsets[len(self.value) - len(rest) :])


class Instruction(Struct, frozen=True):
    keyword: str  # in capitals, or UNREADABLE
    span: Span  # of its first line
    flags: tuple[tuple[str, str], ...] = ()
    arguments: Text = Text("", ())  # with any here-documents
    here_documents: tuple[Text, ...] = ()

    def flag(self, name: str) -> list[str]:
        return [value for each, value in self.flags if each == name]


def instructions(text: str) -> list[Instruction]:
    # One byte a character, so that the tree's offsets are the text's.
    plain = re.sub(r"[^\t\n\r -~]", "x", re.sub(r"\r(?!\n)", "\n", text))
    # The grammar takes the `<<` of `$((1<<2))` for a here-document, which Docker does not.
    plain = re.sub(r"(?<=\w)<<(?=\d)", "xx", plain)
    root = parser_for("tree_sitter_containerfile").parse(f"{plain}\n".encode()).root_node
    found: list[Instruction] = []
    for node in [root] if root.is_error else root.children:
        if not node.is_named or node.type in _LAYOUT:
            continue
        start = min(node.start_byte, len(plain))
        line = re.match(r"[^\r\n]*", plain[start : start + 200])
        span = Span(start, start + (len(line[0].rstrip("\\` ")) if line else 0))
        is_too_long = node.end_byte - start > limits.SCRIPT_CHARACTERS
        if node.is_error and found:  # it may be the rest of the instruction before it
            found[-1] = Instruction(UNREADABLE, found[-1].span)
        elif node.has_error or is_too_long:
            found.append(Instruction(UNREADABLE, span))
        else:
            found.append(_instruction(text, node, span))
    return found


def _instruction(text: str, node: "Node", span: Span) -> Instruction:
    keyword = node.type.removesuffix("_instruction").upper()
    inside = list(_descendants(node))
    layout = [each.byte_range for each in inside if each.type in _LAYOUT]
    rest = _text(text, node.start_byte + len(keyword), node.end_byte, layout)
    flags, end = [], 0
    while flag := _FLAG.match(rest.value, end):
        flags.append((flag[1], flag[2] or "true"))
        end = flag.end()
    bodies = (each.byte_range for each in inside if each.type == "heredoc_content")
    documents = tuple(_text(text, *body, []) for body in bodies)
    return Instruction(keyword, span, tuple(flags), rest.after(end), documents)


def _descendants(node: "Node") -> Iterator["Node"]:
    pending = node.children
    while pending:
        pending += (each := pending.pop()).children
        yield each


def _text(text: str, start: int, end: int, gaps: list[tuple[int, int]]) -> Text:
    left_out = {offset for gap in gaps for offset in range(*gap)}
    kept = [
        offset
        for offset in range(start, min(end, len(text)))
        if offset not in left_out and text[offset : offset + 2] != "\r\n"
    ]
    return Text("".join(text[offset] for offset in kept).replace("\r", "\n"), kept)


def words(text: str) -> list[str]:
    """Split at blanks outside quotes. The quotes stay."""
    return _WORD.findall(text)


def expand(word: str, variables: Environment) -> str | None:
    """Return the word without quotes and with its variables filled in, or None if
    one is unknown.
    """
    parts, quote = [], ""
    for match in _PART.finditer(word):
        braced, operator, alternative, bare, escaped = match.groups()
        part: str | None = match[0]
        if part in ("'", '"') and quote in ("", part):
            part, quote = "", "" if quote else match[0]
        elif quote == "'":
            pass
        elif braced or bare:
            part = _value(braced or bare, operator, alternative, variables)
        elif escaped:
            part = escaped
        elif part == "${":
            part = None
        if part is None:
            return None
        parts.append(part)
    return "".join(parts) if sum(map(len, parts)) <= _LONGEST_VALUE else None


def _value(name: str, operator: str | None, alternative: str, variables: Environment) -> str | None:
    value = variables.get(name)
    if not operator or (value is None and name in variables):
        return value
    is_set = bool(value) if operator[0] == ":" else value is not None
    return expand(alternative, variables) if is_set == (operator[-1] == "+") else value or ""
