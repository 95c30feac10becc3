"""The check on the text that no fix and no migration loses a command."""

import json

import pytest

from lclint.engine.lost_work import lost_commands
from lclint.project.document import Document
from lclint.project.files import Files
from lclint.project.source import decode
from tests.support import lay


def manifest(scripts, path="/p/package.json"):
    return Document(path, decode(json.dumps({"scripts": scripts}).encode()))


@pytest.mark.parametrize(
    ("after", "removed", "lost"),
    [
        ({}, (), ["eslint .", "tsc"]),
        ({"prepack": "tsc"}, (), ["eslint ."]),
        ({"prepack": "tsc"}, [("eslint", ".")], []),
        ({"prepack": "tsc", "prepublishOnly": "eslint '.'"}, (), []),
        ({"prepack": "tsc --watch && eslint ."}, (), ["tsc"]),
    ],
)
def test_a_command_must_stay_or_be_named(after, removed, lost):
    change = manifest({"prepublish": "eslint . && tsc"}), manifest(after)
    assert lost_commands([change], removed) == lost


def test_a_snapshot_answers_from_the_files_as_they_were(tmp_path):
    lay(tmp_path, {"package.json": {"scripts": {"build": "tsc"}}})
    files = Files()
    snapshot = files.snapshot()
    files.put(manifest({}, str(tmp_path / "package.json")))

    def scripts():
        return list(files.package(str(tmp_path)).scripts)

    assert (snapshot.ask(scripts), scripts()) == (["build"], [])
