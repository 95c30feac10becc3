"""Positions in TOML, held against what the real parser reads."""

import tomllib

import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from lclint.project.entry import last_entry
from lclint.project.toml_spans import toml_entries

TEXT = st.text("a.#'\"[]{}=,\\\n é", max_size=6)
VALUES = st.recursive(
    TEXT | st.floats(allow_nan=False) | st.booleans() | st.datetimes(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=3),
    max_leaves=10,
)


def assert_spans_hold_the_values(text):
    entries, pending = toml_entries(text), [((), tomllib.loads(text))]
    for path, table in pending:
        for key, value in table.items() if isinstance(table, dict) else enumerate(table):
            written = text[slice(*last_entry(entries[path], key).value_span)]
            if isinstance(value, dict | list):
                pending.append(((*path, key), value))
            else:
                assert tomllib.loads(f"k = {written}")["k"] == value


@settings(max_examples=60)
@given(st.dictionaries(TEXT, VALUES, max_size=4))
def test_what_a_writer_writes(data):
    assert_spans_hold_the_values(tomlkit.dumps(data))


def test_what_people_write():
    assert_spans_hold_the_values(
        'a . "b.c" = """\r\n[[no]] \\""" ""x"""""\r\n'
        "d = '''#'''' # [no]\n"
        "e = [ # one\n 1.5, [2], {f.g = 1979-05-27 07:32:00.5},\n]\n"
        "[[h]]\ni = 1\n[[h.j]]\nk = 2\n[[ h ]]\n[h.l]\nm = ''\n[[h.j]]\nk = 3"
    )
