"""The code lenses above scripts, and the plans that they open."""

import pytest

from tests.server.editor import Editor
from tests.support import in_process, lay, manifest, monorepo

HOOKED = {"build": "tsc", "postbuild": "echo done", "prebuild": "rimraf dist", "lint": "eslint ."}
PLANS = ["Install plan", "Release plan"]


def lenses(editor, path):
    editor.open(path)
    return editor.request("textDocument/codeLens", textDocument={"uri": path.as_uri()})


def titles(editor, path):
    return [each["command"]["title"] for each in lenses(editor, path)]


def click(editor, lens):
    command = {key: lens["command"][key] for key in ("command", "arguments")}
    return editor.request("workspace/executeCommand", **command)


def sent(editor, method):
    return [each["params"] for each in editor.received if each.get("method") == method]


@pytest.fixture(scope="module")
def editor(tmp_path_factory):
    with Editor(tmp_path_factory.getbasetemp()) as started:
        yield started


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (manifest(HOOKED), [*PLANS, "prebuild -> build -> postbuild"]),
        (
            manifest(HOOKED, packageManager="yarn@4.5.0"),
            [*PLANS, "build (not run: prebuild, postbuild)"],
        ),
        (
            manifest({"pretest": "npm run lint", "test": "vitest", "lint": "eslint ."}),
            [*PLANS, "pretest -> test"],
        ),
        (manifest({"prea": "npm run a", "a": "tsc"}), [*PLANS, "prea (loops)"]),
        (manifest({"preview": "vite preview", "prepack": "tsc"}), PLANS),
        (manifest({"build": "tsc"}, private=True), ["Install plan"]),
        ('{"name": "a"}', []),
        ('{"name": "a", "scripts": {"prebuild": "a", "build": ', []),
    ],
    ids=["hooks", "not run", "calls", "loop", "no hooks", "private", "no scripts", "half typed"],
)
def test_titles(editor, tmp_path, text, expected):
    assert titles(editor, lay(tmp_path, {"package.json": text}) / "package.json") == expected


def test_a_lens_stands_at_its_key(editor, tmp_path):
    text = '{"name": "a",\n"scripts": {\n"prebuild": "a",\n"build": "b"}}'
    found = lenses(editor, lay(tmp_path, {"package.json": text}) / "package.json")
    assert [each["range"]["start"]["line"] for each in found] == [1, 1, 3]


def test_only_a_manifest_has_lenses(editor, tmp_path):
    lay(tmp_path, {"package.json": manifest(HOOKED), "lerna.json": '{"scripts": {}}'})
    assert lenses(editor, tmp_path / "lerna.json") == []


def test_each_plan_is_that_of_explain(editor, tmp_path):
    root = manifest(HOOKED, private=True, workspaces=["packages/*"])
    member = manifest({"prepack": "tsc", "postinstall": "echo hello"})
    lay(tmp_path, {"package.json": root, "packages/a/package.json": member})
    found = lenses(editor, tmp_path / "package.json")
    for lens, command in zip(found, ["install", "publish", "run build"], strict=True):
        printed = in_process(tmp_path, "explain", *command.split(), "--verbose").out
        plan = click(editor, lens)
        assert plan.split() == printed.split()
        assert sent(editor, "window/showMessage")[-1]["message"] == plan


def test_a_plan_is_of_the_unsaved_text(editor, tmp_path):
    path = lay(tmp_path, {"package.json": manifest({"prepack": "tsup"})}) / "package.json"
    _, release = lenses(editor, path)
    path.write_text("{}")
    assert "tsup" in click(editor, release)


def test_a_broken_setting_is_named_only_on_a_click(tmp_path):
    lay(tmp_path, {**monorepo({"a": manifest(HOOKED)}), "lerna.json": "{"})
    with Editor(tmp_path) as editor:
        install, _ = lenses(editor, tmp_path / "packages/a/package.json")
        assert sent(editor, "window/showMessage") == []
        assert "lerna.json" in click(editor, install)


def test_an_editor_may_show_plans_itself(tmp_path):
    path = lay(tmp_path, {"package.json": manifest(HOOKED)}) / "package.json"
    with Editor(tmp_path, options={"showsPlans": True}) as editor:
        assert "rimraf dist" in click(editor, lenses(editor, path)[2])
        assert sent(editor, "window/showMessage") == []


def test_a_setting_hides_them(tmp_path):
    path = lay(tmp_path, {"package.json": manifest(HOOKED)}) / "package.json"
    with Editor(tmp_path, options={"codeLens": False}) as editor:
        assert lenses(editor, path) == []


def test_they_follow_a_change_on_disk(tmp_path):
    path = lay(tmp_path, {"package.json": manifest(HOOKED)}) / "package.json"
    with Editor(tmp_path, {"workspace": {"codeLens": {"refreshSupport": True}}}) as editor:
        assert titles(editor, path)[2] == "prebuild -> build -> postbuild"
        changed = lay(tmp_path, {".npmrc": "ignore-scripts=true\n"}) / ".npmrc"
        changes = [{"uri": changed.as_uri(), "type": 1}]
        editor.notify("workspace/didChangeWatchedFiles", changes=changes)
        editor.next(lambda message: message.get("method") == "workspace/codeLens/refresh")
        assert titles(editor, path)[2] == "build (not run: prebuild, postbuild)"
