"""What `migrate` writes, held to the real managers' runs in tests/conformance/call_forms.json."""

import ast
import inspect
import re

import pytest

from lclint.data import table
from lclint.fixes.migration.calls import spelling, workspace_filters
from tests.conformance.call_forms import FORMS, RECORDED, load, rewritten
from tests.conformance.managers import family

RUNS = load()
PAIRS = [(old, new) for old in FORMS for new in RECORDED if family(old) != family(new)]


def z_goes_first(steps):
    names = [step.partition(":")[0] for step in steps]
    return "z" in names and "@s/a" in names and names.index("z") < names.index("@s/a")


@pytest.mark.parametrize(("old", "new"), PAIRS)
def test_each_written_form_does_the_same_under_the_real_manager(old, new):
    written = rewritten(old, new)
    assert written
    for form, text in written.items():
        assert text in RUNS[new], "run `python -m tests.conformance.call_forms`"
        was, now = RUNS[old][form], RUNS[new][text]
        assert was["ok"], form
        assert (now["ok"], sorted(now["steps"])) == (True, sorted(was["steps"])), (form, text)
        # Yarn 1's list of workspaces fixes the order, and `migrate` lists that loss.
        if z_goes_first(was["steps"]) and "yarn workspaces run" not in text:
            assert z_goes_first(now["steps"]), (form, text)


def written_flags(module):
    """Those in the dialects, and in the lists and tuples that the functions return or build."""
    tree = ast.parse(inspect.getsource(module))
    holders = [n for n in ast.walk(tree) if isinstance(n, ast.List | ast.keyword | ast.AnnAssign)]
    texts = (
        node.value
        for holder in holders
        for node in ast.walk(holder)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    )
    return {flag for text in texts for flag in re.findall(r"--[a-z][a-z-]+", text)}


def test_no_flag_of_the_writer_is_missing_from_the_recordings():
    flags = written_flags(spelling) | written_flags(workspace_filters)
    flags |= set(re.findall(r"--[a-z][a-z-]+", str(table("migration")["dialects"])))
    written = " ".join(text for pair in PAIRS for text in rewritten(*pair).values())
    assert len(flags) > 25
    assert flags - set(re.findall(r"--[a-z][a-z-]+", written)) == set()
