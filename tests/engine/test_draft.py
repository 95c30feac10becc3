"""A draft makes exactly the edits that were asked for, or refuses."""

import json

import pytest

from lclint.engine.problem import Intent, NoFixError
from lclint.fixes import draft as draft_module
from lclint.fixes.draft import Draft
from lclint.project.document import Document
from lclint.project.entry import Span
from lclint.project.source import Source

JSON = Document("/p/package.json", Source('{"a": {"b": {"c": "1", "d": "2"}}, "e": ["x", "y"]}'))
YAML = Document("/p/package.yaml", Source("a:\n  b:\n    c: one\n    d: two\ne:\n  - x\n  - z\n"))


def document(text, name="package.json"):
    return Document(f"/p/{name}", Source(text))


def edited(original, method, *arguments):
    draft = Draft()
    getattr(draft, method)(original, *arguments)
    return draft.current(original).text


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (("rename", ("a", "b", "c"), "k"), '"c"', '"k"'),
        (("rename", ("a", "b", "d"), "k"), '"d"', '"k"'),
        (("rename", ("e",), "k"), '"e"', '"k"'),
        (("set", ("a", "b", "c"), "3"), '"1"', '"3"'),
        (("set", ("a", "b", "k"), "3"), '"2"', '"2", "k": "3"'),
        (("set", ("a", "b", "k"), "3", "d"), '"d"', '"k": "3", "d"'),
        (("set", ("k",), "3"), "]", '], "k": "3"'),
        (("append", ("e",), "z"), '"y"', '"y", "z"'),
        (("remove", ("a", "b", "c")), '"c": "1", ', ""),
        (("remove", ("a", "b", "d")), ', "d": "2"', ""),
        (("remove", ("e", 0)), '"x", ', ""),
        (("remove", ("e", 1)), ', "y"', ""),
    ],
)
def test_an_edit_of_json_changes_nothing_else(edit, old, new):
    assert edited(JSON, *edit) == JSON.text.replace(old, new)


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        (("rename", ("a", "b", "c"), "k"), "c:", "k:"),
        (("set", ("a", "b", "c"), "three"), "one", "three"),
        (("set", ("a", "b", "k"), "three", "d"), "d:", "k: three\n    d:"),
        (("set", ("k", "l", "m"), "three"), "- z\n", "- z\nk:\n  l:\n    m: three\n"),
        (("append", ("e",), "w"), "- z\n", "- z\n  - w\n"),
        (("append", ("k",), "w"), "- z\n", "- z\nk:\n  - w\n"),
        (("remove", ("a", "b", "c")), "    c: one\n", ""),
        (("remove", ("e", 0)), "  - x\n", ""),
    ],
)
def test_an_edit_of_yaml_changes_nothing_else(edit, old, new):
    assert edited(YAML, *edit) == YAML.text.replace(old, new)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("package.yaml", "build: tsc\n", "build:all: tsc\n"),
        ("package.json5", "{build: 'tsc'}", "{'build:all': 'tsc'}"),
    ],
)
def test_a_new_name_is_quoted_only_where_the_syntax_needs_it(name, old, new):
    assert edited(document(old, name), "rename", ("build",), "build:all") == new


def test_a_changed_value_keeps_its_escapes():
    original = document(r'{"a": "x\/y"}')
    assert edited(original, "set", ("a",), "x/y z") == r'{"a": "x\/y z"}'


def test_an_item_is_removed_from_a_long_list():
    original = document(json.dumps({"a": list(range(300))}))
    assert json.loads(edited(original, "remove", ("a", 299))) == {"a": list(range(299))}


@pytest.mark.parametrize("value", ["1", '""', "{}"])
def test_only_a_list_is_appended_to(value):
    with pytest.raises(NoFixError):
        edited(document(f'{{"a": {value}}}'), "append", ("a",), "z")


def test_a_key_is_found_by_its_text_at_any_depth():
    original = document('{"scripts": {"build": "tsc", "test": "jest"}, "a": {"b": {"c": [1, 2]}}}')
    draft = Draft()
    draft.rename(original, ("scripts", "build"), "compile")
    draft.remove(original, ("scripts", "test"))
    draft.remove(original, ("a", "b", "c", 1))
    assert draft.current(original).data == {"scripts": {"compile": "tsc"}, "a": {"b": {"c": [1]}}}


def test_the_first_key_of_a_new_file_needs_no_parent():
    assert edited(Document.blank("/p", "pnpm-workspace.yaml"), "set", ("a",), "b") == "a: b\n"


@pytest.mark.parametrize(
    "edit",
    [
        ("rename", ("a", "absent"), "k"),
        ("remove", ("a", "absent")),
        ("set", ("e", "k"), "3"),
        ("set", ("a", "b", "c", "k"), "3"),
        ("append", ("a",), "z"),
        ("append", ("a", "b", "c"), "z"),
    ],
)
def test_an_edit_that_does_not_fit_the_data_is_refused(edit):
    with pytest.raises(NoFixError, match=r"^package\.json cannot be edited there"):
        edited(JSON, *edit)


@pytest.mark.parametrize(
    ("text", "name", "edit"),
    [
        ('{"a": 1, "a": 2}', "package.json", ("remove", ("a",))),
        ('{"a": 1, "a": 2}', "package.json", ("rename", ("a",), "b")),
        ("a: &same\n  b: one\nc: *same\n", "package.yaml", ("set", ("a", "b"), "two")),
        ("a: &same one\nb: *same\n", "package.yaml", ("remove", ("a",))),
    ],
)
def test_an_edit_that_would_change_other_data_is_refused(text, name, edit):
    original, draft = document(text, name), Draft()
    with pytest.raises(NoFixError):
        getattr(draft, edit[0])(original, *edit[1:])
    assert draft.changes() == ()


def test_a_broken_file_does_not_pass_for_an_empty_one(monkeypatch):
    monkeypatch.setattr(draft_module.json_edits, "remove_entry", lambda *arguments: "{")
    with pytest.raises(NoFixError):
        edited(document('{"a": 1}'), "remove", ("a",))


def test_only_a_hidden_duplicate_can_be_removed_as_shadowed():
    original = document('{"scripts": {"a": "old", "a": "new"}}')
    hidden, in_force = original.entries(("scripts",))
    assert edited(original, "remove_shadowed", ("scripts",), hidden) == '{"scripts": {"a": "new"}}'
    with pytest.raises(NoFixError):
        edited(original, "remove_shadowed", ("scripts",), in_force)


def test_edits_build_on_each_other_and_the_fix_keeps_the_first_state():
    draft = Draft()
    assert draft.current(JSON) is JSON
    draft.rename(JSON, ("e",), "k")
    draft.remove(YAML, ("a",))
    draft.append(JSON, ("k",), "z")
    draft.remove(JSON, ("a",))
    changes = draft.finish("Edit it", Intent()).changes
    assert [(before, after.data) for before, after in changes] == [
        (JSON, {"k": ["x", "y", "z"]}),
        (YAML, {"e": ["x", "z"]}),
    ]


def test_a_fix_is_safe_and_renames_and_removes_nothing_unless_told():
    fix = Draft().finish("Edit it", Intent())
    assert (fix.safety, fix.renames, fix.notes, fix.removes) == ("safe", {}, (), frozenset())


def test_a_fix_carries_its_notes_its_renames_and_the_first_reason_why_it_is_unsafe():
    draft = Draft()
    draft.mark_unsafe("first")
    draft.mark_unsafe("second")
    draft.notes.append("look here")
    fix = draft.finish("Edit it", Intent(), {"a": "b"})
    assert (fix.unsafe_because, fix.notes, fix.renames) == ("first", ("look here",), {"a": "b"})


def test_a_rewrite_gives_up_only_the_commands_that_it_touches():
    original, draft = document('{"scripts": {"all": "eslint . && tsc && jest"}}'), Draft()
    draft.rewrite(original, "all", {Span(12, 15): "tsc -b"})
    assert draft.current(original).get("scripts", "all") == "eslint . && tsc -b && jest"
    assert draft.finish("Edit it", Intent()).removes == {("tsc",)}


@pytest.mark.parametrize("offset", [12, 15])
def test_text_inserted_at_either_end_of_a_command_rewrites_it(offset):
    draft = Draft()
    draft.give_up("eslint . && tsc && jest", [Span(offset, offset)])
    assert draft.removed == {("tsc",)}


def test_the_text_of_a_pipeline_is_edited_once_since_spans_go_stale():
    workflow, draft = document("run: npm test\n", "ci.yml"), Draft()
    draft.edit_text(workflow, {Span(5, 8): "pnpm"})
    with pytest.raises(NoFixError, match=r"^ci\.yml cannot be edited"):
        draft.edit_text(workflow, {Span(9, 13): "lint"})
    assert [(old, new.text) for old, new in draft.changes()] == [(workflow, "run: pnpm test\n")]


def test_the_text_of_a_pipeline_must_still_parse():
    with pytest.raises(NoFixError):
        edited(document("run: npm test\n", "ci.yml"), "edit_text", {Span(5, 8): "[a"})
