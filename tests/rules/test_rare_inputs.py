"""Inputs that few real projects have, mostly beside the usual input that they differ from."""

import pytest

from lclint import limits
from tests.engine.test_rare_failures import TOO_DEEP
from tests.rules import test_unbuilt_sibling as sibling
from tests.rules.test_rare_branches import ci, package
from tests.rules.test_rare_guards import BUILT, IGNORED, PRUNED, image, unbuilt, with_setup
from tests.rules.test_rare_remedies import PAIR, pnpm_lock
from tests.rules.test_skipped_scripts import locking
from tests.support import codes, findings, in_process, lay, manifest, monorepo

CHECKOUT = {"uses": "actions/checkout@v4"}
RELEASER = {"devDependencies": {"@ossjs/release": "^0.10.0"}}
SERVED = "COPY . .", "RUN npm ci --ignore-scripts"
AUTHOR = "echo $npm_package_author_name"
ADDON = manifest({"install": "node-gyp rebuild"}, "addon")


def workflow(*listed):
    listed = [{"run": each} if isinstance(each, str) else each for each in listed]
    job = {"runs-on": "ubuntu-latest", "steps": listed}
    return {".github/workflows/ci.yml": {"on": "push", "jobs": {"main": job}}}


def action(name, **inputs):
    return {"uses": name, "with": inputs}


def retried(**inputs):
    step = action("nick-fields/retry@v3", command="npm run gone", **inputs)
    return package({}, files=workflow(CHECKOUT, step))


def published_from(folder):
    step = action("JS-DevTools/npm-publish@v3", package=folder)
    return unbuilt(workflow(CHECKOUT, "npm ci", step))


def checked_out(path):
    return package({}, files=workflow(action("actions/checkout@v4", path=path), "npm run gone"))


def in_gitlab(line):
    return package({}, files={".gitlab-ci.yml": f"test:\n  script:\n    - {line}\n"})


def released(command, files=None):
    members = {"a": manifest({"build": "tsc"}, "a", **BUILT)}
    settings = {"pnpm-workspace.yaml": "packages: [packages/*]\n"} | IGNORED | (files or {})
    return monorepo(members, packageManager="pnpm@10") | settings | ci("pnpm install", command)


def released_by_profile(name):
    settings = {"release.config.json": {"profiles": [{"name": name, "use": "npm publish"}]}}
    files = IGNORED | ci("npm ci", "npx release publish") | (settings if name else {})
    return package({"build": "tsc"}, files=files, **BUILT, **RELEASER)


def calling_format(files):
    return package({"prepack": "pnpm format"}, "pnpm@10", pnpm_lock("ms@2.1.3") | files)


def compiled_by(command):
    files = {"tsconfig.json": {}} | image("COPY package.json ./", "RUN npm install")
    return package({"prepare": command}, files=files, devDependencies={"typescript": "^5"})


def built_in(hook):
    core = manifest({"prepare": "tsc"}, "core", **BUILT)
    app = manifest({hook: "tsc"}, "app", dependencies={"core": "*"})
    return monorepo({"a": core, "b": app}, packageManager="npm@11") | IGNORED


def exporting(*files):
    own = manifest({"build": "tsc"}, exports={"./*": "./lib/icon-*.js"})
    ignored = {".gitignore": "lib\n"}
    return {"package.json": own} | ignored | ci("npm ci", *files, "npm publish")


def downloading(path):
    step = action("actions/download-artifact@v4", path=path)
    files = workflow(CHECKOUT, step, "npm run lint")
    return package({"lint": "eslint ."}, files=files, devDependencies={"eslint": "^9"})


def without_root(files):
    return {name: content for name, content in files.items() if name != "package.json"}


def copied_often(count):
    lines = ["COPY package.json ./"]
    for stage in range(3):
        copies = (f"COPY --from={stage} /app /app" for _ in range(count))
        lines += "FROM node:22", "WORKDIR /app", *copies
    return with_setup(image(*lines, "COPY package.json ./", "RUN npm install"))


# Each has the rule, a project with its finding, and one that differs and has none.
PAIRS = {
    "a retry that may fail": ("LC308", retried(), retried(continue_on_error="true")),
    "a computed package": ("LC107", published_from("."), published_from("${{ vars.FOLDER }}")),
    "a computed checkout": ("LC308", checked_out(""), checked_out("${{ vars.FOLDER }}")),
    "an input of GitLab": ("LC308", in_gitlab("npm run gone"), in_gitlab("npm run $[[inputs.a]]")),
    "a filter by history": (
        "LC107",
        released("pnpm --filter a publish"),
        released('pnpm --filter "[HEAD^]" publish'),
    ),
    "the policies of Rush": (
        "LC107",
        released("pnpm -r publish"),
        released("rush publish --publish", {"rush.json": {"projects": []}}),
    ),
    "another profile": ("LC107", released_by_profile("latest"), released_by_profile("nightly")),
    "no profiles": ("LC107", released_by_profile("latest"), released_by_profile("")),
    "an installed binary": (
        "LC308",
        calling_format({}),
        calling_format({"node_modules/.bin/format": ""}),
    ),
    "a flag of an old pnpm": (
        "LC308",
        package({"prepack": "pnpm run gone --filter a"}, "pnpm@10.0.0"),
        package({"prepack": "pnpm run gone --filter a"}, "pnpm@6.0.0"),
    ),
    "an option joined to its value": ("LC402", compiled_by("tsc"), compiled_by("tsc -pother")),
    "a computed start": (
        "LC403",
        locking() | image(*SERVED, "CMD node server.js"),
        locking() | image(*SERVED, "CMD $PREPARE && node server.js"),
    ),
    "a sibling that is built in time": ("LC209", built_in("prepare"), built_in("postinstall")),
    "a star inside a file's name": ("LC107", exporting(), exporting("npm run build")),
    "an artifact outside the checkout": ("LC401", downloading("dist"), downloading("../bin")),
    "a script that another runner starts": (
        "LC311",
        package({"a": AUTHOR, "all": "npm run a"}),
        package({"a": AUTHOR, "all": "node --run a"}),
    ),
    "a release tool in a root with no manifest": (
        "LC107",
        released("pnpm -r publish"),
        without_root(released("npx semantic-release && pnpm -r publish")),
    ),
    "stages that multiply the ways to a file": ("LC402", copied_often(2), copied_often(20)),
    "a root that cannot be read": (
        "LC311",
        monorepo({"a": manifest({"a": AUTHOR})}, packageManager="npm@11"),
        monorepo({"a": manifest({"a": AUTHOR})}) | {"package.json": "{"},
    ),
}


@pytest.mark.parametrize(("code", "faulty", "other"), PAIRS.values(), ids=PAIRS)
def test_only_one_of_two_projects_has_the_finding(code, faulty, other, tmp_path):
    assert codes(lay(tmp_path / "faulty", faulty), "--select", code) == [code]
    assert codes(lay(tmp_path / "other", other), "--select", code) == []


def without_tool(*lines, **fields):
    own = package({"prepare": "tsc"}, devDependencies={"typescript": "^5"}, private=True, **fields)
    return own | image("COPY . .", *lines, f"RUN {PRUNED}")


WORDS = {
    "a stale lockfile": (
        "LC401",
        locking() | without_tool(dependencies={"ms": "^2"}),
        "no other dependency brings typescript along",
    ),
    "a program that names the tool": (
        "LC401",
        without_tool("RUN node setup.js") | {"setup.js": "console.log('typescript')"},
        "no earlier program installs typescript",
    ),
    "approvals that an image lacks": (
        "LC403",
        package({}, "pnpm@10.20.0", dependencies={"sqlite3": "5.1.7"})
        | {"pnpm-workspace.yaml": "onlyBuiltDependencies: [sqlite3]\n"}
        | image("RUN corepack enable", "COPY package.json ./", "RUN pnpm install", "CMD node a.js"),
        "copy that file first",
    ),
    "a workspace of npm 6": (
        "LC101",
        monorepo({"a": manifest({"prepublish": "tsc"}, "a")}, packageManager="npm@6"),
        "npm 7 and later do not run it on publish",
    ),
    "an entry of the store without a version": (
        "LC212",
        package({}, "pnpm@11", dependencies={"addon": "github:acme/addon"})
        | {"node_modules/.pnpm/github.com+acme+addon/node_modules/addon/package.json": ADDON}
        | {"node_modules/.pnpm/emptied@1.0.0/node_modules/emptied/README.md": ""},
        "addon",
    ),
}


@pytest.mark.parametrize(("code", "files", "words"), WORDS.values(), ids=WORDS)
def test_a_finding_says(code, files, words, tmp_path):
    [finding] = findings(lay(tmp_path, files), "--select", code)
    assert words in str(finding)


def test_a_test_loads_a_sibling_through_an_alias_of_its_sources(tmp_path):
    files = sibling.app("vitest run") | sibling.source("import a from '@/index'\n", "src/a.test.ts")
    assert len(sibling.found(tmp_path, files)) == 1
    assert sibling.found(tmp_path, files | sibling.source("import fs from 'fs'\n")) == []


def test_a_command_that_is_spelled_with_escapes_is_reported_at_its_line(tmp_path):
    [finding] = findings(lay(tmp_path, in_gitlab(r'"npm run gon\x65"')))
    assert (finding["code"], finding["line"]) == ("LC308", 3)


def test_a_command_that_is_not_followed_to_its_end_is_named(tmp_path):
    lay(tmp_path, package(TOO_DEEP, files=ci("npm ci", "npm run s0")))
    ran = in_process(tmp_path, "--verbose")
    assert "is not followed to its end, because its calls" in " ".join((ran.out + ran.err).split())


def test_a_virtual_environment_does_not_mention_a_hook(tmp_path):
    prose = {"tools/notes.md": "Run `npm run prebuild`.\n"}
    [mentioned] = findings(lay(tmp_path, package(PAIR, files=prose)))
    [alone] = findings(lay(tmp_path, {"tools/pyvenv.cfg": ""}))
    assert "notes.md" in str(mentioned)
    assert "notes.md" not in str(alone)


def test_a_lockfile_that_is_cut_short_gives_no_dependency(tmp_path):
    start = '{\n  "lockfileVersion": 1,\n  "packages": {\n    "sqlite3": ["sqlite3@5.1.7", "", {'
    lay(
        tmp_path,
        package({}, "bun@1", {"bun.lock": start + "}],\n  }\n}\n"}, trustedDependencies=[]),
    )
    assert codes(tmp_path, "--select", "LC212") == ["LC212"]
    assert codes(lay(tmp_path, {"bun.lock": start}), "--select", "LC212") == []


def test_a_binary_is_not_missed_by_a_lockfile_with_a_merge_conflict(tmp_path):
    lock = '__metadata:\n  version: 8\n\n"ms@npm:^2":\n  version: 2.1.3\n'
    lay(
        tmp_path,
        package(
            {"prepack": "yarn format"}, "yarn@4", {"yarn.lock": lock}, dependencies={"ms": "^2"}
        ),
    )
    assert codes(tmp_path, "--select", "LC308") == ["LC308"]
    lay(tmp_path, {"yarn.lock": f"{lock}<<<<<<< ours\n"})
    assert codes(tmp_path, "--select", "LC308") == []


def test_settings_in_yaml_may_be_too_large(tmp_path):
    lay(tmp_path, package({}, "pnpm@10", {"pnpm-workspace.yaml": "#" * limits.YAML_BYTES + "\n"}))
    [finding] = findings(tmp_path)
    assert finding["code"] == "LC001"
    assert "256" in finding["message"]


def test_the_settings_name_a_flag_as_the_evidence_for_the_manager(tmp_path):
    ran = in_process(lay(tmp_path, package({})), "--show-settings", "--pm", "pnpm@10")
    assert "(shown: --pm)" in ran.out
