"""Two plans differ when they lose, gain or reorder work, whichever scripts hold it."""

import pytest

from lclint.config.settings import Options
from lclint.engine.session import Session
from lclint.plan.comparison import Behaviour, compare, differing, holds_in_order
from lclint.rules import all_rules
from lclint.shell.actions import Request, Selection
from tests.support import lay, manifest, monorepo

PNPM_AND_LERNA = {
    "pnpm-workspace.yaml": "packages: [packages/*]\n",
    "lerna.json": {"version": "1.0.0"},
}


def difference(folder, files, pm="npm@11", old=None):
    """Compare what the root's scripts `old` and `new` do, or a request in place of the first."""
    session = Session(all_rules(), Options(manager=pm), lay(folder, files).as_posix())
    facts, root = session.here()
    requests = old or Request("run", "old"), Request("run", "new")
    plans = (facts.planner.plan(each, root) for each in requests)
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


def workspaces(old, new):
    """`app` needs `core`, and `docs` has nothing to do with either."""
    members = {
        "app": manifest({"build": "vite build"}, "app", dependencies={"core": "*"}),
        "core": manifest({"build": "tsc"}, "core"),
        "docs": manifest({"build": "typedoc"}, "docs"),
    }
    return monorepo(members, {"old": old, "new": new})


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


def site_before_its_base(old):
    members = {
        "base": manifest({"build": "tsc"}, "base"),
        "site": manifest({"build": "vite build"}, "site", dependencies={"base": "workspace:*"}),
    }
    scripts = {name: f"pnpm -F {name} build" for name in members}
    scripts |= {"old": old, "new": "pnpm run site && pnpm run base"}
    return monorepo(members, scripts) | PNPM_AND_LERNA


@pytest.mark.parametrize(
    ("old", "is_reordered"),
    [
        ("pnpm -r run build", True),
        ("run-s base site", True),
        ("pnpm -r --parallel run build", False),
        ("lerna run build", False),
    ],
)
def test_no_order_is_kept_that_was_left_to_chance_or_to_a_task_runner(old, is_reordered, tmp_path):
    found = difference(tmp_path, site_before_its_base(old), "pnpm@10")
    assert (found.lost, found.gained, found.is_reordered) == ((), (), is_reordered)


def test_the_order_of_a_users_own_call_to_all_workspaces_is_kept(tmp_path):
    request = Request("run", "build", selection=Selection())
    assert difference(tmp_path, site_before_its_base(""), "pnpm@10", request).is_reordered


@pytest.mark.parametrize("tool", ["pnpm -r --parallel run", "lerna run"])
def test_the_order_within_a_workspace_always_counts(tool, tmp_path):
    members = {"core": manifest({"one": "tsc && jest", "other": "jest && tsc"}, "core")}
    files = monorepo(members, {"old": f"{tool} one", "new": f"{tool} other"})
    assert difference(tmp_path, files | PNPM_AND_LERNA, "pnpm@10").is_reordered


def test_work_is_named_for_the_outermost_script_that_leads_to_it(tmp_path):
    found = in_one_package(tmp_path, "npm run build", "jest", build="tsc")
    assert [each.hook for each in (*found.lost, *found.gained)] == ["old", "new"]


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        (["abc", "abc"], ""),
        (["abc", "ac"], "b"),
        (["ac", "abc"], "b"),
        (["abc", "abcb"], "b"),
        (["abc", "bca"], "a"),
        (["abc", "abc", "cab"], "c"),
        (["xabc", "bca"], "xa"),
        (["xxxab", "abxxxx"], "x"),
        (["abxcd", "abycd", "abcd"], "xy"),
        (["axbcyd", "aybcxd"], "xy"),
    ],
)
def test_managers_differ_in_what_one_lacks_or_runs_elsewhere(orders, expected):
    assert differing(orders) == set(expected)


@pytest.mark.parametrize(
    ("part", "holds"), [("", True), ("ac", True), ("ca", False), ("aa", False), ("ad", False)]
)
def test_work_is_held_in_order_with_other_work_between(part, holds):
    assert holds_in_order(list(part), list("abc")) == holds
