"""LC207 for hooks that only contributors run."""

import pytest

from tests.support import findings, lay, manifest

BY_PATH = {"postinstall": "../node_modules/.bin/rebuild"}
APPVEYOR = {".git/HEAD": "", "appveyor.yml": "install:\n  - npm install\n"}


def severities(folder, files):
    return [each["severity"] for each in findings(lay(folder, files), "--select", "LC207")]


@pytest.mark.parametrize(("image", "expected"), [("", ["warning"]), ("image: Ubuntu\n", [])])
def test_appveyor_runs_windows_unless_it_names_another_image(image, expected, tmp_path):
    files = APPVEYOR | {"appveyor.yml": image + APPVEYOR["appveyor.yml"]}
    assert (
        severities(tmp_path, files | {"package.json": manifest(BY_PATH, private=True)}) == expected
    )


@pytest.mark.parametrize(("pm", "expected"), [("npm@11.0.0", ["note"]), ("yarn@1.22.22", [])])
def test_a_project_inside_one_that_is_built_on_windows_gets_a_note(pm, expected, tmp_path):
    inner = manifest(BY_PATH, "app", private=True, packageManager=pm)
    files = {"package.json": manifest(private=True), "app/package.json": inner}
    assert severities(tmp_path, files) == []
    assert severities(tmp_path, APPVEYOR) == expected
