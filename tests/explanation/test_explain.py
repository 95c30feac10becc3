"""`lclint explain`, beyond the order of hooks that the recordings cover."""

import re

import pytest

from tests.support import in_process, installed, lay, manifest, monorepo, plan, steps

HOOKS = dict.fromkeys(["postinstall", "prepublish", "prepare", "prepack", "build"], "tsc")


@pytest.fixture
def project(tmp_path):
    return lay(tmp_path, {"package.json": manifest(HOOKS, packageManager="npm@11.21.3")})


@pytest.mark.parametrize(
    ("words", "manager", "scripts"),
    [
        ("npm i", "npm@11", "postinstall prepublish prepare"),
        ("npm install --ignore-scripts", "npm@11", ""),
        ("yarn", "yarn@1", "postinstall prepublish prepare"),
        ("yarn npm publish", "yarn@4", "prepublish prepack"),
        ("pnpm i --prod", "pnpm@12", "postinstall"),
        ("pnpm dedupe", "pnpm@12", "postinstall prepare"),
        ("bun pm pack", "bun@1", "prepack prepare"),
        ("build", "npm@11", "build"),
        ("yarn build --pm yarn@3", "yarn@3", "build"),
    ],
)
def test_each_managers_own_spelling(words, manager, scripts, project):
    assert (plan(project, words)["manager"], steps(project, words)) == (manager, scripts.split())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "explain what?"),
        ("publsh", "did you mean `publish`?"),
        ("npm audit", "no command whose hooks lclint knows"),
        ("install --ignore-script", "did you mean `--ignore-scripts`?"),
        ("install --approved", "--approved goes with --from"),
        ("pack --from git", "--from goes with `install`"),
        ("pack --cache-hit", "--cache-hit goes with"),
        ("pack --workspaces", "no workspaces"),
        ("install --pre-fetch-script x", "--proposals plans it anyway"),
    ],
)
def test_a_question_that_makes_no_sense_is_an_error(words, message, project):
    ran = in_process(project, "explain", *words.split())
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize(
    ("words", "script", "reason"),
    [
        ("publish", "prepublish", "npm 7 and later do not run it on publish"),
        ("publish --pm yarn@4", "prepare", "Yarn 2 and later do not run it on publish"),
        ("install --pm bun", "prepublish", "Bun does not run it on install"),
        ("pack --ignore-scripts", "prepack", "`--ignore-scripts` switches it off"),
        (
            "install --production --pm yarn@1",
            "prepare",
            "Yarn 1 leaves it out of a production install",
        ),
        (
            "yarn install --mode update-lockfile --pm yarn@4",
            "postinstall",
            "Yarn 4 leaves it out of an install for the lockfile alone",
        ),
        ("pack --fail prepack", "prepare", "the command has failed"),
        (
            "install --from registry --pm npm@12",
            "postinstall",
            "npm 12 blocks it until the consumer approves it",
        ),
    ],
)
def test_a_hook_that_does_not_run_has_a_reason(words, script, reason, project):
    assert {each["script"]: each["reason"] for each in plan(project, words)["skipped"]}[
        script
    ] == reason


def test_arguments_reach_the_script_and_not_its_hooks(tmp_path):
    lay(tmp_path, {"package.json": manifest({"pretest": "tsc", "test": "jest"})})
    commands = [step["command"] for step in plan(tmp_path, "test -- --watch")["steps"]]
    assert commands == ["tsc", "jest --watch"]


def test_a_consumer_is_told_where_yarn_unplugs(project):
    def actions(flags):
        return " ".join(
            plan(project, f"install --from registry --pm yarn@4 {flags}")["manager_actions"]
        )

    assert "unplug" in actions("--approved")
    assert "unplug" not in actions("")


def test_workspaces_that_may_run_at_once_share_a_group(tmp_path):
    build = {"postinstall": "tsc", "prepublish": "tsc"}
    members = {name: manifest(build, name) for name in "ab"}
    lay(tmp_path, monorepo(members | {"c": manifest(build, "c", dependencies={"a": "*"})}))

    def groups(pm):
        return {
            s["package"]: s["concurrent_group"]
            for s in plan(tmp_path, f"install --pm {pm}")["steps"]
        }

    assert groups("pnpm") == {"a": 1, "b": 1, "c": None}
    assert groups("npm") == {"a": 1, "b": 1, "c": 1}
    assert (
        "npm 12 does not run it in a workspace on install"
        in in_process(tmp_path, "explain", "i").out
    )


def test_a_cycle_is_printed(tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepack": "npm run b", "b": "npm pack"})})
    planned = plan(tmp_path, "pack")
    assert (planned["outcome"], planned["cycle"]) == ("loops", ["prepack", "b", "prepack"])
    assert "Loops: prepack -> b -> prepack" in in_process(tmp_path, "explain", "pack").out


@pytest.mark.parametrize(("calls", "cause"), [(2, "repeats the same scripts"), (1, "nested")])
def test_a_plan_past_the_limits_is_cut_off(calls, cause, tmp_path):
    levels = 40 if calls == 2 else 500
    scripts = {f"s{n}": " && ".join([f"npm run s{n + 1}"] * calls) for n in range(levels)}
    lay(
        tmp_path,
        {"package.json": manifest(scripts | {f"s{levels}": "tsc", "prepack": "npm run s0"})},
    )
    ran = installed(tmp_path, "explain", "pack")
    assert ran.status == 0
    assert re.search(f"The plan is cut off: .*{cause}", ran.out)
    assert installed(tmp_path).status == 0


def test_env_shows_what_this_manager_sets(tmp_path):
    lay(tmp_path, {"package.json": manifest({"go": "x"}, config={"port": 1}, site={"a-b": "c"})})

    def env(pm):
        return plan(tmp_path, f"go --env --pm {pm}")["steps"][0]["env"]

    assert env("npm@6")["npm_package_site_a_b"] == "c"
    assert "npm_package_site_a_b" not in env("npm@11")
    assert (env("npm@11")["npm_package_config_port"], env("npm@11")["npm_lifecycle_event"]) == (
        "1",
        "go",
    )
    assert env("yarn@4")["PROJECT_CWD"] == "."
    assert "npm_package_name=lib" in in_process(tmp_path, "explain", "go", "--env").out


def test_compare_marks_what_differs(project):
    ran = in_process(project, "explain", "publish", "--compare", "npm@10,npm@11,yarn@4")
    rows = [re.split(r"  +", line.strip()) for line in ran.out.splitlines()[2:7]]
    assert rows == [
        ["npm 10-11", "Yarn 4"],
        ["* prepublish", "-", "1"],
        ["prepack", "1", "2"],
        ["* prepare", "2", "-"],
        ["(outcome)", "ok", "ok"],
    ]
    compared = plan(project, "--compare publish")
    assert (len(compared["plans"]), compared["differences"]) == (17, ["prepare", "prepublish"])


def test_mermaid_draws_order_calls_and_branches(tmp_path):
    members = {name: manifest({"postinstall": "npm run b", "b": "tsc"}, name) for name in "xy"}
    lay(tmp_path, monorepo(members, {"postinstall": "echo"}))
    chart = in_process(tmp_path, "explain", "install", "--output-format", "mermaid").out
    assert chart.startswith("flowchart TD\n")
    assert re.findall(r"\w+ -\.?-> \w+", chart) == [
        *("start --> n0", "n0 --> n1", "n1 -.-> n2", "n0 --> n3", "n3 -.-> n4"),
        *("n1 --> n5", "n3 --> n5"),
    ]


def test_a_cache_hit_marks_the_work_that_is_lost(tmp_path):
    scripts = {
        "preinstall": "node x.js",
        "postinstall": "patch-package",
        "prepare": "npm run b",
        "b": "tsc",
    }
    planned = plan(lay(tmp_path, {"package.json": manifest(scripts)}), "install --cache-hit")
    assert planned["steps"] == []
    lost = {each["script"]: each["work_lost"] for each in planned["skipped"]}
    assert lost == {"preinstall": None, "postinstall": False, "prepare": True}


def test_yarns_proposed_hooks_are_planned_only_on_request(project):
    lay(project, {".yarnrc": '--install.pre-fetch-script "node get.js"\n'})
    usual, words = ["postinstall", "prepublish", "prepare"], "install --pm yarn@1 --proposals"
    assert steps(project, "install --pm yarn@1") == usual
    assert steps(project, f"{words} --post-install-script put") == [
        *("pre-fetch-script", *usual, "post-install-script")
    ]
    assert steps(project, f"{words} --cache-hit") == ["pre-fetch-script", "postinstall"]
    assert plan(project, words)["steps"][0]["reason"].startswith("proposal, not shipped")


def test_the_proposed_lifecycle_field_is_planned_only_on_request(tmp_path):
    phases = {"pre": "hello ${dependant} ${reify-reason}", "current": "setup"}
    own = manifest({"setup": "make", "postinstall": "usual"}, lifecycle={"install": phases})
    lay(tmp_path, {"package.json": own})
    assert steps(tmp_path, "install") == ["postinstall"]
    found = plan(tmp_path, "install --proposals")["steps"]
    assert [step["command"] for step in found] == ["hello lib new", "make", "usual"]
    assert [step["reason"].startswith("proposal") for step in found] == [True, True, False]


def test_a_broken_manifest_is_an_error_with_its_line(tmp_path):
    ran = installed(lay(tmp_path, {"package.json": '{\n"a": 1,\n}'}), "explain", "install")
    assert (ran.status, ran.err) == (
        2,
        "lclint: error: package.json:2: JSON allows no trailing comma\n",
    )
