"""LC104 and LC107 on the route that a release really takes."""

import subprocess

import pytest

from tests.support import findings, in_process, lay, manifest, monorepo, scripts_of

RELEASE = ".github/workflows/release.yml"
DIST = {"main": "dist/index.js", "files": ["dist"]}
IGNORED = {".gitignore": "dist\n"}


def steps(*lines):
    return [line if isinstance(line, dict) else {"run": line} for line in lines]


def workflow(*lines, **jobs):
    """JSON is YAML too."""
    return {RELEASE: {"jobs": jobs or {"release": {"steps": steps(*lines)}}}}


def reported(folder, files):
    found = findings(lay(folder, IGNORED | files), "--select", "LC104,LC107")
    return [(each["code"], each["severity"], each["path"]) for each in found]


@pytest.mark.parametrize(
    "lines",
    [
        ["npm ci", "npm test", "npm publish"],
        ["npm publish", "npm run build"],
        ["git submodule update", "npx patch-package", "npm publish"],
        ["git config user.name x", "cp README.md docs", "npm i -g npm@11", "npm publish"],
        ["echo //a/:_authToken=$T > .npmrc", "npm version 1.2.3", "npm publish --tag ${{ x }}"],
        ["npm pack", "npm run build", "npm publish lib-1.0.0.tgz"],
        [{"uses": "actions/cache@v4", "with": {"path": "node_modules"}}, "npm run ship"],
        ["bash tools/ship.sh"],
        ["npx semantic-release"],
        ["npx typedoc src/index.ts", "npx playwright install chromium", "npm publish"],
        ["npx node-gyp rebuild", "node tools/check-version.js", "npm publish"],
        [{"uses": "actions/download-artifact@v4", "with": {"path": "prebuilds"}}, "npm publish"],
        [{"uses": "actions/cache@v4", "with": {"path": "**/.eslintcache"}}, "npm publish"],
        [
            {"run": "npm run build", "if": "!inputs.ship"},
            {"run": "npm publish", "if": "inputs.ship"},
        ],
        ["cd dist && npm publish"],
        ["npm publish ./dist"],
        ["jq '.version = \"2.0.0\"' package.json > new && mv new package.json", "npm publish"],
        ['sed -i \'s/"version": .*/"version": "2",/\' package.json', "npm publish"],
    ],
)
def test_a_job_that_does_not_build(lines, tmp_path):
    own = manifest({"build": "tsc", "test": "jest", "ship": "npm publish"}, **DIST)
    files = {"package.json": own, "tools/ship.sh": "set -e\nnpm publish\n", **workflow(*lines)}
    files["tools/check-version.js"] = "console.log(require('../package.json').version)"
    assert reported(tmp_path, files) == [("LC107", "error", "package.json")]


@pytest.mark.parametrize(
    "before",
    [
        "npm run build",
        "npm test",
        "npx tsc",
        "make test",
        {"uses": "actions/cache@v4", "with": {"path": "**/dist"}},
        {"uses": "actions/download-artifact@v4", "with": {"path": "dist/esm"}},
        "node tools/version.js",
        "node tools/check.js",
        "npx typedoc --out dist",
        "jq '.version = 1 | .main = \"a.js\"' package.json > new && mv new package.json",
        "node scripts/anything.js",
        "./tools/prepare.sh",
        "tar xf built.tar",
        "node -e \"require('./b')\"",
        "npm pkg set scripts.prepack=tsc",
        "cp stub/package.json package.json",
        "cp -r out dist",
        "gh run download 1",
        "npm run ${{ inputs.task }}",
        "npx turbo run lint",
        "if (Test-Path a) { b }",
        {"run": "npm run build", "if": "github.ref == 'x'"},
        {"uses": "actions/download-artifact@v4"},
        {"uses": "someone/else@v1"},
    ],
)
def test_a_step_that_may_build(before, tmp_path):
    own = manifest({"build": "tsc", "pretest": "npm run build", "test": "jest"}, **DIST)
    files = {"package.json": own, "tools/prepare.sh": "npm run build\n"}
    files["tools/version.js"] = "execSync('npm run build')"
    files["tools/check.js"] = "fs.cpSync('src', './dist')"
    assert reported(tmp_path, files | workflow(before, "npm publish")) == []


@pytest.mark.parametrize(
    "line",
    [
        "npm run build && npm publish ./dist",
        "mkdir dist && cd dist && npm publish",
        "npm publish ./other",
        "ship() { npm publish; }; npm run build; ship",
        "npx semantic-release --plugins @semantic-release/github",
        "npm pack; npm publish $FLAGS",
        "cd $DIR && npm publish",
        "npm publish lib.tgz",
        "node scripts/publish.js",
        {"uses": "someone/publish-to-npm@v1"},
        {"uses": "someone/else@v1", "env": {"NPM_TOKEN": "x"}},
    ],
)
def test_a_release_that_we_cannot_follow(line, tmp_path):
    own = manifest({"build": "tsc"}, **DIST)
    assert reported(tmp_path, {"package.json": own, **workflow(line)}) == []


@pytest.mark.parametrize(
    "line", ["npm publish --dry-run", "npm publish --registry http://localhost:1"]
)
def test_a_rehearsal_is_no_release(line, tmp_path):
    files = {"package.json": manifest({"build": "tsc"}, **DIST), **workflow(line)}
    assert reported(tmp_path, files) == [("LC107", "note", "package.json")]


@pytest.mark.parametrize(
    ("build", "unbuilt"),
    [
        ("npm run build -w a", "b"),
        ("cd packages/b && npm run build", "a"),
        ("npx tsc -p packages/a", "b"),
        ("npm run build --workspaces", ""),
        ("npm exec --workspaces -- tsc", ""),
        ("npx lerna exec -- npm run build", ""),
        ("npx tsc -b packages/b", ""),
        ("npm run build -w ${{ inputs.name }}", ""),
        ("npm ci", "ab"),
        ("npx turbo run build --filter=a", "b"),
        ("npx turbo run build --filter=b", ""),
    ],
)
def test_a_build_excuses_only_its_own_workspace(build, unbuilt, tmp_path):
    members = {
        "a": manifest({"build": "tsc"}, "a", **DIST),
        "b": manifest({"build": "tsc"}, "b", dependencies={"a": "1"}, **DIST),
    }
    files = monorepo(members) | workflow(build, "npm publish --workspaces")
    files["turbo.json"] = {"tasks": {"build": {"dependsOn": ["^build"]}}}
    expected = [("LC107", "error", f"packages/{name}/package.json") for name in unbuilt]
    assert reported(tmp_path, files) == expected


@pytest.mark.parametrize(("hook", "count"), [("prepublishOnly", 1), ("prepack", 0)])
def test_the_job_that_packs_counts(hook, count, tmp_path):
    upload = steps({"uses": "actions/download-artifact@v4"}, "npm publish *.tgz")
    jobs = workflow(a={"steps": steps("npm ci", "npm pack")}, b={"needs": "a", "steps": upload})
    files = {"package.json": manifest({hook: "tsc"}, **DIST), **jobs}
    assert reported(tmp_path, files) == [("LC104", "error", "package.json")] * count


@pytest.mark.parametrize(
    ("hook", "lines", "count"),
    [
        ("prepare", ["npm ci", "npm publish --ignore-scripts"], 0),
        ("prepack", [{"run": "npm publish", "env": {"NPM_CONFIG_IGNORE_SCRIPTS": True}}], 1),
        ("prepack", ["npm run prepack", "npm publish --ignore-scripts"], 0),
        ("prepack", [{"uses": "JS-DevTools/npm-publish@v1"}], 0),
    ],
)
def test_scripts_that_are_switched_off(hook, lines, count, tmp_path):
    files = {"package.json": manifest({hook: "tsc"}, **DIST), **workflow(*lines)}
    assert reported(tmp_path, files) == [("LC104", "error", "package.json")] * count


@pytest.mark.parametrize(
    ("line", "count"), [("rm .npmrc", 0), ("echo a > .npmrc", 0), ("echo a >> .npmrc", 1)]
)
def test_a_job_may_replace_the_settings(line, count, tmp_path):
    files = {"package.json": manifest({"prepack": "tsc"}), ".npmrc": "ignore-scripts=true\n"}
    assert len(reported(tmp_path, files | workflow(line, "npm publish"))) == count


def test_the_fix_settles_a_release_that_packs(tmp_path):
    files = {"package.json": manifest({"prepublishOnly": "tsc"}, **DIST), **IGNORED}
    lay(tmp_path, files | workflow("npm pack", "npm publish *.tgz"))
    assert in_process(tmp_path, "--select", "LC104,LC107", "--fix").status == 0
    assert scripts_of(tmp_path) == {"prepack": "tsc"}


@pytest.mark.parametrize(("release", "count"), [("node go.js", 0), ("ship-it", 0), ("git push", 1)])
def test_a_release_script_may_be_a_program(release, count, tmp_path):
    own = manifest({"prepublishOnly": "tsc", "release": release}, packageManager="yarn@4.6.0")
    assert len(reported(tmp_path, {"package.json": own})) == count


def test_each_package_that_is_released_by_hand_gets_its_own_note(tmp_path):
    members = {name: manifest({"build": "tsc"}, name, **DIST) for name in "ab"}
    notes = findings(lay(tmp_path, IGNORED | monorepo(members)), "--select", "LC107")
    assert [each["package"] for each in notes] == ["a", "b"]


def test_an_application_gets_no_note(tmp_path):
    own = manifest({"build": "tsc"}, main="dist/main.js")
    assert reported(tmp_path, {"package.json": own}) == []


def test_a_filter_leads_to_a_workspaces_own_script(tmp_path):
    member = manifest({"build": "tsc", "upload": "npm publish"}, "a", **DIST)
    files = monorepo({"a": member}) | workflow("npm run upload -w a")
    assert reported(tmp_path, files) == [("LC107", "error", "packages/a/package.json")]


def test_a_variant_that_builds_may_be_the_one_that_publishes(tmp_path):
    build = {"run": "npm run build", "if": "matrix.node == 22"}
    publish = {"run": "npm publish", "if": "startsWith(matrix.node, '22')"}
    job = {"strategy": {"matrix": {"node": [20, 22]}}, "steps": [build, publish]}
    files = {"package.json": manifest({"build": "tsc"}, **DIST), **workflow(a=job)}
    assert reported(tmp_path, files) == []


def test_each_workspace_is_packed_after_its_own_hooks(tmp_path):
    scripts = {"prepublishOnly": "tsc", "prepack": "tsc"}
    files = monorepo({name: manifest(scripts, name, **DIST) for name in "ab"})
    assert reported(tmp_path, files | workflow("npm pack -w a -w b", "npm publish *.tgz")) == []


def test_a_workspaces_own_script_is_followed_from_the_job(tmp_path):
    member = manifest({"build": "tsc", "upload": "npm publish"}, "a", **DIST)
    files = monorepo({"a": member}, {"ship": "npm run upload --workspaces"})
    expected = [("LC107", "error", "packages/a/package.json")]
    assert reported(tmp_path, files | workflow("npm run ship")) == expected
    assert reported(tmp_path, files | workflow("npm run build -ws", "npm run ship")) == []


@pytest.mark.parametrize(("artifacts", "count"), [("{paths: [lib/dist]}", 0), ("{reports: {}}", 1)])
def test_gitlab_hands_a_build_on_as_an_artifact(artifacts, count, tmp_path):
    text = (
        f"a: {{stage: build, script: [cd lib, npm run build], artifacts: {artifacts}}}\n"
        "b: {stage: deploy, script: [cd lib, npm publish]}\n"
    )
    own = manifest({"build": "tsc"}, **DIST)
    files = {".git/HEAD": "", ".gitlab-ci.yml": text, "lib/package.json": own}
    assert reported(tmp_path, files) == [("LC107", "error", "lib/package.json")] * count


@pytest.mark.parametrize(("is_tracked", "count"), [(True, 0), (False, 1)])
def test_an_ignored_file_may_be_tracked(is_tracked, count, tmp_path):
    files = {
        "package.json": manifest({"build": "tsc"}, **DIST),
        "dist/index.js": "",
        **workflow("npm publish"),
    }
    lay(tmp_path, files)
    for words in (["init", "-q"], ["add", "-f", "dist" if is_tracked else "package.json"]):
        subprocess.run(["git", *words], cwd=tmp_path, check=True)
    assert len(reported(tmp_path, files)) == count


@pytest.mark.parametrize(
    ("hook", "count"),
    [("pinst --disable", 1), ("cp ../README.md README.md", 1), ("cp -r src dist", 0), ("mk", 0)],
)
def test_a_hook_counts_only_for_what_it_can_write(hook, count, tmp_path):
    own = manifest({"build": "tsc", "prepack": hook}, **DIST)
    assert len(reported(tmp_path, {"package.json": own, **workflow("npm publish")})) == count


def plugins(**options):
    return {"plugins": ["@semantic-release/npm", ["@semantic-release/exec", options]]}


@pytest.mark.parametrize(
    ("tool", "file", "settings", "count"),
    [
        ("semantic-release", ".releaserc", plugins(prepareCmd="echo ${nextRelease.version}"), 1),
        ("semantic-release", ".releaserc", plugins(successCmd="npm run build"), 1),
        ("semantic-release", ".releaserc", plugins(prepareCmd="npm run build"), 0),
        ("semantic-release", ".releaserc", plugins() | {"prepareCmd": "tsc"}, 0),
        ("semantic-release", ".releaserc", plugins() | {"extends": "shared"}, 0),
        ("semantic-release", "release.config.js", "module.exports = require('shared')", 0),
        ("release-it", ".release-it.json", {"hooks": {"before:init": ["echo", "eslint ."]}}, 1),
        ("release-it", ".release-it.json", {"hooks": {"after:bump": "npm run build"}}, 0),
        ("release-it", ".release-it.json", {"hooks": 3}, 0),
    ],
)
def test_the_commands_in_a_release_tools_settings(tool, file, settings, count, tmp_path):
    files = {"package.json": manifest({"build": "tsc"}, **DIST), file: settings}
    assert len(reported(tmp_path, files | workflow(f"npx {tool}"))) == count


@pytest.mark.parametrize(("use", "count"), [("npm publish", 1), ("tsc && npm publish", 0)])
def test_a_tool_that_hands_its_publish_on(use, count, tmp_path):
    own = manifest({"build": "tsc"}, devDependencies={"@ossjs/release": "0.10"}, **DIST)
    settings = {"profiles": [{"name": "latest", "use": use}]}
    files = {"package.json": own, "release.config.json": settings}
    assert len(reported(tmp_path, files | workflow("npx release publish"))) == count


def test_a_version_check_is_no_release_program(tmp_path):
    scripts = {"build": "tsc", "release:check": "node -p \"require('./package.json').version\""}
    found = reported(tmp_path, {"package.json": manifest(scripts, **DIST)})
    assert found == [("LC107", "note", "package.json")]


@pytest.mark.parametrize(
    ("flags", "files"),
    [("--without-publish", {}), ("", {".clean-publish": {"withoutPublish": True}})],
)
def test_clean_publish_may_only_prepare_a_folder(flags, files, tmp_path):
    own = manifest({"prepublishOnly": f"clean-publish {flags}"})
    assert findings(lay(tmp_path, {"package.json": own, **files}), "--select", "LC307") == []


@pytest.mark.parametrize(
    "scripts",
    [
        {"ship": "npm run send", "send": "npm publish"},
        {"ship": "echo", "postship": "npm publish"},
    ],
)
def test_a_release_is_found_behind_a_script_that_runs_in_all_workspaces(scripts, tmp_path):
    members = {
        "a": manifest({"build": "tsc", **scripts}, "a", **DIST),
        "b": manifest({"build": "tsc", "ship": "echo", "send": "npm publish"}, "b", **DIST),
    }
    files = monorepo(members) | workflow("npm ci", "npm run ship --workspaces")
    errors = [each for each in reported(tmp_path, files) if each[1] == "error"]
    assert errors == [("LC107", "error", "packages/a/package.json")]
