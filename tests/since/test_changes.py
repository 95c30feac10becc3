"""`lclint explain --since REF`."""

import shutil

import pytest
from markdown_it import MarkdownIt

import lclint
from tests.since.repository import branched
from tests.support import CHECKOUT, in_process, lay, manifest, monorepo

NOTHING = "Nothing changes in what runs since main.\n"
UNKNOWN = "No script is known to start, stop or change since main.\n"
WORKFLOW = ".github/workflows/ci.yml"


def shown(folder, *arguments):
    ran = in_process(folder, "explain", "--since", "main", *arguments)
    assert (ran.status, ran.err) == (0, "")
    return ran.out


def changes(folder, command=()):
    found = lclint.explain(command, since="main", cwd=folder).scripts
    return [(each.occasion, each.change, each.script) for each in found]


def package(scripts=None, **fields):
    return {"package.json": manifest(scripts, **fields)}


def workflow(*commands, job="test"):
    steps = "".join(f"      - run: {each}\n" for each in commands)
    head = f"on: push\njobs:\n  {job}:\n    steps:\n      - uses: actions/checkout@v4\n"
    return {WORKFLOW: head + steps}


def locked(addon=None, **fields):
    """A project that needs `tool`, which needs `addon` if that has an entry."""
    packages = {
        "": {"dependencies": {"tool": "1"}},
        "node_modules/tool": {"version": "1.0.0", "dependencies": {"addon": "*"} if addon else {}},
        **({"node_modules/addon": addon} if addon else {}),
    }
    own = package(private=True, dependencies={"tool": "1"}, packageManager="npm@11.21.0", **fields)
    return own | {"package-lock.json": {"lockfileVersion": 3, "packages": packages}}


def test_what_runs_for_others_comes_first(tmp_path):
    before = package({"prepack": "tsc", "pretest": "eslint .", "test": "jest"})
    after = package({"prepack": "tsc -b", "test": "jest", "postinstall": "node setup.js"})
    assert shown(branched(tmp_path, before, after)).splitlines() == [
        "Changes in what runs since main:",
        "",
        "On a consumer's install and on a contributor's install",
        "  starts  lib  postinstall: node setup.js",
        "",
        "In the release",
        "  changes  lib  prepack: tsc -b",
        "             was: tsc",
        "",
        "In the hooks around scripts",
        "  stops  lib  pretest: eslint .",
    ]


@pytest.mark.parametrize(
    "after",
    [
        {"prepare": "tsc  -b", "lint": "eslint .", "new": "biome check"},
        {"prepare": "npm run build", "build": "tsc -b"},
    ],
)
def test_the_same_work_is_no_change(tmp_path, after):
    before = package({"prepare": "tsc -b", "lint": "eslint ."})
    assert shown(branched(tmp_path, before, package(after))) == NOTHING


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("node a.js", "NODE_OPTIONS=--require=./b.js node a.js"),
        ("node a.js", "cross-env B=1 node a.js"),
        ("node a.js", "node a.js >> b.txt"),
        ("node a.js", "node a.js || true"),
        ("node a.js || true", "node a.js || node b.js"),
        ("node a.js", "node a.js && npm install -g other"),
        ("npx tool@1", "npx tool@2"),
        ("echo 'a", "echo 'b"),
    ],
)
def test_each_part_of_a_script_counts(tmp_path, before, after):
    branched(tmp_path, package({"postinstall": before}), package({"postinstall": after}))
    assert changes(tmp_path)[0] == ("consumer-install", "changes", "postinstall")


@pytest.mark.parametrize(
    ("before", "after", "is_change"),
    [
        ("prepack", "postpack", True),
        ("prebuild", "postbuild", True),
        ("preinstall", "postinstall", True),
        ("prepack", "prepublishOnly", False),
    ],
)
def test_work_that_moves_across_what_its_hook_is_for(tmp_path, before, after, is_change):
    old, new = (
        package({hook: "copy", "build": "tsc"}, packageManager="yarn@1.22.22")
        for hook in (before, after)
    )
    expected = [("starts", after), ("stops", before)] if is_change else []
    assert [each[1:] for each in changes(branched(tmp_path, old, new))][-2:] == expected


def test_a_file_that_an_install_script_runs_counts(tmp_path):
    before = package({"postinstall": "node setup"}) | {"setup.js": "1\n"}
    assert shown(branched(tmp_path, before, {"setup.js": "1\r\n"})) == NOTHING
    assert "setup has changed" in shown(lay(tmp_path, {"setup.js": "2\n"}))


def test_a_setting_changes_what_runs(tmp_path):
    branched(tmp_path, package({"prepare": "husky"}, private=True))
    lay(tmp_path, {".npmrc": "ignore-scripts=true\n"})
    assert changes(tmp_path) == [("contributor-install", "stops", "prepare")]


def test_a_package_that_becomes_public_starts_to_run_for_consumers(tmp_path):
    scripts = {"postinstall": "husky"}
    branched(tmp_path, package(scripts, private=True), package(scripts))
    assert changes(tmp_path) == [("consumer-install", "starts", "postinstall")]


def test_a_new_addon_is_built_by_consumers(tmp_path):
    branched(tmp_path, package(), {"binding.gyp": "{}"})
    assert changes(tmp_path)[0] == ("consumer-install", "starts", "install")


def test_another_manager_fires_other_hooks(tmp_path):
    scripts = {"prebuild": "rimraf dist", "build": "tsc", "postversion": "git push"}
    branched(tmp_path, package(scripts), package(scripts, packageManager="yarn@4.13.0"))
    assert changes(tmp_path) == [
        ("release", "stops", "postversion"),
        ("hooks", "stops", "prebuild"),
    ]


def test_a_command_that_comes_to_fail(tmp_path):
    before = package({"prepare": "npm run build", "build": "tsc"}, private=True)
    branched(tmp_path, before, package({"prepare": "npm run build"}, private=True))
    assert [change for _, change, _ in changes(tmp_path)] == ["fails", "stops"]


def test_packages_are_folded(tmp_path):
    def members(scripts):
        return monorepo({f"p{n}": manifest(scripts, f"@acme/p{n}") for n in range(12)})

    branched(tmp_path, members({}), members({"prepack": "tsc"}))
    assert shown(tmp_path).splitlines()[3:] == ["  starts  @acme/p0 and 11 more  prepack: tsc"]
    assert "@acme/p11" in shown(tmp_path, "--verbose")


def test_a_renamed_folder_job_or_workflow_is_no_change(tmp_path):
    member = manifest({"postinstall": "node a.js", "prepack": "tsc"}, "a")
    branched(tmp_path, monorepo({"a": member}) | workflow("npm install"))
    (tmp_path / "packages/a").rename(tmp_path / "packages/b")
    lay(tmp_path, workflow("npm install", job="checks"))
    (tmp_path / WORKFLOW).rename(tmp_path / ".github/workflows/checks.yml")
    assert shown(tmp_path) == shown(tmp_path / "packages/b", "pack") == NOTHING


def test_a_script_that_is_renamed_with_its_job_does_not_stop(tmp_path):
    before = package({"check": "eslint ."}) | workflow("npm run check")
    after = package({"lint": "eslint ."}) | workflow("npm run lint", job="checks")
    assert changes(branched(tmp_path, before, after)) == []


def test_a_package_that_becomes_a_workspace_is_no_change(tmp_path):
    addon, scripts = {"version": "1.0.0", "hasInstallScript": True}, {"prepack": "tsc"}
    own = manifest(scripts, dependencies={"addon": "1"})

    def lockfile(folder):
        packages = {"": {}, folder: {"dependencies": {"addon": "1"}}, "node_modules/addon": addon}
        return {"package-lock.json": {"lockfileVersion": 3, "packages": packages}}

    branched(tmp_path, {"package.json": own} | lockfile("") | workflow("npm pack"))
    lay(tmp_path, monorepo({"lib": own}) | lockfile("packages/lib") | workflow("npm pack -w lib"))
    assert shown(tmp_path).startswith(UNKNOWN)


def test_jobs_and_images(tmp_path):
    image = "FROM node:22 AS build\nWORKDIR /app\nCOPY . .\nRUN npm install%s\n"
    scripts = package({"prepare": "node a.js", "test": "jest"}, private=True) | {"a.js": ""}
    before = scripts | workflow("npm install") | {"Dockerfile": image % ""}
    after = workflow("npm install", "npm test") | {"Dockerfile": image % " --ignore-scripts"}
    job, stage = ("job", "starts", "test"), ("stage", "stops", "prepare")
    assert changes(branched(tmp_path, before, after)) == [job, stage]
    assert (changes(tmp_path, WORKFLOW), changes(tmp_path, "Dockerfile")) == ([job], [stage])
    assert "In the stage build of Dockerfile" in shown(tmp_path)
    (tmp_path / "Dockerfile").unlink()
    assert changes(tmp_path, "Dockerfile") == [stage]


def test_a_secret_that_a_job_passes_on_is_hidden(tmp_path):
    after = workflow("npm run deploy -- --token=hunter2hunter2")
    out = shown(branched(tmp_path, package({"deploy": "ship"}), after))
    assert ("deploy: ship --token=" in out, "hunter2" in out) == (True, False)


def test_one_command(tmp_path):
    branched(tmp_path, package({"prepack": "tsc"}), package({"prepack": "tsc -b", "lint": "biome"}))
    assert changes(tmp_path, "pack") == [("command", "changes", "prepack")]
    assert changes(tmp_path, "run lint") == [("command", "starts", "lint")]
    assert shown(tmp_path, "install") == NOTHING


@pytest.mark.parametrize("command", [(), ("install",)])
@pytest.mark.parametrize("before", [None, {"version": "1.0.0"}])
def test_a_dependency_gains_an_install_script(tmp_path, command, before):
    after = locked({"version": "2.0.0", "hasInstallScript": True}, allowScripts={"addon": False})
    found = lclint.explain(command, since="main", cwd=branched(tmp_path, locked(before), after))
    ((gained,), (denial,)) = found.dependencies, found.approvals
    assert (gained.change, gained.name, gained.runs) == ("added", "addon", False)
    assert gained.chain == ("lib", "tool@1.0.0")
    assert (denial.change, denial.name, denial.allows) == ("added", "addon", False)
    assert "via lib -> tool@1.0.0" in shown(tmp_path, *command)


def test_a_dependency_with_a_script_is_updated_approved_or_removed(tmp_path):
    def after(files):
        found = lclint.explain(since="main", cwd=lay(tmp_path, files)).dependencies
        return [(each.change, each.earlier_version, each.runs) for each in found]

    addon, denied = {"version": "1.0.0", "hasInstallScript": True}, {"addon": False}
    branched(tmp_path, locked(addon, allowScripts=denied))
    newer = addon | {"version": "1.1.0"}
    assert after(locked(newer, allowScripts=denied)) == [("updated", "1.0.0", False)]
    assert after(locked(addon, allowScripts={"addon": True})) == [("verdict", None, True)]
    assert after(locked()) == [("removed", None, False)]


def test_what_becomes_of_unlisted_dependencies(tmp_path):
    def pinned(version):
        return package(private=True, dependencies={"tool": "1"}, packageManager=f"pnpm@{version}")

    branched(tmp_path, pinned("9.15.0"), pinned("10.20.0"))
    assert "now  unlisted dependencies  pnpm 10 skips their scripts" in shown(tmp_path)
    assert shown(lay(tmp_path, pinned("9.16.0"))) == NOTHING


def test_the_example_in_the_docs(tmp_path):
    folder = shutil.copytree(CHECKOUT / "examples/monorepo", tmp_path / "monorepo")
    path = branched(folder, {}) / "packages/cli/package.json"
    path.write_text(path.read_text().replace('"postinstall"', '"prepare"'))
    example = f"```text\n{shown(folder)}```"
    assert example in (CHECKOUT / "docs/guide.md").read_text(encoding="utf-8")


def test_a_new_dependency_that_cannot_be_known_is_counted(tmp_path):
    def files(*names):
        entries = "".join(f'{each}@1:\n  version "1.0.0"\n\n' for each in names)
        own = package(private=True, dependencies=dict.fromkeys(names, "1"))
        return own | {"yarn.lock": f"# yarn lockfile v1\n\n{entries}"}

    out = shown(branched(tmp_path, files("older-one"), files("older-one", "newer-one")))
    assert out.endswith(": 1 (--verbose names them).\n")
    out = shown(tmp_path, "--verbose")
    assert ("newer-one" in out, "older-one" in out) == (True, False)


def test_an_installed_dependency_may_have_gained_its_script(tmp_path):
    def files(version):
        own = package(private=True, dependencies={"rare-addon": "1"}) | {
            ".gitignore": "node_modules"
        }
        return own | {"yarn.lock": f'# yarn lockfile v1\n\nrare-addon@1:\n  version "{version}"\n'}

    addon = manifest({"postinstall": "node x.js"}, "rare-addon", version="1.1.0")
    after = files("1.1.0") | {"node_modules/rare-addon/package.json": addon}
    out = shown(branched(tmp_path, files("1.0.0"), after))
    assert "postinstall: node x.js" in out
    assert "may have gained its script: whether 1.0.0 had one is not known" in out


def test_a_file_that_cannot_be_read_stops_nothing(tmp_path):
    before = package({"prepare": "tsc"}) | workflow("npm install")
    out = shown(branched(tmp_path, before, {WORKFLOW: "jobs: ["}))
    assert out.startswith(f"{UNKNOWN}Note: {WORKFLOW}")
    assert "stops" not in shown(lay(tmp_path, workflow("npm install") | {"package.json": "{"}))


def test_text_stays_text_in_markdown_and_in_a_terminal(tmp_path):
    script = "echo '\n```\n# title <b>x</b> [a](b) @user \x1b[2J\n::error::x'"
    after = package({"postinstall": script}, name="`<i>`") | workflow("npm i", job='"`*a*`"')
    branched(tmp_path, package(), after)
    page = shown(tmp_path, "--output-format", "markdown")
    tokens = MarkdownIt().parse(page)
    assert {each.type for each in tokens} == {"heading_open", "inline", "heading_close", "fence"}
    inline = [child for each in tokens for child in each.children or ()]
    assert {each.type for each in inline} == {"text", "code_inline"}
    assert any("`*a*`" in each.content for each in inline if each.type == "code_inline")
    for out in (page, shown(tmp_path)):
        assert ("<b>x</b>" in out, "\x1b" in out, "\n::" in out) == (True, False, False)


def test_json_has_the_fields_of_the_api(tmp_path):
    branched(tmp_path, package(private=True), package({"prepare": "husky"}, private=True))
    data = in_process(tmp_path, "explain", "--since", "main", "--output-format", "json").json
    assert data["base"] == lclint.explain("--since main", cwd=tmp_path).base
    assert (data["scripts"][0]["before"], data["scripts"][0]["after"]) == (None, "husky")


@pytest.mark.parametrize(
    "arguments",
    ["--since main --compare", "--since main --production", "install --output-format markdown"],
)
def test_options_that_do_not_go_together(tmp_path, arguments):
    assert in_process(branched(tmp_path, package()), "explain", *arguments.split()).status == 2
