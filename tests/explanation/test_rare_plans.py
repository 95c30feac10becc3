"""Plans that are long, or whose commands few projects write."""

import pytest

from lclint import limits
from lclint.explanation.question import read_request
from lclint.plan import walker
from tests.rules.test_rare_branches import package
from tests.support import in_process, lay, manifest, monorepo, plan, steps


def text_of(folder, words):
    ran = in_process(folder, "explain", *words.split())
    assert ran.status == 0, ran.err
    return " ".join(ran.out.split())


def with_dependencies(*names, pm="npm@12", **fields):
    needs = {"dependencies": dict.fromkeys(names, "1.0.0")}
    locked = {f"node_modules/{n}": {"version": "1.0.0", "hasInstallScript": True} for n in names}
    lock = {"lockfileVersion": 3, "packages": {"": needs} | locked}
    return package({}, pm, {"package-lock.json": lock}, **needs, **fields)


def test_many_dependencies_are_listed_by_verdict(tmp_path):
    lay(tmp_path, with_dependencies(*"abcd", allowScripts={"a": True, "c": True}))
    text = text_of(tmp_path, "install")
    assert "runs (`allowScripts` approves it): a, c does not run (it is not approved" in text
    assert "skips its scripts): b, d --verbose" in text


def test_dependencies_with_many_reasons_are_listed_without_them(tmp_path):
    files = with_dependencies(*"abcde", allowScripts={"a": True, "b": False, "d": True, "e": True})
    locked = files["package-lock.json"]["packages"]
    locked["node_modules/d"] |= {"optional": True, "os": ["darwin"]}
    locked["node_modules/e"] |= {"inBundle": True}
    assert "runs: a, d does not run: b, c, e" in text_of(lay(tmp_path, files), "install")


def test_a_cache_hit_restores_what_dependencies_built_but_no_browser(tmp_path):
    lay(tmp_path, with_dependencies("cypress", "sqlite3", pm="npm@11"))
    browser, addon = text_of(tmp_path, "install --cache-hit").split("sqlite3@1.0.0")[:2]
    assert "the browser that it downloads lies outside node_modules" in browser
    assert "what it built comes back with node_modules" in addon


def test_a_long_plan_says_what_a_step_leads_to_in_each_package(tmp_path):
    scripts = {"build": "npm run compile", "compile": "tsc"}
    members = {f"p{n:02}": manifest(scripts, f"p{n:02}") for n in range(3)}
    parts = {f"part{n}": "npm run build --workspaces" for n in range(15)}
    every = " && ".join(f"npm run {each}" for each in parts)
    lay(tmp_path, monorepo(members, parts | {"all": every}))
    assert "... └ p00, p01, p02 compile: tsc --verbose" in text_of(tmp_path, "run all")


def test_a_plan_stops_at_too_many_commands(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PLAN_COMMANDS", 2)
    lay(tmp_path, package({"all": "a && b && c && npm run last", "last": "d"}))
    assert "it runs more than 2 commands" in text_of(tmp_path, "run all")


def test_lerna_runs_the_hook_of_a_root_that_is_also_a_member_once(tmp_path):
    root = manifest({"prepack": "tsc"}, "root", workspaces=[".", "a"])
    lay(tmp_path, {"package.json": root, "a/package.json": manifest({}, "a"), "lerna.json": {}})
    assert steps(tmp_path, "publish --publisher lerna") == ["root prepack"]


def test_a_script_that_lerna_runs_has_its_variables_shown(tmp_path):
    lay(tmp_path, monorepo({"a": manifest({"prepack": "tsc"}, "a")}) | {"lerna.json": {}})
    assert "npm_lifecycle_event=prepack" in text_of(tmp_path, "publish --publisher lerna --env")


def test_an_unclosed_quote_hands_no_arguments_on(tmp_path):
    lay(tmp_path, package({"all": 'run-s "a it\'s"', "a": "tsc"}))
    assert [each["command"] for each in plan(tmp_path, "run all")["steps"]][1:] == ["tsc"]


def test_a_plan_stops_before_python_s_stack_is_full(tmp_path, monkeypatch):
    monkeypatch.setattr(walker, "_FRAMES_PER_CALL", 0)
    scripts = {f"s{n}": "(a; " * 18 + f"npm run s{n + 1}" + ")" * 18 for n in range(120)}
    assert "its calls are nested too deeply" in text_of(lay(tmp_path, package(scripts)), "run s0")


def test_a_file_of_commands_does_not_fail_for_what_ran_before(tmp_path):
    own = package({"lint": "eslint ."}, devDependencies={"eslint": "^9"})
    text = text_of(lay(tmp_path, own | {"Makefile": "lint:\n\tnpm run lint\n"}), "Makefile")
    assert "eslint ." in text
    assert "No step is known to fail." in text


@pytest.mark.parametrize(("command", "production"), [("install", True), ("add ms", False)])
def test_capital_p_leaves_out_development_only_in_an_install_of_pnpm(command, production):
    assert read_request(["pnpm", *command.split(), "-P"], berry=False).production is production
