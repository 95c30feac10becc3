"""LC212 and LC403 in jobs and build stages, and what a plan says of the dependencies' scripts."""

import re

import pytest

from tests.support import findings, in_process, lay

WORKFLOW = ".github/workflows/ci.yml"
NPM_12 = "npm install -g npm@12"
SCRIPTS = {"test": "vitest run", "build": "tsc", "lint": "eslint ."}


def job(*commands):
    steps = "".join(f"      - run: {each}\n" for each in commands)
    head = "on: push\njobs:\n  ci:\n    runs-on: ubuntu-latest\n    steps:\n"
    return {WORKFLOW: f"{head}      - uses: actions/checkout@v4\n{steps}"}


def locking(name="sqlite3", version="5.1.7", **fields):
    needs = {"dependencies": {name: version}}
    locked = {"": needs, f"node_modules/{name}": {"version": version, "hasInstallScript": True}}
    return {
        "package.json": {"name": "shop", "private": True, "scripts": SCRIPTS, **needs, **fields},
        "package-lock.json": {"lockfileVersion": 3, "packages": locked},
    }


def found(folder, files, code):
    return findings(lay(folder, files), "--select", code)


def severities(folder, files, code="LC212"):
    return [each["severity"] for each in found(folder, files, code)]


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ([NPM_12, "npm ci", "npm test"], ["warning"]),
        ([NPM_12, "npm ci", "npm run build"], ["note"]),
        ([NPM_12, "npm ci", "npm run lint"], []),
        (["npm ci", "npm test", NPM_12, "npm publish"], []),
        (["npm ci", NPM_12, "npm test"], []),
        ([NPM_12, "npm ci --dangerously-allow-all-scripts", "npm test"], []),
        (
            [
                NPM_12,
                "npm ci",
                "npm install-scripts approve sqlite3",
                "npm rebuild sqlite3",
                "npm test",
            ],
            [],
        ),
    ],
)
def test_a_job_misses_a_skipped_addon_only_if_it_goes_on_to_use_it(commands, expected, tmp_path):
    assert severities(tmp_path, locking() | job(*commands)) == expected


def test_a_job_does_not_miss_the_script_of_a_package_that_works_without(tmp_path):
    files = locking("esbuild", "0.25.10") | job(NPM_12, "npm ci", "npm test")
    assert severities(tmp_path, files) == []


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ([NPM_12, "npm i -g bun"], ["warning"]),
        ([NPM_12, "npm i -g --allow-scripts=bun bun"], []),
        ([NPM_12, "npm config set allow-scripts=bun --location=user", "npm i -g bun"], []),
        ([NPM_12, "npm i -g esbuild typescript electron"], []),
        (["npm i -g bun", NPM_12], []),
        (["npm i -g npm@12 bun"], []),
        (["npm i -g npm@11", "npm i -g bun"], []),
    ],
)
def test_a_global_install_skips_what_a_tool_needs(commands, expected, tmp_path):
    assert severities(tmp_path, {"package.json": {"private": True}} | job(*commands)) == expected


@pytest.mark.parametrize("pin", [{}, {"packageManager": "pnpm@11.1.0"}])
@pytest.mark.parametrize(("flag", "fails"), [("", True), (" --prod", False)])
def test_a_strict_install_fails_without_a_lockfile_too(pin, flag, fails, tmp_path):
    manifest = {"private": True, "devDependencies": {"esbuild": "^0.25.0"}, **pin}
    files = {"package.json": manifest, "pnpm-workspace.yaml": "packages: []\n"}
    files |= job("npm i -g pnpm@11", f"pnpm install{flag}")
    assert severities(tmp_path, files) == (["error"] if fails else [])
    assert ("Fails: esbuild" in in_process(tmp_path, "explain", WORKFLOW).out) == fails


@pytest.mark.parametrize(
    ("commands", "fields", "said"),
    [
        (["npm i -g npm@10", "npm ci"], {}, ", and run their install scripts"),
        (["npm i -g npm@10", "npm ci --ignore-scripts"], {}, ""),
        ([NPM_12, "npm ci"], {}, ""),
        (["npm i -g npm@10", "npm ci", NPM_12], {}, ", and run their install scripts"),
        ([NPM_12, "npm ci"], {"allowScripts": {"sqlite3": False}}, ""),
        (
            [NPM_12, "npm ci"],
            {"allowScripts": {"sqlite3": True}},
            ", and run the install scripts that are approved",
        ),
        ([NPM_12, "npm ci --allow-scripts=sqlite3"], {}, ", whose install scripts may run"),
        (["npm config set ignore-scripts true", "npm ci"], {}, ", whose install scripts may run"),
    ],
)
def test_a_plan_says_whose_scripts_an_install_runs(commands, fields, said, tmp_path):
    out = in_process(lay(tmp_path, locking(**fields) | job(*commands)), "explain", WORKFLOW).out
    assert re.findall("fetch and link the dependencies(.*)", out) == [said]


@pytest.mark.parametrize(("origin", "runs"), [("registry", False), ("git", True)])
def test_only_the_registry_has_the_manifest_without_a_stripped_hook(origin, runs, tmp_path):
    scripts = {"postinstall": "husky", "prepublishOnly": "pinst --disable"}
    lay(tmp_path, {"package.json": {"name": "lib", "version": "1.0.0", "scripts": scripts}})
    words = ("install", "--from", origin, "--pm", "npm@10", "--output-format", "json")
    steps = in_process(tmp_path, "explain", *words).json["steps"]
    assert any(each["script"] == "postinstall" for each in steps) == runs


def prisma_image(after_install, build="tsc", schema=""):
    db = {"name": "db", "version": "1.0.0", "scripts": {"postinstall": "prisma generate"}}
    return {
        "package.json": {"private": True, "workspaces": ["db", "api"]},
        "db/package.json": db | {"dependencies": {"@prisma/client": "^6"}},
        "db/prisma/schema.prisma": f'generator js {{\n provider = "prisma-client-js"\n{schema}}}',
        "api/package.json": {
            "name": "api",
            "scripts": {"build": build},
            "dependencies": {"db": "*"},
        },
        "Dockerfile": "FROM node:22 AS build\nWORKDIR /app\nCOPY . .\n"
        f"RUN npm install --ignore-scripts{after_install}\nRUN npm run build -w api\nFROM nginx\n",
    }


def test_a_type_check_needs_the_client_of_a_sibling_and_the_help_makes_it(tmp_path):
    [finding] = found(tmp_path, prisma_image(""), "LC403")
    line = finding["help"].split("`")[1]
    assert (finding["line"], line) == (4, "(cd db && npx prisma generate)")
    explained = in_process(tmp_path, "explain", "Dockerfile").out
    assert finding["message"] in " ".join(explained.split())
    assert found(tmp_path, prisma_image(f" && {line}"), "LC403") == []


@pytest.mark.parametrize("change", [{"build": "esbuild a.ts"}, {"schema": 'output = "../gen"\n'}])
def test_a_build_may_do_without_a_client_in_node_modules(change, tmp_path):
    assert found(tmp_path, prisma_image("", **change), "LC403") == []


def test_a_rebuild_that_does_nothing_is_reported_with_the_line_that_works(tmp_path):
    files = locking() | {".npmrc": "ignore-scripts=true\n"}
    [finding] = found(tmp_path, files | job("npm ci", "npm rebuild sqlite3"), "LC403")
    line = finding["help"].split("`")[1]
    assert (finding["line"], line) == (8, "npm rebuild sqlite3 --ignore-scripts=false")
    assert found(tmp_path, files | job("npm ci", "npm rebuild sqlite3", line), "LC403") == []


def test_a_workspace_that_is_installed_alone_gets_the_rebuild_of_that_manager(tmp_path):
    files = {
        "package.json": {"private": True, "packageManager": "pnpm@10.30.0"},
        "pnpm-workspace.yaml": "packages: [api]\n",
        "api/package.json": {"name": "api", "dependencies": {"sqlite3": "^5.1.7"}},
        "Dockerfile": "FROM node:22\nWORKDIR /app\nCOPY api .\n"
        'RUN npm install --ignore-scripts\nCMD ["node", "."]\n',
    }
    [finding] = found(tmp_path, files, "LC403")
    assert finding["help"] == "run `npm rebuild sqlite3` after the install"


def test_a_container_that_starts_bun_needs_its_addon(tmp_path):
    image = 'FROM oven/bun\nCOPY . .\nRUN bun install --ignore-scripts\nCMD ["bun", "main.ts"]\n'
    files = {"package.json": locking()["package.json"], "bun.lock": "{}", "Dockerfile": image}
    [finding] = found(tmp_path, files, "LC403")
    assert finding["help"] == "let the install run scripts"


@pytest.mark.parametrize("first", ["npx prisma generate", "pnpm prisma generate", "true"])
def test_a_container_may_generate_the_client_as_it_starts(first, tmp_path):
    files = prisma_image("", build="true")
    start = f"WORKDIR /app/db\nCMD {first} && node main.js\n"
    files["Dockerfile"] = files["Dockerfile"].replace("FROM nginx\n", start)
    assert len(found(tmp_path, files, "LC403")) == (first == "true")
