"""Edits of unusual files, and fixes that are refused because they could do harm."""

import json
import os
import signal

import pytest

from lclint.engine.interrupts import interrupts_held
from lclint.fixes import joining
from lclint.fixes.draft import Draft
from lclint.project.document import Document
from lclint.project.source import Source
from tests.rules.test_rare_branches import ci, package
from tests.rules.test_rare_remedies import PAIR, assert_refused
from tests.support import in_process, lay, manifest, not_on_windows, scripts_of


def after_setting(name, text, path, value):
    draft, document = Draft(), Document(f"/{name}", Source(text))
    draft.set(document, path, value)
    return draft.current(document)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("package.json", "{}\n", {"b": "x"}),
        ("package.json", '{"b": 1}\n', {"b": "x"}),
        ("package.json5", "{\n  a: 1, // why\n}\n", {"a": 1, "b": "x"}),
        ("package.json5", "{'\\x61': 1}\n", {"a": 1, "b": "x"}),
    ],
)
def test_a_key_is_set_in_an_unusual_document(name, text, expected):
    after = after_setting(name, text, ("b",), "x")
    assert after.data == expected
    assert ("// why" in after.text) == ("// why" in text)


def test_a_script_that_ends_in_a_comment_is_not_put_in_parentheses():
    assert joining.join("a", "b || c").text == "a && (b || c)"
    assert joining.join("a", "b || c # why") is None


@pytest.mark.parametrize(
    ("code", "files", "reason"),
    [
        (
            "LC210",
            package({}, "bun@1", trustedDependencies=["a"], allowScripts={"b@1.0.0": True}),
            "Bun cannot limit the approval of b@1.0.0",
        ),
        (
            "LC301",
            {"web/package.json": manifest(PAIR), ".git/HEAD": "", "package.json": manifest()}
            | ci("cd $FOLDER && npm run prebuild"),
            "of another project",
        ),
        (
            "LC301",
            package(PAIR, files={".git/hooks/pre-commit": "#!/bin/sh\nnpm run prebuild\n"}),
            "pre-commit",
        ),
    ],
)
def test_a_fix_is_refused(code, files, reason, tmp_path):
    assert_refused(lay(tmp_path, files), code, reason)


def test_a_clean_up_by_another_tool_is_not_taken_for_a_repeat(tmp_path):
    lay(tmp_path, package({"prebuild": "tsc --build --clean", "build": "rimraf dist && tsc"}))
    in_process(tmp_path, "--fix")
    assert scripts_of(tmp_path) == {"build": "tsc --build --clean && rimraf dist && tsc"}


@pytest.mark.parametrize(
    ("files_written", "note"),
    [(0, "no file was changed"), (2, "the write was finished: 2 files changed")],
)
def test_an_interrupt_waits_for_the_write_and_says_how_far_it_came(files_written, note):
    with pytest.raises(KeyboardInterrupt) as raised, interrupts_held() as hold:
        hold(signal.SIGINT, None)
        hold.files_written = files_written
    assert raised.value.__notes__ == [note]


@not_on_windows("a named pipe")
def test_a_report_is_written_into_a_pipe(tmp_path):
    os.mkfifo(pipe := lay(tmp_path, package(PAIR)) / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    in_process(tmp_path, "--output-format", "json", "--output-file", "pipe")
    report = json.loads(os.read(reader, 60_000))
    os.close(reader)
    assert [each["code"] for each in report["findings"]] == ["LC301"]
    assert pipe.is_fifo()
