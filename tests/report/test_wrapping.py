"""Output at any width: words stay whole, and marks stay under their text."""

import contextlib
import json
import os
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.place import Place
from lclint.project.source import Source
from lclint.report.findings.full import code_frames
from lclint.report.styled import Styled, cells, first_cells
from tests.support import COMMAND, lay, manifest


@settings(max_examples=60, derandomize=True)
@given(st.lists(st.text("ab漢é-", min_size=1, max_size=10), min_size=1), st.integers(20, 60))
def test_wrapping_keeps_every_word_whole_and_inside_the_width(words, width):
    out = Styled()
    out.line((words[0], "bold"), " " + " ".join(words[1:]), hang=12)
    text = out.plain(width)
    assert text.split() == words
    assert max(map(cells, text.splitlines())) <= width


def test_a_word_wider_than_the_terminal_is_not_broken():
    out = Styled()
    out.line("see ", "a/" * 20)
    assert out.plain(20) == f"see\n{'a/' * 20}\n"


@pytest.mark.parametrize("width", [None, 24, 40, 61, 80, 200])
@pytest.mark.parametrize("filler", ["", "x " * 20, "漢字 " * 60, "e\u0301\t" * 9])
def test_marks_stand_under_their_text(filler, width):
    text = json.dumps({"a": f"{filler}TARGET {filler}"}, ensure_ascii=False).replace("\\t", "\t")
    start = text.index("TARGET")
    document = Document("/p/package.json", Source(text))
    out = Styled()
    code_frames(out, Place(document, (), Span(start, start + 6), "runs a b " * 6), (), "", "/p")
    _, _, source, marks, *rest = out.plain(width).splitlines()
    assert source.removeprefix(first_cells(source, marks.index("^"))).startswith("TARGET")
    assert marks.count("^") == 6
    assert all(cells(each) <= (width or 200) for each in (source, marks, *rest))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_finding_fits_the_terminal_that_shows_it(tmp_path):
    import termios

    lay(tmp_path, {"package.json": manifest({"prepublish": "npm run build", "build": "tsc"})})
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 40))
    env = {k: v for k, v in os.environ.items() if k not in ("COLUMNS", "NO_COLOR")} | {
        "TERM": "xterm"
    }
    subprocess.run([COMMAND], cwd=tmp_path, stdout=terminal, env=env, timeout=60)
    os.close(terminal)
    printed = b""
    with contextlib.suppress(OSError), open(screen, "rb", buffering=0) as stream:
        while chunk := stream.read(4096):
            printed += chunk
    plain, colours = re.subn(r"\x1b\[[\d;]*m", "", printed.decode())
    lines = plain.splitlines()
    assert colours
    assert max(map(len, lines)) <= 40
    marks = next(index for index, line in enumerate(lines) if "^" in line)
    assert lines[marks - 1][lines[marks].index("^") :].startswith('"prepublish"')
