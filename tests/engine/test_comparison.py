"""Two plans differ when they lose, gain or reorder work, whichever scripts hold it."""

import pytest

from lclint.config.settings import Options
from lclint.engine.session import Session
from lclint.plan.comparison import Behaviour, compare
from lclint.rules import all_rules
from lclint.shell.actions import Request
from tests.support import lay, manifest, monorepo


def difference(folder, files, pm="npm@11"):
    """Compare what the root's scripts `old` and `new` do."""
    session = Session(all_rules(), Options(manager=pm), lay(folder, files).as_posix())
    facts, root = session.here()
    plans = (facts.planner.plan(Request("run", name), root) for name in ("old", "new"))
    return compare(facts.project, *map(Behaviour.of, plans))


def in_one_package(folder, old, new, **scripts):
    return difference(folder, {"package.json": manifest({"old": old, "new": new, **scripts})})


def words(work):
    return [" ".join(each.task.words) for each in work]


@pytest.mark.parametrize(
    ("old", "new", "lost", "gained", "is_reordered"),
    [
        ("tsc && jest", "tsc && jest", [], [], False),
        ("tsc && jest", "npm run build && jest", [], [], False),
        ("tsc && jest", "cross-env CI=1 tsc && jest", [], [], False),
        ("tsc && jest", "jest && tsc", [], [], True),
        ("tsc && jest && tsc", "tsc && tsc && jest", [], [], True),
        ("tsc && jest", "tsc", ["jest"], [], False),
        ("tsc", "jest && tsc", [], ["jest"], False),
        ("tsc", "tsc -b", ["tsc"], ["tsc -b"], False),
        ("tsc && cd src", "cd src && tsc", ["tsc"], ["tsc"], False),
        ("tsc", "tsc && tsc", [], ["tsc", "tsc"], False),
        ("tsc && jest", "jest && tsc && eslint", [], ["eslint"], False),
    ],
)
def test_work_is_compared_by_program_folder_and_order(
    old, new, lost, gained, is_reordered, tmp_path
):
    found = in_one_package(tmp_path, old, new, build="tsc")
    assert (words(found.lost), words(found.gained)) == (lost, gained)
    assert found.is_reordered == is_reordered
    assert found.changes_work == bool(lost or gained or is_reordered)


WORKS, FAILS, LOOPS = "tsc", "tsc && npm run absent", "tsc && npm run again"


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        (WORKS, WORKS, False),
        (WORKS, FAILS, True),
        (WORKS, LOOPS, True),
        (WORKS, "npm run absent", True),
        (FAILS, WORKS, False),
        (FAILS, FAILS, False),
        (FAILS, LOOPS, False),
        (LOOPS, FAILS, False),
    ],
)
def test_only_what_worked_can_break(old, new, breaks, tmp_path):
    assert in_one_package(tmp_path, old, new, again="npm run again").breaks == breaks


def workspaces(old, new, **fields):
    """`app` needs `core`, and `docs` has nothing to do with either."""
    members = {
        "app": manifest({"build": "vite build"}, "app", dependencies={"core": "*"}),
        "core": manifest({"build": "tsc"}, "core"),
        "docs": manifest({"build": "typedoc"}, "docs"),
    }
    return monorepo(members, {"old": old, "new": new}, **fields)


def in_turn(names):
    return " && ".join(f"npm run build -w {name}" for name in names.split())


@pytest.mark.parametrize(
    ("old", "new", "is_reordered"),
    [
        ("core app", "app core", True),
        ("app core", "core app", False),
        ("core docs", "docs core", False),
        ("core docs app", "docs core app", False),
        ("core docs app", "app docs core", True),
        ("core app core docs", "docs core app core", False),
    ],
)
def test_a_workspace_must_stay_behind_one_that_it_needs(old, new, is_reordered, tmp_path):
    found = difference(tmp_path, workspaces(in_turn(old), in_turn(new)))
    assert found.is_reordered == is_reordered
