"""The proof of a fix refuses each kind of harm, and accepts the harmless edit beside it."""

import pytest

from lclint import limits
from lclint.engine.problem import Intent, NoFixError
from tests.engine.proposals import ACCEPTED, edit, package, proved, rule_against, verdict
from tests.support import manifest, monorepo

BUILD = package({"build": "tsc"})
HARMLESS = package({"build": "tsc", "docs": "typedoc"})
HARMFUL = package({"build": "tsc && jest"})
CHANGES_BUILD = "it would change what `run build` does"
MOVES_TO_PUBLISH = Intent(shifts=("prepublish",), needs=("publish",))


def members(**scripts):
    """Return the manifests of workspaces, given the scripts of each."""
    return {f"packages/{name}/package.json": manifest(each, name) for name, each in scripts.items()}


@pytest.mark.parametrize(
    ("removes", "expected"),
    [
        ((), "`eslint .` would be lost"),
        (["eslint ."], "`jest` would be lost"),
        (["eslint .", "jest"], ACCEPTED),
    ],
)
def test_no_intent_excuses_a_lost_command(removes, expected, tmp_path):
    before, after = package({"prepublish": "eslint . && jest && tsc"}), package({"prepack": "tsc"})
    intent = Intent(shifts=("prepublish",))
    assert verdict(tmp_path, before, after, intent, removes=removes) == expected


def test_a_script_that_nothing_calls_may_not_vanish(tmp_path):
    before, after = package({"build": "tsc", "docs": "typedoc"}), package({"build": "tsc"})
    assert verdict(tmp_path, before, after) == "`typedoc` would be lost"


@pytest.mark.parametrize(
    ("text", "expected"),
    [("tsc", ACCEPTED), ("CI=1; tsc", ACCEPTED), ("tsc 'open", "`tsc 'open` would be lost")],
)
def test_a_script_may_vanish_if_another_surely_holds_its_commands(text, expected, tmp_path):
    kept = {"build": "tsc && jest"}
    assert verdict(tmp_path, package(kept | {"old": text}), package(kept)) == expected


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        ("rimraf dist && tsc", ACCEPTED),
        ("tsc && rimraf dist", "it would change what `run build` does"),
    ],
)
def test_a_hook_is_joined_to_its_script_in_the_order_that_they_ran(build, expected, tmp_path):
    before = package({"prebuild": "rimraf dist", "build": "tsc"})
    assert verdict(tmp_path, before, package({"build": build})) == expected


def test_the_first_candidate_that_holds_is_chosen(tmp_path):
    def candidates(session):
        yield edit(session, HARMFUL)
        yield edit(session, HARMLESS, notes=("second",))
        yield edit(session, HARMLESS, notes=("third",))

    finding = proved(tmp_path, BUILD, candidates)
    assert (finding.fix.notes, finding.no_fix_because) == (("second",), "")
    assert finding.problem.help == "mend it"


def test_a_finding_without_candidates_has_no_fix_and_needs_no_reason(tmp_path):
    finding = proved(tmp_path, BUILD, None)
    assert (finding.fix, finding.no_fix_because) == (None, "")


def test_the_help_follows_the_fix_that_was_chosen(tmp_path):
    finding = proved(tmp_path, BUILD, lambda session: [edit(session, HARMLESS, help="add docs")])
    assert finding.problem.help == "add docs"


def test_the_reason_is_that_of_the_best_candidate_and_of_the_rules_refusal(tmp_path):
    def candidates(session):
        yield edit(session, HARMFUL)
        yield edit(session, package())
        raise NoFixError("nothing else works")

    finding = proved(tmp_path, BUILD, candidates)
    assert (finding.fix, finding.no_fix_because) == (None, f"{CHANGES_BUILD}; nothing else works")


@pytest.mark.parametrize(
    ("others", "expected"),
    [(0, ACCEPTED), (1, ACCEPTED), (2, "the manifest has more than 2 findings")],
)
def test_a_manifest_with_too_many_findings_is_not_fixed(others, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "FINDINGS_TO_FIX", 2)
    scripts = {f"old{number}": "tsc" for number in range(others)}
    before, after = package(scripts), package(scripts | {"docs": "typedoc"})
    assert verdict(tmp_path, before, after, rules=[rule_against("old")]) == expected


@pytest.mark.parametrize("name", [".yarnrc.yml", "package.json"])
def test_nothing_is_fixed_below_a_file_that_may_say_how_scripts_run(name, tmp_path):
    before = monorepo({}) | members(a={}) | {name: "{["}
    found = verdict(tmp_path, before, members(a={"docs": "typedoc"}), home="packages/a")
    assert found.startswith(f"{name} cannot be read: ")


def test_a_workspace_is_fixed_below_a_root_without_a_manifest(tmp_path):
    before = members(a={}) | {"pnpm-workspace.yaml": "packages: [packages/*]\n"}
    after = members(a={"docs": "typedoc"})
    assert verdict(tmp_path, before, after, home="packages/a", manager="pnpm@10") == ACCEPTED


WITH_COMMENT = '{"name": "lib", /* why */ "scripts": {"build": "tsc"}}'


@pytest.mark.parametrize(
    ("before", "after", "pm", "expected"),
    [
        (BUILD["package.json"], '{"scripts": ', "npm@11", "package.json would not parse"),
        (BUILD["package.json"], WITH_COMMENT, "npm@11", "package.json would not parse"),
        (BUILD["package.json"], WITH_COMMENT, "bun@1", "package.json would not parse"),
        (WITH_COMMENT, WITH_COMMENT + " ", "npm@11", "package.json is not valid JSON"),
        (WITH_COMMENT, WITH_COMMENT + " ", "bun@1", ACCEPTED),
    ],
)
def test_the_manager_must_be_able_to_read_what_is_edited(before, after, pm, expected, tmp_path):
    assert (
        verdict(tmp_path, {"package.json": before}, {"package.json": after}, manager=pm) == expected
    )


@pytest.mark.parametrize(
    ("hook", "verb"),
    [
        ("postinstall", "install"),
        ("prepack", "pack"),
        ("prepublishOnly", "publish"),
        ("preversion", "version"),
        ("prebuild", "run build"),
    ],
)
def test_work_may_start_to_run_only_on_purpose(hook, verb, tmp_path):
    before, after = package({"build": "tsc", "x": "jest"}), package({"build": "tsc", hook: "jest"})
    assert verdict(tmp_path, before, after) == f"it would change what `{verb}` does"
    for intent in (Intent(wakes=("x",)), Intent(wakes=(hook,)), Intent(shifts=("x",))):
        assert verdict(tmp_path, before, after, intent) == ACCEPTED


def test_an_intent_frees_only_the_work_that_it_names(tmp_path):
    before = package({"x": "jest", "y": "eslint"})
    after = package({"prepack": "jest && eslint"})
    found = verdict(tmp_path, before, after, Intent(wakes=("x",)))
    assert found == "it would change what `pack` does"


def test_work_may_stop_on_purpose(tmp_path):
    before, after = package({"prepack": "jest"}), package({"check": "jest"})
    assert verdict(tmp_path, before, after) == "it would change what `pack` does"
    assert verdict(tmp_path, before, after, Intent(wakes=("prepack",))) == ACCEPTED


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ({"all": "npm run compile", "compile": "tsc"}, ACCEPTED),
        ({"all": "npm run build", "compile": "tsc"}, "`run all` would fail"),
        (
            {"all": "npm run build --if-present", "compile": "tsc"},
            "it would change what `run all` does",
        ),
        ({"all": "tsc", "compile": "tsc && jest"}, CHANGES_BUILD),
    ],
)
def test_a_renamed_script_and_its_callers_do_what_they_did(after, expected, tmp_path):
    before = package({"all": "npm run build", "build": "tsc"})
    options = {"renames": {"build": "compile"}, "removes": ["npm run build"]}
    assert verdict(tmp_path, before, package(after), **options) == expected


def test_work_that_is_moved_on_purpose_takes_the_hooks_of_its_new_name(tmp_path):
    hooks = {"prey": "rimraf dist && tsc", "posty": "jest"}
    before, after = package(hooks | {"x": "tsc"}), package(hooks | {"y": "tsc"})
    renames = {"x": "y"}
    assert verdict(tmp_path, before, after, Intent(shifts=("x",)), renames=renames) == ACCEPTED
    assert verdict(tmp_path, before, after, renames=renames) == "it would change what `run x` does"


def test_a_script_that_keeps_its_name_gains_no_hook_by_moving_work(tmp_path):
    before = package({"build": "tsc", "x": "jest"})
    after = package({"build": "tsc", "prebuild": "jest"})
    assert verdict(tmp_path, before, after, Intent(shifts=("build",))) == CHANGES_BUILD


WORKS, FAILS, LOOPS = "tsc", "tsc && npm run absent", "tsc && npm run build"
WOULD_LOOP = "`run build` would loop (build -> build)"


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (WORKS, FAILS, "`run build` would fail"),
        (WORKS, LOOPS, WOULD_LOOP),
        (FAILS, LOOPS, WOULD_LOOP),
        (FAILS, f"{WORKS} && jest", ACCEPTED),
        (FAILS, f"{FAILS} && jest", ACCEPTED),
        (FAILS, f"jest && {FAILS}", CHANGES_BUILD),
        (LOOPS, f"{WORKS} && jest", ACCEPTED),
        (LOOPS, FAILS, ACCEPTED),
        (LOOPS, f"jest && {LOOPS}", ACCEPTED),
    ],
)
def test_a_fix_answers_only_for_a_failure_that_it_brings(old, new, expected, tmp_path):
    calls = ["npm run absent", "npm run build"]
    found = verdict(tmp_path, package({"build": old}), package({"build": new}), removes=calls)
    assert found == expected


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ({"prepack": "tsc && npm pack"}, "`pack` would loop (prepack -> prepack)"),
        ({"prepack": "npm pack", "prepublishOnly": "tsc"}, ACCEPTED),
    ],
)
def test_work_is_not_moved_into_a_loop_that_was_there(after, expected, tmp_path):
    before = package({"prepublish": "tsc", "prepack": "npm pack"})
    assert verdict(tmp_path, before, package(after), MOVES_TO_PUBLISH) == expected


RETRIES = {"retry": "if [ -f again ]; then npm run retry; fi"}


def test_the_loop_that_counts_is_the_certain_one(tmp_path):
    before = package(RETRIES | {"prepublish": "tsc", "prepack": "npm run retry && npm pack"})
    after = package(RETRIES | {"prepack": "npm run retry && tsc && npm pack"})
    found = verdict(tmp_path, before, after, MOVES_TO_PUBLISH)
    assert found == "`pack` would loop (prepack -> prepack)"


def test_a_loop_in_another_package_holds_no_move_back(tmp_path):
    calls = {"postpublish": "npm run spin -w a"}
    before = monorepo({"a": manifest({"spin": "npm run spin"}, "a")}, calls | {"prepublish": "tsc"})
    after = monorepo({}, calls | {"prepack": "tsc"})
    assert verdict(tmp_path, before, after, MOVES_TO_PUBLISH) == ACCEPTED


def chain(length):
    calls = {f"s{number}": f"npm run s{number + 1}" for number in range(length)}
    return calls | {f"s{length}": "tsc"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (4, 5, "the plan of `run s0` is too large to compare"),
        (1, 4, "the plan of `run s0` would be too large to compare"),
        (1, 2, ACCEPTED),
    ],
)
def test_a_plan_that_was_cut_off_proves_nothing(old, new, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CALL_DEPTH", 3)
    assert verdict(tmp_path, package(chain(old)), package(chain(new))) == expected


OUT_OF_ORDER = "`publish` would not do its work in the same order"


@pytest.mark.parametrize(
    ("after", "fields", "expected"),
    [
        ({"prepublishOnly": "jest", "prepack": "tsc"}, {}, ACCEPTED),
        ({"prepublishOnly": "tsc", "prepack": "jest"}, {}, OUT_OF_ORDER),
        ({"test": "jest", "prepack": "tsc"}, {}, OUT_OF_ORDER),
        ({"prepublishOnly": "jest", "prepack": "tsc"}, {"private": True}, ACCEPTED),
    ],
)
def test_moved_work_all_runs_where_it_is_needed_and_in_order(after, fields, expected, tmp_path):
    before = package({"prepublish": "jest && tsc"}, **fields)
    assert verdict(tmp_path, before, package(after, **fields), MOVES_TO_PUBLISH) == expected


def test_moved_work_is_the_program_and_not_its_wrapper(tmp_path):
    before, after = package({"prepublish": "cross-env CI=1 tsc"}), package({"prepack": "CI=1 tsc"})
    found = verdict(tmp_path, before, after, MOVES_TO_PUBLISH, removes=["cross-env CI=1 tsc"])
    assert found == ACCEPTED


def test_work_is_needed_on_install_in_a_private_package_too(tmp_path):
    before, after = (package({name: "tsc"}, private=True) for name in ("prepare", "prepack"))
    found = verdict(tmp_path, before, after, Intent(shifts=("prepare",), needs=("install",)))
    assert found == "`install` would not do its work in the same order"


def test_a_release_that_switches_scripts_off_needs_no_work(tmp_path):
    before = package({"prepublish": "tsc"}) | {".npmrc": "ignore-scripts=true"}
    assert verdict(tmp_path, before, package({"prepack": "tsc"}), MOVES_TO_PUBLISH) == ACCEPTED


def test_a_release_that_fails_already_needs_no_work(tmp_path):
    broken = {"prepublishOnly": "npm run absent"}
    before, after = (package(broken | {name: "tsc"}) for name in ("prepublish", "prepack"))
    assert verdict(tmp_path, before, after, MOVES_TO_PUBLISH) == ACCEPTED


CALLS_A = {"all": "npm run build -w a"}


@pytest.mark.parametrize(
    ("root", "watched", "expected"),
    [
        ({"all": "npm run compile -w a"}, [], ACCEPTED),
        ({"all": "npm run compile -w a && jest"}, [], "it would change what `run all` does"),
        (None, [""], "`run all` would fail"),
    ],
)
def test_packages_that_are_edited_or_watched_are_proved_too(root, watched, expected, tmp_path):
    before = monorepo({}, CALLS_A) | members(a={"build": "tsc"})
    after = members(a={"compile": "tsc"}) | (monorepo({}, root) if root else {})
    options = {"home": "packages/a", "watched": watched, "removes": CALLS_A.values()}
    assert verdict(tmp_path, before, after, renames={"build": "compile"}, **options) == expected


def test_a_rename_and_a_need_hold_for_one_package_alone(tmp_path):
    before = monorepo({}) | members(
        a={"prepublish": "tsc"}, b={"prepublish": "npm run x", "x": "jest"}
    )
    after = members(a={"prepack": "tsc"}, b={"prepublish": "jest", "x": "jest"})
    options = {"renames": {"prepublish": "prepack"}, "removes": ["npm run x"]}
    found = verdict(tmp_path, before, after, MOVES_TO_PUBLISH, home="packages/a", **options)
    assert found == ACCEPTED


def test_a_script_of_the_same_name_elsewhere_is_not_taken_for_the_renamed_one(tmp_path):
    before = monorepo({}) | members(a={"build": "tsc"}, b={"build": "tsc", "all": "tsc"})
    after = members(a={"compile": "tsc"}, b={"all": "tsc"})
    found = verdict(tmp_path, before, after, home="packages/a", renames={"build": "compile"})
    assert found == ACCEPTED


def test_a_hook_of_another_package_is_proved_when_no_hook_changes_at_home(tmp_path):
    before = monorepo({}) | members(a={}, b={})
    after = members(a={"docs": "typedoc"}, b={"prepack": "tsc"})
    assert verdict(tmp_path, before, after, home="packages/a") == "it would change what `pack` does"


def test_an_edit_of_settings_alone_is_proved_on_the_lifecycle(tmp_path):
    before = package({"postinstall": "tsc"}) | {".npmrc": "fund=false"}
    found = verdict(tmp_path, before, {".npmrc": "ignore-scripts=true"})
    assert found == "it would change what `install` does"


def test_a_fix_must_end_its_finding(tmp_path):
    before = BUILD | {".npmrc": "fund=false"}
    assert verdict(tmp_path, before, {".npmrc": "fund=true"}) == "it would not end the finding"


ADDS_DOCS = Intent(wakes=("docs",))


@pytest.mark.parametrize(
    ("is_default", "select", "expected"),
    [
        (True, None, "it would bring LC900"),
        (True, ("LC999",), "it would bring LC900"),
        (False, ("LC900", "LC999"), ACCEPTED),
        (False, None, ACCEPTED),
    ],
)
def test_only_a_default_rule_holds_a_fix_back(is_default, select, expected, tmp_path):
    rules = [rule_against("docs", is_default=is_default)]
    assert verdict(tmp_path, BUILD, HARMLESS, ADDS_DOCS, rules=rules, select=select) == expected


@pytest.mark.parametrize("select", [None, ("LC999",)])
def test_a_finding_that_was_there_holds_no_fix_back(select, tmp_path):
    rules = [rule_against("build")]
    assert verdict(tmp_path, BUILD, HARMLESS, ADDS_DOCS, rules=rules, select=select) == ACCEPTED


def test_a_finding_that_an_unselected_rule_hides_can_be_fixed(tmp_path):
    rules = [rule_against("build", supersedes=("LC999",))]
    assert verdict(tmp_path, BUILD, HARMLESS, ADDS_DOCS, rules=rules, select=("LC999",)) == ACCEPTED


@pytest.mark.parametrize(
    ("scripts", "expected"),
    [
        ({"docs": "typedoc"}, ACCEPTED),
        ({"docs": "typedoc", "docs:api": "tsc"}, "it would bring LC900"),
    ],
)
def test_findings_are_counted_in_each_package_that_is_edited(scripts, expected, tmp_path):
    before = monorepo({}) | members(a={}, b={"docs": "typedoc"})
    after = members(a={"prepack": "tsc"}, b=scripts)
    options = {"home": "packages/a", "rules": [rule_against("docs")]}
    assert verdict(tmp_path, before, after, Intent(wakes=("prepack",)), **options) == expected


@pytest.mark.parametrize(("name", "code"), [("docs", "LC304"), ("prepack", "LC900")])
def test_an_edit_that_moves_no_work_may_still_bring_a_finding(name, code, tmp_path):
    after = package({"build": "tsc", name: ""})
    found = verdict(tmp_path, BUILD, after, rules=[rule_against(name, code)])
    assert found == f"it would bring {code}"


@pytest.mark.parametrize(
    ("name", "expected"), [("lint", ACCEPTED), ("docs", "it would bring LC900")]
)
def test_old_findings_in_a_large_manifest_do_not_hide_a_new_one(name, expected, tmp_path):
    scripts = {f"docs:{number}": "typedoc" for number in range(40)}
    before, after = package(scripts), package(scripts | {name: "tsc"})
    intent = Intent(wakes=(name,))
    assert verdict(tmp_path, before, after, intent, rules=[rule_against("docs")]) == expected


def test_a_fix_need_not_end_the_other_findings_of_its_rule(tmp_path):
    before, after = (
        package({"old1": "tsc", "old2": "jest"}),
        package({"new": "tsc", "old2": "jest"}),
    )
    assert verdict(tmp_path, before, after, about="old") == ACCEPTED


def test_a_fix_must_end_its_own_finding_and_not_the_one_that_hides_it(tmp_path):
    before, after = package({"old": "tsc", "x": "jest"}), package({"old": "tsc", "y": "jest"})
    options = {"rules": [rule_against("x", supersedes=("LC999",))], "select": ("LC999",)}
    found = verdict(tmp_path, before, after, Intent(wakes=("x",)), about="old", **options)
    assert found == "it would not end the finding"


def test_a_package_that_is_both_edited_and_watched_counts_once(tmp_path):
    before, after = package({"docs:api": "tsc"}), package({"docs:api": "tsc", "docs": "typedoc"})
    found = verdict(tmp_path, before, after, ADDS_DOCS, rules=[rule_against("docs")], watched=[""])
    assert found == "it would bring LC900"
