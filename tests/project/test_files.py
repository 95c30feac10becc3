"""What a run remembers about its files, while fixes stand in for them."""

import pytest

from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.source import Source
from tests.support import lay, manifest


def test_an_answer_holds_until_a_file_changes_and_again_after_a_trial(tmp_path):
    files, asked = Files(), []
    lay(tmp_path, {"package.json": manifest(name="old")})
    renamed = Document(str(tmp_path / "package.json"), Source('{"name": "new"}'))

    def name(folder):
        asked.append(files.package(folder).name)
        return asked[-1]

    assert files.memo.ask(name, str(tmp_path)) == "old"
    with files.trying([renamed]):
        assert files.memo.ask(name, str(tmp_path)) == "new"
    assert files.memo.ask(name, str(tmp_path)) == "old"
    files.put(renamed)
    assert files.memo.ask(name, str(tmp_path)) == "new"
    assert asked == ["old", "new", "new"]


@pytest.mark.parametrize("is_listed", [True, False])
@pytest.mark.parametrize("path", ["", "a", "a/b.js", "a/c.js", "A/b.js", "dist/b.js", "a/b.js/c"])
def test_a_listing_gives_the_disks_own_answer(path, is_listed, tmp_path):
    files = Files()
    lay(tmp_path, {"a/b.js": ""})
    if is_listed:
        files.listing(str(tmp_path))
    assert files.exists(str(tmp_path / path)) == (tmp_path / path).exists()
