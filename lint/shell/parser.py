"""Turn tree-sitter's bash tree into a `Script`."""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

from lclint import limits
from lclint.project.entry import Span
from lclint.regex import Regex
from lclint.shell.grammars import parser_for
from lclint.shell.options import names
from lclint.shell.syntax import (
    Command,
    Feature,
    Group,
    Link,
    Redirect,
    Script,
    Sequence,
    Variable,
    Word,
    assignments_in,
)
from lclint.structs import replace

if TYPE_CHECKING:
    from tree_sitter import Node

_BRANCHES = names(
    "if_statement case_statement for_statement c_style_for_statement while_statement "
    "function_definition elif_clause else_clause case_item do_group"
)
_GROUPS = {
    "subshell": "subshell",
    "compound_statement": "braces",
    "pipeline": "pipeline",
    "negated_command": "negation",
    **dict.fromkeys(_BRANCHES, "branch"),
    "function_definition": "function",
}
_BUILT_INS = frozenset({"declaration_command", "unset_command", "test_command"})
_ASSIGNMENTS = frozenset({"variable_assignment", "variable_assignments"})
_REDIRECTS = frozenset({"file_redirect", "heredoc_redirect", "herestring_redirect"})
_SUBSTITUTIONS = frozenset({"command_substitution", "process_substitution"})
_OPERATORS = {"&&": "&&", "||": "||", ";": ";", "&": "&", "|": "|", "|&": "|"}
_DEFAULT_OPERATORS = frozenset({":-", "-", ":=", "=", ":+", "+", ":?", "?"})
_SYNTAX = frozenset("%\"'`$\\<>(){}\t\r\n")
_HERE_DOCUMENT = Regex(r"""(?<!<)<<-? *(["']?)([A-Za-z_][\w.-]*)\1""")
_COMPUTES = Regex(r"[$`]").search
_NO_FEATURES: frozenset[Feature] = frozenset()
_NO_NAMES: frozenset[str] = frozenset()


class _TooDeepError(Exception):
    pass


@lru_cache(maxsize=1 << 16)
def parse(text: str) -> Script:
    """Parse a script. One that bash cannot parse has the feature UNPARSED, and no commands."""
    # One byte a character, so that the tree's offsets are the text's.
    ascii_text = text if text.isascii() else re.sub(r"[^\0-\x7f]", "x", text)
    parser = parser_for("tree_sitter_bash")
    root = parser.parse(ascii_text.encode()).root_node
    features: set[Feature] = set()
    if root.has_error and "<<" in text:
        # The grammar fails on a here-document that stands before its command, or beside another.
        root = parser.parse(_blank_here_documents(ascii_text).encode()).root_node
        features.add(Feature.HEREDOC)
    if not root.has_error:
        try:
            return _Reader(text, features).script(root)
        except _TooDeepError:
            pass
    return Script(text, (), (), frozenset({Feature.UNPARSED}), (), _NO_NAMES)


def _blank_here_documents(text: str) -> str:
    """Return the text with blanks in place of its here-documents, so that its offsets hold."""
    lines, ends = [], list[str]()
    for line in text.split("\n"):
        if ends:
            lines.append(" " * len(line))
            ends = ends[1:] if line.lstrip("\t") == ends[0] else ends
        else:
            ends = [match[2] for match in _HERE_DOCUMENT.finditer(line)]
            lines.append(_HERE_DOCUMENT.sub(lambda match: " " * len(match[0]), line))
    return text if ends else "\n".join(lines)


class _Reader:
    def __init__(self, text: str, features: set[Feature]) -> None:
        self._text = text
        self._commands: list[Command] = []
        self._features = features
        self._variables: list[Variable] = []
        self._assigned: set[str] = set()
        self._substitutions: list[Sequence] = []

    def script(self, root: "Node") -> Script:
        links = self._sequence(root, 0)
        return Script(
            self._text,
            links,
            tuple(self._commands),
            frozenset(self._features) if self._features else _NO_FEATURES,
            tuple(self._variables),
            frozenset(self._assigned) if self._assigned else _NO_NAMES,
        )

    def _sequence(self, parent: "Node", depth: int) -> Sequence:
        """`&&` and `||` bind equally, from the left, so a flat list of links loses nothing."""
        if depth > limits.SCRIPT_NESTING:
            raise _TooDeepError
        links: list[Link] = []
        operator = ""
        pending = parent.children[::-1]
        while pending:
            node = pending.pop()
            kind = node.type
            if kind in ("list", "redirected_statement"):
                pending += node.children[::-1]
            elif kind in _OPERATORS:
                operator = self._operator(_OPERATORS[kind])
            elif kind in _REDIRECTS:
                owner = self._commands[-1] if self._commands else None
                self._redirect(node, depth)
                self._take_back_words(owner, node, depth)
            elif statement := self._statement(node, kind, depth):
                if links and not operator:  # a line break
                    operator = self._operator(";")
                links.append(Link(operator, statement))
                operator = ""
        return tuple(links)

    def _operator(self, operator: str) -> str:
        if operator in (";", "&"):
            self._features.add(Feature.SEMICOLON if operator == ";" else Feature.BACKGROUND)
        return operator

    def _statement(self, node: "Node", kind: str, depth: int) -> Command | Group | None:
        if kind == "command" and (plain := self._plain_command(node)):
            return plain
        if kind == "command" or kind in _BUILT_INS:
            return self._command(node, node.children, depth)
        if kind in _ASSIGNMENTS:
            return self._command(
                node, node.children if kind == "variable_assignments" else [node], depth
            )
        if kind in _GROUPS:
            if kind in _BRANCHES:
                self._features.add(Feature.BRANCH)
            if kind == "function_definition":
                self._features.add(Feature.FUNCTION)
            body = self._sequence(node, depth + 1)
            return Group(_GROUPS[kind], body, Span(*node.byte_range))  # type: ignore[arg-type]
        if kind == "comment":
            self._features.add(Feature.COMMENT)
        elif kind == "variable_name":  # of a `for` loop
            self._assigned.add(self._source(node))
        elif node.is_named:
            self._word(node, depth)
        return None

    def _plain_command(self, node: "Node") -> Command | None:
        """Most commands are bare words; reading those from their nodes would double the cost."""
        start, end = node.byte_range
        written = self._text[start:end]
        parts = written.split(" ")
        if len(parts) != node.child_count or "=" in parts[0] or not _SYNTAX.isdisjoint(written):
            return None
        words = []
        for part in parts:
            words.append(Word(part, Span(start, start + len(part))))
            start += len(part) + 1
        self._commands.append(Command(tuple(words), Span(node.start_byte, end)))
        return self._commands[-1]

    def _command(self, node: "Node", children: list["Node"], depth: int) -> Command:
        outer, self._substitutions = self._substitutions, []
        words: list[Word] = []
        leading: list[Word] = []
        for child in children:
            kind = child.type
            if kind in _REDIRECTS:
                self._redirect(child, depth)
                continue
            word = self._word(child, depth)
            if words and words[-1].span.end == word.span.start:
                before = words.pop()
                span = Span(before.span.start, word.span.end)
                word = Word(before.text + word.text, span, before.is_computed or word.is_computed)
            if "%" in word.text and re.search(r"%\w+%", word.text):  # a variable of cmd.exe
                word = replace(word, is_computed=True)
            (leading if kind in _ASSIGNMENTS and not words else words).append(word)
        command = Command(tuple(words), Span(*node.byte_range), tuple(self._substitutions))
        command.assignments = assignments_in(leading)
        self._substitutions = outer
        self._commands.append(command)
        return command

    def _redirect(self, node: "Node", depth: int) -> None:
        written = self._word(node, depth).text
        if node.type != "file_redirect":
            self._features.add(Feature.HEREDOC)
        elif "/dev/null" in written:
            self._features.add(Feature.DEV_NULL)
        elif self._commands and any(child.type in (">", ">>", "&>") for child in node.children):
            targets = node.children_by_field_name("destination")[:1]
            paths = (self._source(each).strip("\"'") for each in targets)
            appends = any(child.type == ">>" for child in node.children)
            self._commands[-1].redirects += tuple(Redirect(path, appends) for path in paths)

    def _take_back_words(self, command: Command | None, redirect: "Node", depth: int) -> None:
        """The grammar counts all words after `>log` as targets, but they are the command's."""
        later = redirect.children_by_field_name("destination")[1:]
        if later and command and command.words:
            command.words += tuple(self._word(each, depth) for each in later)
            command.span = Span(command.span.start, later[-1].end_byte)

    def _word(self, node: "Node", depth: int) -> Word:
        kind, span = node.type, Span(*node.byte_range)
        written = self._text[span.start : span.end]
        if kind == "raw_string":
            return Word(written[1:-1], span)
        if kind == "word" or not node.child_count:
            return Word(re.sub(r"\\(\W)", r"\1", written) if "\\" in written else written, span)
        if depth > limits.SCRIPT_NESTING:
            raise _TooDeepError
        if kind == "command_name":
            return self._word(node.children[0], depth)
        if kind in _SUBSTITUTIONS:
            self._features.add(Feature.SUBSTITUTION)
            body = self._sequence(node, depth + 1)
            self._substitutions.append(body)
            return Word(written, span, is_computed=True)
        children = node.children if kind != "string" else node.named_children
        is_text = kind == "simple_expansion" or (kind == "string" and not _COMPUTES(written))
        parts = [] if is_text else [self._word(child, depth + 1) for child in children]
        if kind in ("simple_expansion", "expansion"):
            self._expansion(node, span)
            return Word(written, span, is_computed=True)
        if kind == "variable_assignment":
            self._features.add(Feature.ASSIGNMENT)
            self._assigned.add(parts[0].text)
        is_computed = any(part.is_computed for part in parts)
        if kind == "string":
            return Word(re.sub(r'\\(["$`\\])', r"\1", written[1:-1]), span, is_computed)
        return Word("".join(part.text for part in parts), span, is_computed)

    def _expansion(self, node: "Node", span: Span) -> None:
        self._features.add(Feature.VARIABLE)
        has_default = any(child.type in _DEFAULT_OPERATORS for child in node.children)
        for child in node.children:
            if child.type in ("variable_name", "special_variable_name"):
                self._variables.append(Variable(self._source(child), span, has_default))
                break

    def _source(self, node: "Node") -> str:
        return self._text[node.start_byte : node.end_byte]
