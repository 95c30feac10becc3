"""Texts in which a place or a version cannot be found in the usual way."""

import pytest

from lclint.pipelines.repository import Pipelines
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.files import Files
from lclint.project.ranges import satisfies
from lclint.project.source import Source
from tests.support import lay


def test_a_key_with_a_backslash_is_not_taken_for_an_escape_that_looks_like_it():
    text = r'{"a\n": 1, "a\\n": 2}'
    entry = Document("/package.json", Source(text)).entry((r"a\n",))
    assert text[slice(*entry.value_span)] == "2"


@pytest.mark.parametrize("version", ["", "latest", "a.b.c"])
def test_what_is_no_version_satisfies_no_range(version):
    assert not satisfies(version, "^1.0.0")


def test_only_a_part_of_a_dockerfile_s_command_has_a_place(tmp_path):
    lay(tmp_path, {"Dockerfile": "FROM node\nRUN npm ci\n"})
    [stage] = Pipelines(Files(), str(tmp_path)).read(str(tmp_path / "Dockerfile"))
    [run] = stage.runs
    assert run.locator(Span(4, 6)).span() == (18, 20)
    assert run.locator(Span(4, 60)) is None
