"""Advice and guards of the rules that few real projects meet."""

import pytest

from tests.rules.test_exposure import INSTALL, PUBLISH, fixed, job, project
from tests.support import codes, findings, in_process, lay, manifest, monorepo, snapshot

PLATFORM = {"optionalDependencies": {"@lib/linux-x64": "1.0.0"}}
SETUP = {"tools/package.json": manifest({"setup": "node setup.js"}, "tools", private=True)}
PLACEHOLDER = {"pnpm-workspace.yaml": "allowBuilds:\n  gone: set this to true or false\n"}
PNPM_LOCK = {"pnpm-lock.yaml": "lockfileVersion: '9.0'\npackages:\n  ms@2.1.3: {}\n"}


def package(scripts, pm="npm@11", files=None, **fields):
    return {"package.json": manifest(scripts, packageManager=pm, **fields), **(files or {})}


def ci(*commands):
    steps = "".join(f"      - run: {each}\n" for each in commands)
    text = f"on: push\njobs:\n  test:\n    steps:\n      - uses: actions/checkout@v4\n{steps}"
    return {".github/workflows/ci.yml": text}


@pytest.mark.parametrize(
    ("code", "files", "words"),
    [
        ("LC201", package({"install": "node-gyp rebuild"}, **PLATFORM), "bring the addon"),
        ("LC201", package({"install": "node-gyp-build"}), "prebuilds cover every platform"),
        ("LC201", package({"install": "tsc", "prepack": "tsc"}), "`prepack` does that work"),
        (
            "LC203",
            {"package.json": manifest({"preinstall": "npx only-allow pnpm"})},
            "name the manager in",
        ),
        (
            "LC204",
            package({"postinstall": "npm --prefix tools run setup"}, files=SETUP)
            | {".npmignore": "tools\n"},
            "enters tools",
        ),
        (
            "LC308",
            monorepo(
                {each: manifest({}, each) for each in "ab"},
                {"prepare": "pnpm --filter a --filter b run gone"},
            ),
            "in the selected workspaces",
        ),
        (
            "LC402",
            package({"postinstall": "node tools/a.js"}, files={"tools/a.js": ""})
            | ci("rm -r tools", "npm install"),
            "keep the file until then",
        ),
        ("LC212", package({}, "pnpm@11", PLACEHOLDER | PNPM_LOCK), "remove the entry"),
        (
            "LC308",
            package({"ci": "npm run lint"}, files=ci("npm run ci", "npm run ci")),
            "so does this step",
        ),
    ],
)
def test_advice(code, files, words, tmp_path):
    assert words in str(findings(lay(tmp_path, files), "--select", code))


def install(command):
    return package({"postinstall": f"curl -O https://example.com/a.sh && {command}sh a.sh"})


def workspace(files=None, **fields):
    member = manifest({"postinstall": "rimraf out"}, "a", **fields)
    root = {"packageManager": "yarn@4.5.0", "devDependencies": {"rimraf": "^6"}}
    return monorepo({"a": member}, **root) | (files or {})


def packing(between):
    return package({"prepack": "vite build", "try": f"F=$(npm pack); {between}tar xf $F"})


@pytest.mark.parametrize(
    ("code", "reported", "quiet"),
    [
        (
            "LC101",
            package({"prepublish": "tsc"}),
            package({"prepublish": 'test "$npm_command" = publish && tsc'}),
        ),
        ("LC206", install(""), install("sha256sum -c sums && ")),
        (
            "LC308",
            package({"prepack": "npm run build"}),
            package({"prepack": "npm run build", "build": ["tsc"]}),
        ),
        (
            "LC309",
            package({"build": "tsc", "all": "build"}),
            package({"build": "tsc", "all": "if true; then build; fi"}),
        ),
        ("LC314", packing(""), packing("F=lib.tgz; ")),
        ("LC401", workspace(), workspace(bin={"rimraf": "cli.js"})),
        ("LC401", workspace(), workspace({".yarnrc.yml": "plugins: [{path: own.js, spec: own}]"})),
    ],
)
def test_a_guard_keeps_the_rule_quiet(code, reported, quiet, tmp_path):
    assert codes(lay(tmp_path / "reported", reported), "--select", code) == [code]
    assert codes(lay(tmp_path / "quiet", quiet), "--select", code) == []


def test_a_step_leaves_a_missing_script_to_the_hook_that_calls_it(tmp_path):
    lay(tmp_path, package({"prepare": "npm run gone"}, files=ci("npm install")))
    assert [each["path"] for each in findings(tmp_path, "--select", "LC308")] == ["package.json"]


def test_a_cached_dependency_that_must_be_built_breaks_zero_installs(tmp_path):
    lock = (
        '__metadata:\n  version: 8\n"addon@npm:1.0.0":\n  version: 1.0.0\n'
        '  resolution: "addon@npm:1.0.0"\n"lib@workspace:.":\n  version: 0.0.0-use.local\n'
        '  resolution: "lib@workspace:."\n  dependencies:\n    addon: "npm:1.0.0"\n'
    )
    files = {
        ".yarnrc.yml": "enableGlobalCache: false\n",
        ".pnp.cjs": "",
        ".yarn/cache/.gitignore": "",
        "yarn.lock": lock,
        "node_modules/addon/package.json": manifest({"install": "node-gyp rebuild"}, "addon"),
    }
    lay(tmp_path, package({}, "yarn@4.5.0", files, dependencies={"addon": "1.0.0"}))
    (found,) = findings(tmp_path, "--select", "LC202")
    assert found["message"].startswith("addon@1.0.0 must be built")


@pytest.mark.parametrize(
    ("code", "files", "is_unsafe_asked"),
    [
        ("LC205", package({"postinstall": "opencollective-postinstall; node setup.js"}), True),
        ("LC305", package({"prebuild": "rimraf out", "build": "tsc && npm run prebuild"}), False),
        ("LC310", package({"prepack": "vite build"}, lifecycle={"pack": {"pre": "tsc"}}), True),
        ("LC310", package({}, lifecycle={"pack": {"pre": "tsc"}, "stage": "beta"}), True),
    ],
)
def test_a_fix_that_would_lose_work_is_held_back(code, files, is_unsafe_asked, tmp_path):
    before = snapshot(lay(tmp_path, files))
    assert codes(tmp_path, "--select", code) == [code]
    flags = ["--fix", "--unsafe-fixes"] if is_unsafe_asked else ["--fix"]
    in_process(tmp_path, "--select", code, *flags)
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("step", "fields"),
    [
        (INSTALL, {"dependencies": {"fork": "github:acme/fork"}}),
        (f"{INSTALL} --ignore-scripts=false", {}),
    ],
)
def test_scripts_are_not_switched_off_where_the_install_needs_them(step, fields, tmp_path):
    project(tmp_path, job(step, PUBLISH), **fields)
    assert codes(tmp_path, "--select", "LC501") == ["LC501"]
    assert f"- {step}\n" in fixed(tmp_path)
