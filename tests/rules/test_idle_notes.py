"""A note is left out where there is nothing to do about it."""

import json

import pytest

from tests.support import codes, lay, manifest


@pytest.mark.parametrize(("manager", "expected"), [("bun@1.3.0", []), ("npm@12.0.0", ["LC212"])])
def test_a_needless_script_is_a_note_only_where_it_can_be_denied(tmp_path, manager, expected):
    wanted = {"dependencies": {"core-js": "3.41.0"}}
    locked = {"": wanted, "node_modules/core-js": {"version": "3.41.0", "hasInstallScript": True}}
    files = {
        "package.json": manifest(
            private=True, packageManager=manager, trustedDependencies=[], **wanted
        ),
        "package-lock.json": json.dumps({"lockfileVersion": 3, "packages": locked}),
    }
    assert codes(lay(tmp_path, files), "--select", "LC212") == expected
