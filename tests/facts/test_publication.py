"""Whether a package reaches a registry, and what that does to its findings."""

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import codes, findings, in_process, lay, manifest, monorepo, snapshot

HUSKY = {"postinstall": "husky"}
ELECTRON = {"devDependencies": {"electron": "^30", "electron-builder": "^24"}}


def severities(folder, code):
    return [each["severity"] for each in findings(folder) if each["code"] == code]


@pytest.mark.parametrize(
    ("fields", "files", "expected"),
    [
        ({}, {}, ["warning"]),
        ({"publishConfig": {"access": "public"}}, {}, ["error"]),
        ({}, workflow("npm ci", "npm publish"), ["error"]),
        ({"engines": {"vscode": "^1.90.0"}, "publisher": "acme"}, {}, []),
        ({"engines": {"vscode": "^1.90.0"}}, {}, ["warning"]),
        (ELECTRON, {}, []),
        (ELECTRON | {"bin": "cli.js"}, {}, ["warning"]),
        ({"devDependencies": {"electron": "^30"}}, {}, ["warning"]),
        ({}, {"nx.json": {}}, []),
        ({}, {"Dockerfile": "FROM node"}, []),
        ({"main": "index.js"}, {"Dockerfile": "FROM node"}, ["warning"]),
        ({"devDependencies": {"@sveltejs/kit": "^2"}}, {}, []),
        ({"devDependencies": {"@sveltejs/kit": "^2"}, "exports": "./a.js"}, {}, ["warning"]),
        ({"publishr": {"scripts": {"postinstall": ""}}}, {}, []),
        ({}, workflow("npx pinst --disable", "npm publish"), []),
        ({}, workflow("npm pkg delete scripts.postinstall", "npm publish"), []),
        ({}, workflow("npm pkg delete scripts.prepare", "npm publish"), ["error"]),
        ({"publishConfig": {"directory": "dist"}}, {}, ["error"]),
        ({"publishConfig": {"directory": "dist"}, "packageManager": "pnpm@10.1.0"}, {}, []),
    ],
)
def test_an_install_script_needs_consumers(fields, files, expected, tmp_path):
    lay(tmp_path, {"package.json": manifest(HUSKY, **fields), **files})
    assert severities(tmp_path, "LC203") == expected


@pytest.mark.parametrize(
    ("root", "folder", "is_reported"),
    [
        (ELECTRON, "app", False),
        (ELECTRON | {"build": {"directories": {"app": "release/app"}}}, "release/app", False),
        (ELECTRON, "sdk", True),
        ({}, "examples/basic", False),
        ({}, "hello-sample", False),
        ({"workspaces": ["examples/*"]}, "examples/basic", True),
    ],
)
def test_a_manifest_further_down(root, folder, is_reported, tmp_path):
    inner = {f"{folder}/package.json": manifest(HUSKY, "inner")}
    lay(tmp_path, {"package.json": manifest(private=True, **root), **inner})
    assert ("LC203" in codes(tmp_path)) is is_reported


def test_a_checkout_inside_a_folder_of_examples_is_no_example(tmp_path):
    lay(tmp_path, {"examples/lib/package.json": manifest(HUSKY), "examples/lib/.git/HEAD": ""})
    assert "LC203" in codes(tmp_path / "examples/lib")


def test_a_guess_is_named_with_the_way_to_settle_it(tmp_path):
    (finding,) = findings(lay(tmp_path, {"package.json": manifest({"postinstall": "node ."})}))
    assert finding["message"].endswith("(assuming that the package is published)")
    assert finding["help"].endswith('if it is not published, set `"private": true`')


def test_the_severity_setting_outranks_the_cap(tmp_path):
    lay(tmp_path, {"package.json": manifest(HUSKY), "lclint.toml": 'severity = {LC203 = "error"}'})
    assert severities(tmp_path, "LC203") == ["error"]


def test_an_open_version_makes_a_fix_unsafe_only_where_it_matters(tmp_path):
    pair = manifest({"prebuild": "node gen.js", "build": "tsc"})
    lay(tmp_path, {"package.json": pair, "pnpm-workspace.yaml": "packages: []"})
    assert [each["fix"]["safety"] for each in findings(tmp_path)] == ["unsafe"]  # pnpm 8 skips it
    lay(tmp_path, {"pnpm-lock.yaml": "lockfileVersion: '9.0'"})
    assert [each["fix"]["safety"] for each in findings(tmp_path)] == ["safe"]


@pytest.mark.parametrize(
    ("scripts", "fields", "files", "expected"),
    [
        ({}, {}, {}, "warning"),
        ({}, {}, workflow("npm ci --ignore-scripts", "npm publish"), "error"),
        ({}, {}, workflow("npm ci", "npx tsc", "npm publish"), "warning"),
        ({"prepack": "tsc"}, {}, workflow("npm ci --ignore-scripts", "npm publish"), "warning"),
        ({}, {"private": True}, {}, "note"),
    ],
)
def test_a_build_in_prepublish(scripts, fields, files, expected, tmp_path):
    lay(tmp_path, {"package.json": manifest({"prepublish": "tsc"} | scripts, **fields), **files})
    assert severities(tmp_path, "LC101") == [expected]


def test_a_native_addon_gets_one_note(tmp_path):
    scripts = {"install": "node-gyp rebuild", "postinstall": "node tidy.js"}
    lay(tmp_path, {"package.json": manifest(scripts), "binding.gyp": "{}", "tidy.js": ""})
    assert severities(tmp_path, "LC201") == ["note"]


def test_documented_hooks_get_a_note(tmp_path):
    scripts = {"pretest": "tsc", "test": "jest", "prelint": "tsc", "lint": "eslint"}
    assert severities(lay(tmp_path, {"package.json": manifest(scripts)}), "LC301") == [
        *("note", "warning")
    ]


@pytest.mark.parametrize(
    ("scripts", "fields", "code", "advice"),
    [
        ({"prepublish": "tsc && npm pack"}, {}, "LC101", "move it to `prepublishOnly`"),
        ({"prepublish": "tsc", "prepare": "tsc"}, {}, "LC101", "remove it, since `prepare`"),
        (HUSKY | {"prepare": "husky"}, {}, "LC203", "remove the command, since `prepare`"),
        (
            {"preinstall": "npx only-allow pnpm"},
            {"packageManager": "pnpm@10.1.0"},
            "LC203",
            "remove the command, since `packageManager`",
        ),
        ({"postinstall": "thanks"}, {"funding": "x"}, "LC205", "remove the command"),
        ({"postinstall": "echo hi"}, {}, "LC201", "managers hide what it prints"),
        (
            {"postinstall": "node ."},
            {"optionalDependencies": {"lib-linux-x64": "1"}},
            "LC201",
            "`optionalDependencies` brings the binary already",
        ),
        (
            {"postpack": "git push"},
            {"packageManager": "yarn@4.1.0"},
            "LC105",
            "move the command to a release script",
        ),
    ],
)
def test_the_help_fits_what_is_there(scripts, fields, code, advice, tmp_path):
    found = findings(lay(tmp_path, {"package.json": manifest(scripts, **fields)}))
    assert [each["help"].startswith(advice) for each in found if each["code"] == code] == [True]


CONFLICT = "<<<<<<< HEAD\n=======\n>>>>>>> other\n"


@pytest.mark.parametrize("broken", ["package.json", "pnpm-workspace.yaml", ".npmrc"])
@pytest.mark.parametrize("flags", [(), ("--pm", "npm")])
def test_nothing_is_fixed_below_a_file_that_cannot_be_read(broken, flags, tmp_path):
    files = monorepo({"a": manifest({"prepublish": "tsc"}, "a")}) | {broken: CONFLICT}
    start = snapshot(lay(tmp_path, files))
    ran = in_process(tmp_path, "--fix", "--unsafe-fixes", "packages/a/package.json", *flags)
    assert snapshot(tmp_path) == start
    assert "merge-conflict" in ran.out + ran.err


def test_show_settings_gives_each_fact_with_its_evidence(tmp_path):
    files = {
        "package.json": manifest(),
        "package-lock.json": {"lockfileVersion": 3},
        ".nvmrc": "22",
    }
    shown = in_process(lay(tmp_path, files | workflow("npm publish")), "--show-settings").out
    rows = {line.split()[0]: line.partition("  (")[2] for line in shown.splitlines()}
    assert rows["manager"] == "likely: package-lock.json; .nvmrc)"
    release = "shown: `npm publish` at .github/workflows/release.yml:4)"
    assert (rows["publisher"], rows["published"]) == (release, release)


@pytest.mark.parametrize(
    ("files", "expected"),
    [({}, []), ({"wiki.js": ""}, ["warning"]), ({".gitignore": "wiki.js"}, ["warning"])],
)
def test_a_server_whose_main_is_long_gone_has_no_consumers(files, expected, tmp_path):
    server = manifest(HUSKY | {"start": "node server"}, main="wiki.js")
    lay(tmp_path, {"package.json": server, ".git/HEAD": ""} | files)
    assert severities(tmp_path, "LC203") == expected


@pytest.mark.parametrize(
    ("script", "commands", "safety"),
    [
        ("tsc", ["npm ci", "npm publish"], "safe"),
        ("cd cli && npm install && cd .. && tsc", ["npm ci", "npm publish"], "unsafe"),
        ("node build.js && tsc", ["npm ci", "npm prune --production", "npm publish"], "unsafe"),
        ("tsc", ["npm ci --omit=dev --ignore-scripts", "npm ci", "npm publish"], "safe"),
    ],
)
def test_a_build_moves_safely_only_where_it_can_run(script, commands, safety, tmp_path):
    files = {"package.json": manifest({"prepublish": script}), "cli/package.json": manifest()}
    (found,) = findings(lay(tmp_path, files | workflow(*commands)), "--select", "LC101")
    assert found["fix"]["safety"] == safety


@pytest.mark.parametrize(
    ("commands", "expected"), [(["npm run all"], ["note"]), (["npm test"], ["error"])]
)
def test_a_prepublish_that_the_release_runs_by_name_is_a_note(commands, expected, tmp_path):
    members = {"ui": manifest({"prepublish": "tsc"}, "ui")}
    root = {"all": "npm run prepublish --workspaces", "test": "vitest"}
    lay(tmp_path, monorepo(members, root) | workflow("npm ci", *commands, "npm publish -w ui"))
    assert severities(tmp_path, "LC101") == expected
