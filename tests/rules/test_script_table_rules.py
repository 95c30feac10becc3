"""What the rules say of well-known dependencies while nothing is installed."""

import json

import pytest

from lclint.rules.shared.releasing import workflow
from tests.support import codes, findings, in_process, lay, manifest, plan

ESBUILD = {"esbuild": "0.25.10"}
SQLITE = {"better-sqlite3": "12.8.0"}
NEWEST_PNPM = """FROM node:24
RUN corepack enable
WORKDIR /app
COPY . .
RUN pnpm install --frozen-lockfile
"""


def pnpm_lock(packages, field="dependencies"):
    wanted = "".join(
        f"      '{name}':\n        specifier: {version}\n        version: {version}\n"
        for name, version in packages.items()
    )
    entries = "".join(f"  '{name}@{version}': {{}}\n\n" for name, version in packages.items())
    head = f"lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    {field}:\n{wanted}\n"
    return {"pnpm-lock.yaml": f"{head}packages:\n\n{entries}snapshots:\n\n{entries}"}


def app(pm, packages, field="dependencies", **fields):
    pinned = {"packageManager": pm} if pm else {}
    root = manifest(private=True, **{field: packages}, **pinned, **fields)
    return {"package.json": root} | pnpm_lock(packages, field)


def reported(folder, files, *arguments):
    return findings(lay(folder, files), "--select", "LC210,LC212,LC402,LC403", *arguments)


def severities(folder, files, *arguments):
    return [f"{each['code']} {each['severity']}" for each in reported(folder, files, *arguments)]


@pytest.mark.parametrize(
    ("packages", "expected"),
    [
        (ESBUILD, ["LC212 error"]),
        ({"esbuild": "0.25.999"}, ["LC212 warning"]),
        ({"husky": "9.1.7"}, []),
        ({"left-pad": "1.3.0"}, []),
    ],
)
def test_a_version_is_shown_likely_or_without_a_script(tmp_path, packages, expected):
    assert severities(tmp_path, app("pnpm@11.3.0", packages)) == expected


@pytest.mark.parametrize(
    ("name", "version", "is_optional", "expected"),
    [
        ("@colors/colors", "1.5.0", True, []),
        ("@colors/colors", "1.5.0", False, ["LC212 error"]),
        ("esbuild", "0.25.10", True, ["LC212 error"]),
    ],
)
def test_an_old_pnpm_lockfile_marks_every_optional_package_as_built(
    tmp_path, name, version, is_optional, expected
):
    field = "optionalDependencies" if is_optional else "dependencies"
    lockfile = (
        f"lockfileVersion: '6.0'\n\n{field}:\n  '{name}':\n    specifier: {version}\n"
        f"    version: {version}\n\npackages:\n\n  /{name}@{version}:\n    requiresBuild: true\n"
    ) + "    optional: true\n" * is_optional
    files = app("pnpm@11.3.0", {name: version}, field) | {"pnpm-lock.yaml": lockfile}
    assert severities(tmp_path, files) == expected
    assert plan(tmp_path, "install")["outcome"] == ("fails" if expected else "ok")


def test_an_installed_copy_outranks_the_table(tmp_path):
    copy = {"node_modules/esbuild/package.json": {"name": "esbuild", "version": "0.25.10"}}
    assert severities(tmp_path, app("pnpm@11.3.0", ESBUILD) | copy) == []


def test_the_table_answers_for_what_a_partial_install_left_out(tmp_path):
    other = {"node_modules/ms/package.json": {"name": "ms", "version": "2.1.3"}}
    assert severities(tmp_path, app("pnpm@11.3.0", ESBUILD) | other) == ["LC212 error"]


def test_a_lockfile_that_says_outranks_the_table(tmp_path):
    packages = {"": {}, "node_modules/esbuild": {"version": "0.25.10"}}
    files = {
        "package.json": manifest(dependencies=ESBUILD, packageManager="npm@12.2.3"),
        "package-lock.json": {"lockfileVersion": 3, "packages": packages},
    }
    assert severities(tmp_path, files) == []


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("yarn.lock", 'esbuild@^0.25.0:\n  version "0.25.10"\n\nfsevents@2:\n  version "2.3.3"\n'),
        ("yarn.lock", '"b@npm:esbuild@0.25":\n  version "0.25.10"\n'),
        ("bun.lock", '{"packages": {\n"esbuild": ["esbuild@0.25.10", "", {}, "x"],\n}}'),
        ("package-lock.json", {"dependencies": {"esbuild": {"version": "0.25.10"}}}),
    ],
)
def test_every_silent_lockfile_is_asked(tmp_path, name, text):
    files = {"package.json": manifest(dependencies={"vite": "6"}), name: text}
    (finding,) = reported(tmp_path, files, "--pm", "pnpm@11")
    assert "until esbuild@0.25.10 is approved" in finding["message"]
    assert "other packages may have scripts too" in finding["help"]


def test_ranges_stand_in_for_a_lockfile_only_in_a_question(tmp_path):
    root = manifest(dependencies={"esbuild": "^0.25.0"}, packageManager="pnpm@11.3.0")
    assert severities(tmp_path, {"package.json": root}) == []
    assert severities(tmp_path, {}, "--pm", "pnpm@11") == ["LC212 error"]


@pytest.mark.parametrize(
    ("pm", "files", "paste"),
    [
        ("pnpm@11", {}, "`allowBuilds: {esbuild: false}` to pnpm-workspace.yaml"),
        ("pnpm@11", {"pnpm-workspace.yaml": "allowBuilds: {a: true}"}, "`esbuild: false` to"),
        ("pnpm@10.18", {}, "`ignoredBuiltDependencies: [esbuild]` to pnpm-workspace.yaml"),
        ("pnpm@10.1", {}, '`"pnpm": {"ignoredBuiltDependencies": ["esbuild"]}` to package.json'),
        ("npm@12", {}, '`"allowScripts": {"esbuild": false}` to package.json'),
        ("yarn@4", {}, '`"dependenciesMeta": {"esbuild": {"built": false}}` to package.json'),
    ],
)
def test_the_help_says_what_to_paste(tmp_path, pm, files, paste):
    (finding,) = reported(tmp_path, app("", ESBUILD) | files, "--pm", pm)
    assert "esbuild works without it" in finding["help"]
    assert paste in finding["help"]


def test_the_pasted_entries_settle_the_finding(tmp_path):
    files = app("pnpm@11.3.0", ESBUILD | SQLITE | {"@swc/core": "1.15.47"})
    files["package.json"]["dependencies"] = {}
    (finding,) = reported(tmp_path, files)
    pasted = finding["help"].split("`")[1]
    assert pasted == 'allowBuilds: {"@swc/core": false, better-sqlite3: true, esbuild: false}'
    assert severities(tmp_path, {"pnpm-workspace.yaml": pasted}) == []


def test_a_first_list_for_bun_keeps_what_bun_trusts(tmp_path):
    files = app("bun@1.3.14", ESBUILD | {"@sentry/cli": "2.58.5", "addon": "1.0.0"})
    files["package.json"]["pnpm"] = {"onlyBuiltDependencies": ["addon"]}
    (finding,) = (each for each in reported(tmp_path, files) if each["code"] == "LC210")
    assert '"trustedDependencies": ["addon", "esbuild"]' in finding["help"]
    in_process(tmp_path, "--fix", "--unsafe-fixes")
    assert "trustedDependencies" not in json.loads((tmp_path / "package.json").read_text())


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", ["LC212 warning"]),
        ("corepack enable", "npm install -g pnpm@11", ["LC212 error"]),
        ("corepack enable", "npm install -g pnpm@9", []),
        ("corepack enable", "corepack enable && corepack prepare pnpm@latest-9 --activate", []),
        ("corepack enable", 'corepack enable && corepack prepare "$(cat .pm)" --activate', []),
        ("node:24", "node:26", []),
        ("WORKDIR", "ENV COREPACK_DEFAULT_TO_LATEST=0\nWORKDIR", []),
        ("WORKDIR", "ENV pnpm_config_strict_dep_builds=false\nWORKDIR", []),
        ("--frozen-lockfile", "--ignore-scripts", []),
        ("--frozen-lockfile", "--prod", []),
        ("--frozen-lockfile", "|| true", []),
    ],
)
def test_an_image_picks_the_version_where_the_project_does_not(tmp_path, old, new, expected):
    files = app("", ESBUILD, "devDependencies") | {"Dockerfile": NEWEST_PNPM.replace(old, new)}
    assert severities(tmp_path, files) == expected


def test_corepack_obeys_a_pin(tmp_path):
    assert severities(tmp_path, app("pnpm@9.15.9", ESBUILD) | {"Dockerfile": NEWEST_PNPM}) == []


def test_the_newest_npm_matters_in_an_image_and_not_in_a_release(tmp_path):
    root = {"package.json": manifest(dependencies=SQLITE)}
    entry = {"version": "12.8.0", "hasInstallScript": True}
    lock = {"lockfileVersion": 3, "packages": {"": {}, "node_modules/better-sqlite3": entry}}
    command = "npm install -g npm@latest && npm ci"
    assert severities(tmp_path, root | {"package-lock.json": lock} | workflow(command)) == []
    image = f"FROM node:24\nWORKDIR /app\nCOPY . .\nRUN {command}\n"
    assert severities(tmp_path, {"Dockerfile": image}) == ["LC212 warning"]


@pytest.mark.parametrize("pm", ["pnpm@11.3.0", ""])
def test_moving_a_list_leaves_the_finding_on_what_it_lacked(tmp_path, pm):
    old = {"pnpm": {"onlyBuiltDependencies": ["better-sqlite3"]}}
    lay(tmp_path, app(pm, ESBUILD | SQLITE, **old) | {"Dockerfile": NEWEST_PNPM})
    assert "No findings left" not in in_process(tmp_path, "--fix", "--unsafe-fixes").out
    assert "better-sqlite3: true" in (tmp_path / "pnpm-workspace.yaml").read_text()
    assert ["esbuild@" in each["message"] for each in reported(tmp_path, {})] == [True]


def test_the_newest_pnpm_misses_the_file_of_approvals(tmp_path):
    image = NEWEST_PNPM.replace("COPY . .", "COPY package.json pnpm-lock.yaml ./")
    files = {"Dockerfile": image, "pnpm-workspace.yaml": "allowBuilds: {esbuild: true}"}
    assert severities(tmp_path, app("", ESBUILD) | files) == ["LC402 warning"]


def test_an_image_needs_no_file_for_an_approval_that_is_left_over(tmp_path):
    image = NEWEST_PNPM.replace("COPY . .", "COPY package.json pnpm-lock.yaml ./")
    files = {"Dockerfile": image, "pnpm-workspace.yaml": "allowBuilds: {husky: true}"}
    assert severities(tmp_path, app("pnpm@11.3.0", {"husky": "4.3.8"}) | files) == ["LC402 error"]
    assert severities(tmp_path, app("pnpm@11.3.0", {"husky": "9.1.7"})) == []


@pytest.mark.parametrize(
    ("pm", "words", "outcome"),
    [
        ("pnpm@8", "install", "fails"),
        ("pnpm@8", "run build", "ok"),
        ("pnpm@9", "run build", "fails"),
        ("pnpm@10.4.1", "install", "fails"),
        ("pnpm@10.5.0", "install", "ok"),
    ],
)
def test_an_old_pnpm_stops_at_a_file_without_packages(tmp_path, pm, words, outcome):
    settings = {"pnpm-workspace.yaml": "onlyBuiltDependencies: [esbuild]\n"}
    lay(tmp_path, {"package.json": manifest({"build": "tsc"})} | settings)
    assert plan(tmp_path, f"{words} --pm {pm}")["outcome"] == outcome


def test_an_image_with_pnpm_9_fails_only_if_it_has_that_file(tmp_path):
    image = NEWEST_PNPM.replace("corepack enable", "npm install -g pnpm@9")
    files = app("", ESBUILD) | {"pnpm-workspace.yaml": "allowBuilds: {esbuild: true}\n"}
    (finding,) = reported(tmp_path, files | {"Dockerfile": image})
    assert (finding["severity"], "no `packages`" in finding["message"]) == ("error", True)
    lean = image.replace("COPY . .", "COPY package.json pnpm-lock.yaml ./")
    assert "LC210 error" not in severities(tmp_path, {"Dockerfile": lean})


def test_a_plan_fails_on_a_shown_script_and_not_on_a_likely_one(tmp_path):
    assert plan(lay(tmp_path, app("pnpm@11.3.0", ESBUILD)), "install")["outcome"] == "fails"
    lay(tmp_path, app("pnpm@11.3.0", {"esbuild": "0.25.999"}))
    assert plan(tmp_path, "install")["outcome"] == "ok"
    assert "probably" in in_process(tmp_path, "explain", "install").out


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("set -e\necho starting\nexec node server.js", ["LC403 warning"]),
        ("npm rebuild\nexec node server.js", []),
        (". ./setup.sh\nexec node server.js", []),
        ("cd ../other\nexec node server.js", []),
        ("exec nginx", []),
    ],
)
def test_an_entry_script_is_read(tmp_path, script, expected):
    image = 'FROM node:22\nWORKDIR /app\nCOPY . .\nRUN npm i --ignore-scripts\nCMD ["./start"]\n'
    files = {"package.json": manifest(dependencies=SQLITE), "start": f"#!/bin/sh\n{script}\n"}
    assert severities(tmp_path, files | {"Dockerfile": image}) == expected


@pytest.mark.parametrize(
    ("tag", "command", "is_reported"),
    [
        ("26-alpine", "corepack enable", True),
        ("24", "corepack enable", False),
        ("26", "npm install -g corepack && corepack enable", False),
        ("25", "yarn global add corepack && corepack enable", False),
        ("26", "npx corepack enable", False),
        ("26", "corepack enable || true", False),
        ("26", "sh setup.sh && corepack enable", False),
    ],
)
def test_newer_images_have_no_corepack(tmp_path, tag, command, is_reported):
    image = f"FROM node:{tag} AS base\nRUN {command}\nFROM base\nCOPY . .\n"
    lay(tmp_path, {"package.json": manifest(), "Dockerfile": image})
    assert codes(tmp_path, "--select", "LC401") == (["LC401"] if is_reported else [])


def test_the_help_names_the_image_that_would_lack_the_new_file(tmp_path):
    image = NEWEST_PNPM.replace("COPY . .", "COPY package.json pnpm-lock.yaml ./")
    (finding,) = reported(tmp_path, app("", ESBUILD) | {"Dockerfile": image})
    assert "copy pnpm-workspace.yaml before the install at Dockerfile:5" in finding["help"]


def test_a_range_of_versions_is_reported_by_its_mildest(tmp_path):
    files = app("", ESBUILD) | {"pnpm-workspace.yaml": "allowBuilds: {}"}
    (finding,) = reported(tmp_path, files)
    assert "so pnpm 10 skips" in finding["message"]


@pytest.mark.parametrize(("cpu", "expected"), [("", ["LC212 error"]), ("cpu: [wasm32]", [])])
def test_what_only_a_package_for_other_machines_brings(tmp_path, cpu, expected):
    files = app("pnpm@11.3.0", {"fallback": "1.0.0"}, "optionalDependencies")
    head = files["pnpm-lock.yaml"].partition("packages:")[0]
    inner, outer = "  esbuild@0.25.10: {}\n\n", "  fallback@1.0.0:\n"
    files["pnpm-lock.yaml"] = (
        f"{head}packages:\n\n{inner}{outer}    {cpu}\n\n"
        f"snapshots:\n\n{inner}{outer}    dependencies:\n      esbuild: 0.25.10\n"
    )
    assert severities(tmp_path, files) == expected


@pytest.mark.parametrize(("pin", "expected"), [("9.7.0", "note"), ("11.3.0", "warning")])
def test_a_nested_project_likely_gets_the_pin_above_it(tmp_path, pin, expected):
    inner = app("", ESBUILD, trustedDependencies=["esbuild"])
    files = {f"docs/{name}": each for name, each in inner.items()} | {".git/HEAD": ""}
    files["package.json"] = manifest(private=True, packageManager=f"pnpm@{pin}")
    (found,) = reported(tmp_path, files)
    assert found["message"].startswith(f"pnpm {pin.partition('.')[0]} does not read")
    assert (found["severity"] == "note") is (expected == "note")
