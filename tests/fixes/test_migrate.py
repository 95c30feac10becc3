"""`lclint migrate`. tests/conformance/compare_rewrites.py holds it against the real managers."""

import pytest

from tests.support import in_process, installed, lay, manifest, monorepo, scripts_of, snapshot


def migrate(folder, old, new):
    return in_process(folder, "migrate", "--pm", old, "--to", new)


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        (
            "npm",
            "yarn@4",
            {"prebuild": "a", "build": "b", "postbuild": "c"},
            {"build": "a && b && c"},
        ),
        (
            "npm",
            "yarn@4",
            {"prepublishOnly": "jest", "prepack": "tsc"},
            {"prepublish": "jest", "prepublishOnly": "jest", "prepack": "tsc"},
        ),
        ("yarn@4", "npm", {"prepublish": "jest"}, {"prepublishOnly": "jest"}),
        ("yarn@4", "npm", {"prebuild": "a", "build": "b"}, {"before-build": "a", "build": "b"}),
        ("yarn@4", "npm", {"prepare": "tsc"}, {"manual-prepare": "tsc"}),
        ("npm@6", "npm@12", {"prepublish": "tsc"}, {"prepare": "tsc"}),
        ("npm@6", "npm@12", {"prepublish": "a", "prepare": "b"}, {"prepare": "a && b"}),
        (
            "npm@6",
            "npm@12",
            {"prepare": "a", "prepack": "b"},
            {"postprepare": "a", "prepack": "a && b"},
        ),
        ("npm", "pnpm", {"prepublish": "a", "prepare": "b"}, {"preprepare": "a", "prepare": "b"}),
        (
            "pnpm@10",
            "npm",
            {"prebuild": "a", "build": "pnpm prebuild && b"},
            {"before-build": "a", "build": "npm run before-build && b"},
        ),
        ("npm", "pnpm", {"build": "tsc"}, {"build": "tsc"}),
    ],
)
def test_each_command_keeps_its_work(old, new, before, after, tmp_path):
    ran = migrate(lay(tmp_path, {"package.json": manifest(before)}), old, new)
    assert (ran.status, scripts_of(tmp_path)) == (0, after)


def test_a_private_package_may_build_in_postinstall(tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepare": "husky"}, private=True)})
    assert migrate(tmp_path, "npm", "yarn@4").status == 0
    assert scripts_of(tmp_path) == {"postinstall": "husky"}


def test_a_hook_that_npm_skips_in_a_workspace_is_not_woken(tmp_path):
    lay(tmp_path, monorepo({"a": manifest({"prepublish": "tsc", "prepublishOnly": "jest"})}))
    assert migrate(tmp_path, "npm", "yarn@4").status == 0
    assert scripts_of(tmp_path, "packages/a/package.json") == {
        "manual-prepublish": "tsc",
        "prepublish": "jest",
        "prepublishOnly": "jest",
    }


def test_what_cannot_be_kept_is_listed_and_left_in_place(tmp_path):
    scripts = {"prepare": "tsc", "postpublish": "git push"}
    lay(
        tmp_path,
        {"package.json": manifest(scripts, packageManager="npm@11.0.0"), "package-lock.json": "{}"},
    )
    ran = installed(tmp_path, "migrate", "--to", "yarn@4")
    assert ran.status == 1
    assert "`install` no longer runs `prepare` (tsc)" in ran.out
    assert "`publish` no longer runs `postpublish` (git push)" in ran.out
    assert "  before  prepare -> postpublish\n  after   prepack\n" in ran.out
    assert "npm pkg set packageManager=yarn@4.18.1" in ran.out
    assert scripts_of(tmp_path) == {"prepack": "tsc", "postpublish": "git push"}
    assert b"npm@11.0.0" in snapshot(tmp_path)["package.json"]
    assert snapshot(tmp_path)["package-lock.json"] == b"{}"


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        (
            "npm",
            "yarn@4",
            "A=1 npm run -s go -- --x 'a b' > log",
            "A=1 yarn run go --x 'a b' > log",
        ),
        ("yarn@1", "npm", "yarn go --x && yarn tsc -b", "npm run go -- --x && tsc -b"),
        ("yarn@4", "pnpm", "run go && yarn dlx cowsay hi", "pnpm run go && pnpm dlx cowsay hi"),
        ("yarn@4", "npm", "yarn run -B tsc -b", "tsc -b"),
        ("pnpm", "npm", "pnpm exec tsc && pnpm i --frozen-lockfile", "tsc && npm ci"),
        ("npm", "pnpm", 'concurrently npm:go "npm run go"', 'concurrently pnpm:go "pnpm run go"'),
        ("npm", "pnpm", 'conc npm:go "npm:go -w a"', 'conc pnpm:go "npm:go -w a"'),
        ("npm", "yarn@4", "npm run go -w packages/a", "yarn workspace a run go"),
        ("npm", "yarn@4", "npm run go -ws", "yarn workspaces foreach --all --exclude root run go"),
        (
            "yarn@1",
            "yarn@4",
            "yarn go && yarn workspaces run go",
            "yarn go && yarn workspaces foreach --all --exclude root run go",
        ),
        ("pnpm", "npm", "pnpm -r go", "npm --workspaces run --if-present go"),
        ("yarn@4", "pnpm", "yarn workspace a go", "pnpm --filter a run go"),
        (
            "npm",
            "yarn@4",
            "cd packages/a && npm publish --tag next",
            "cd packages/a && yarn npm publish --tag next",
        ),
        (
            "npm",
            "yarn@4",
            "npm run go --if-present && npm audit",
            "npm run go --if-present && npm audit",
        ),
    ],
)
def test_calls_to_the_old_manager_are_rewritten(old, new, before, after, tmp_path):
    root = {"all": before, "go": "x"}
    lay(
        tmp_path,
        monorepo({"a": manifest({"go": "y"}, "a")}, root, devDependencies={"typescript": "5"}),
    )
    ran = migrate(tmp_path, old, new)
    assert (ran.status, scripts_of(tmp_path)["all"]) == (0, after)


def test_a_call_that_cannot_be_rewritten_is_listed(tmp_path):
    ran = migrate(lay(tmp_path, {"package.json": manifest({"a": "pnpm dedupe"})}), "pnpm", "npm")
    assert ran.status == 1
    assert "`a` still runs `pnpm dedupe`" in ran.out


def test_a_lost_order_among_workspaces_is_listed(tmp_path):
    scripts, link = {"go": "tsc", "postinstall": "tsc"}, {"z": "workspace:*"}
    members = {"a": manifest(scripts, "a", dependencies=link), "z": manifest(scripts, "z")}
    calls = {"all": "pnpm -r go", "logged": "pnpm -r go | tee log"}
    ran = migrate(lay(tmp_path, monorepo(members, calls)), "pnpm", "yarn@1")
    assert scripts_of(tmp_path)["all"] == "yarn workspace z run go && yarn workspace a run go"
    assert "in `logged`, the build may break: Yarn 1 does not run" in ran.out
    ran = migrate(lay(tmp_path, monorepo(members, {"all": "pnpm -r go"})), "pnpm", "npm")
    assert scripts_of(tmp_path)["all"] == "npm --workspace=z --workspace=a run --if-present go"
    assert "a: on install, npm 12 does not wait for the scripts of z" in ran.out


def test_pnpm_is_told_of_the_workspaces(tmp_path):
    lay(
        tmp_path,
        monorepo({"a": manifest(name="a", dependencies={"b": "1"}), "b": manifest(name="b")}),
    )
    assert migrate(tmp_path, "npm", "pnpm").status == 0
    written = (tmp_path / "pnpm-workspace.yaml").read_text()
    links = "linkWorkspacePackages: true\npreferWorkspacePackages: true\n"
    assert written == f"packages:\n  - packages/*\n{links}"


def test_the_default_start_is_written_out(tmp_path):
    migrate(lay(tmp_path, {"package.json": manifest(), "server.js": ""}), "npm@11", "npm@12")
    assert scripts_of(tmp_path) == {"start": "node server.js"}


def test_diff_only_shows_it(tmp_path):
    start = snapshot(lay(tmp_path, {"package.json": manifest({"pretest": "a", "test": "b"})}))
    ran = installed(tmp_path, "migrate", "--to", "yarn@4", "--diff")
    assert '+    "test": "a && b"' in ran.out
    assert (ran.status, snapshot(tmp_path)) == (0, start)


def test_a_broken_member_stops_it_before_anything_is_written(tmp_path):
    start = snapshot(lay(tmp_path, monorepo({"a": "{"}, {"pretest": "a", "test": "b"})))
    ran = migrate(tmp_path, "npm", "yarn@4")
    assert (ran.status, snapshot(tmp_path)) == (2, start)
    assert "packages/a/package.json:1" in ran.err


def test_a_launcher_that_is_left_is_listed(tmp_path):
    lay(tmp_path, {"package.json": manifest({"all": "pnpm -r exec tsc && pnpm exec jest"})})
    ran = in_process(tmp_path, "migrate", "--pm", "pnpm", "--to", "npm")
    assert (ran.status, ran.out.count("still runs")) == (1, 1)
    assert "`all` still runs `pnpm -r exec tsc`" in ran.out


def test_publish_hooks_stay_where_the_release_goes_on_using_npm(tmp_path):
    hooks = {"prepublishOnly": "vitest run"}
    root = {"release": "npm publish --workspaces"}
    lay(tmp_path, monorepo({"ui": manifest(hooks, "ui")}, root, packageManager="npm@11.0.0"))
    assert in_process(tmp_path, "migrate", "--to", "yarn@4").status == 0
    assert scripts_of(tmp_path, "packages/ui/package.json") == hooks
