"""A session in an editor: changes on disk, actions, and the end."""

import pytest
from wcmatch import glob

from tests.server.editor import CREATES_FILES, WATCHES, Editor, save
from tests.support import findings, in_process, lay, manifest, monorepo, snapshot

FAULTY = manifest({"prepublish": "tsc"})


@pytest.fixture
def path(tmp_path):
    return lay(tmp_path, {"package.json": FAULTY, ".git/HEAD": ""}) / "package.json"


@pytest.mark.parametrize(("is_clean", "status"), [(True, 0), (False, 1)])
def test_the_exit_code_tells_a_clean_shutdown(is_clean, status, path):
    with Editor(path.parent) as editor:
        editor.open(path)
        if is_clean:
            editor.request("shutdown")
        editor.notify("exit")
        assert (editor.process.wait(60), editor.process.stderr.read()) == (status, b"")


def test_it_follows_the_files_that_the_editor_watches(path):
    with Editor(path.parent, WATCHES) as editor:
        asked = editor.next(lambda each: each.get("method") == "client/registerCapability")
        watchers = asked["params"]["registrations"][0]["registerOptions"]["watchers"]
        patterns = [each["globPattern"] for each in watchers]
        for name in ("lclint.toml", ".npmrc", "a/Dockerfile.dev", ".github/workflows/a.yml"):
            assert glob.globmatch(name, patterns, flags=glob.G | glob.BRACE | glob.DOTGLOB)
        assert editor.open(path) == ["LC101"]
        uri = (lay(path.parent, {"lclint.toml": 'ignore = ["LC1"]'}) / "lclint.toml").as_uri()
        editor.notify("workspace/didChangeWatchedFiles", changes=[{"uri": uri, "type": 1}])
        assert editor.codes(path) == []


def test_it_watches_by_itself_where_the_editor_cannot(path):
    workflow = "on: push\njobs:\n  a:\n    steps:\n      - run: pnpm publish\n"
    with Editor(path.parent) as editor:
        assert editor.open(path) == ["LC101"]
        (before,) = findings(path.parent)
        lay(path.parent, {".github/workflows/release.yml": workflow})
        (diagnostic,) = editor.diagnostics(path)
        (after,) = findings(path.parent)
        assert diagnostic["message"].splitlines()[0] == after["message"] != before["message"]
        lay(path.parent, {"lclint.toml": "select = []"})
        assert editor.codes(path) == []


def test_only_an_installed_copy_is_passed_over(tmp_path):
    root = tmp_path / "node_modules/my_node_modules_tool"
    lay(root, {"package.json": FAULTY, "node_modules/x/package.json": FAULTY})
    with Editor(root) as editor:
        assert editor.open(root / "package.json") == ["LC101"]
        assert editor.open(root / "node_modules/x/package.json") == []


def test_fix_all_does_for_one_file_what_the_fix_flag_does(tmp_path):
    files = monorepo({"a": manifest({"prepublish": "tsc", "postinstal": "x"}, "a"), "b": FAULTY})
    edited, fixed = lay(tmp_path / "edited", files), lay(tmp_path / "fixed", files)
    in_process(fixed, "--fix", "packages/a")
    with Editor(edited) as editor:
        editor.open(path := edited / "packages/a/package.json")
        (action,) = editor.actions(path, only=["source.fixAll"])
        assert snapshot(edited) != snapshot(fixed)
        save(action["edit"])
    assert snapshot(edited) == snapshot(fixed)


@pytest.mark.parametrize("files", [{}, {"lclint.toml": "# ours\n"}])
def test_a_finding_can_be_suppressed(files, path):
    with Editor(lay(path.parent, files), CREATES_FILES) as editor:
        editor.open(path)
        _, action = editor.actions(path, only=["quickfix"])
        assert action["title"] == "LC101: Suppress this finding"
        save(action["edit"])
        assert editor.codes(path) == []
    assert (path.parent / "lclint.toml").read_text().startswith(files.get("lclint.toml", "[["))


def test_it_reports_in_dockerfiles_and_workflows(tmp_path):
    app = manifest({"prepare": "husky"}, private=True, devDependencies={"husky": "^9"})
    image = "FROM node:22\nCOPY . .\nRUN npm ci --omit=dev\n"
    workflow = "on: push\njobs:\n  a:\n    steps:\n      - run: npm ci --omit=dev\n"
    files = {"Dockerfile": image, ".github/workflows/ci.yml": workflow}
    with Editor(lay(tmp_path, files | {"package.json": app, ".git/HEAD": ""}), WATCHES) as editor:
        for name, line in zip(files, (2, 4), strict=True):
            path = tmp_path / name
            assert editor.open(path) == ["LC401"]
            mended = files[name].replace("--omit=dev", "")
            for version, (text, lines) in enumerate(
                [(mended, []), (f"\n{files[name]}", [line + 1])], 2
            ):
                document = {"uri": path.as_uri(), "version": version}
                changes = [{"text": text}]
                editor.notify(
                    "textDocument/didChange", textDocument=document, contentChanges=changes
                )
                assert [d["range"]["start"]["line"] for d in editor.diagnostics(path)] == lines


def test_a_repository_with_no_package_gets_no_message(tmp_path):
    files = {"Dockerfile": "FROM alpine\n", "pyproject.toml": "[tool.x]\n", ".git/HEAD": ""}
    with Editor(lay(tmp_path, files)) as editor:
        for name in ("Dockerfile", "pyproject.toml"):
            assert editor.open(tmp_path / name) == editor.actions(tmp_path / name) == []
        assert "window/showMessage" not in [each.get("method") for each in editor.received]
