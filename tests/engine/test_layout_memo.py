"""`Files.layout` outlives an edit of scripts, and no other edit."""

import json

import pytest

from lclint.project.files import Files

MANIFEST = {"name": "a", "scripts": {"build": "tsc"}}


@pytest.mark.parametrize(
    ("name", "data", "is_kept"),
    [
        ("package.json", MANIFEST | {"scripts": {"prepack": "tsc"}}, True),
        ("package.json", {"name": "a"}, True),
        ("package.json", MANIFEST | {"dependencies": {"b": "file:../b"}}, False),
        ("project.json", MANIFEST | {"scripts": {}}, False),
    ],
)
def test_which_edits_keep_it(tmp_path, name, data, is_kept):
    (tmp_path / name).write_text(json.dumps(MANIFEST))
    files = Files()
    before = files.layout
    with files.trying([files.document_at(str(tmp_path / name)).with_text(json.dumps(data))]):
        assert (files.layout is before) == is_kept
    assert files.layout is before
