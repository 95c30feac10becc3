"""LC404, and its look-alikes."""

import json

import pytest

import lclint

BUILD_APP = "pnpm --filter app build"
BUILD_CORE = "pnpm --filter core build"
USES_CORE = "import { a } from 'core'\n"


def app(build="tsc", field="dependencies", spec="workspace:*", **more):
    manifest = {"name": "app", "private": True, "scripts": {"build": build}, field: {"core": spec}}
    return {"packages/app/package.json": manifest | more}


def core(**fields):
    manifest = {"name": "core", "version": "2.0.0", "private": True, "scripts": {"build": "tsc"}}
    return {"packages/core/package.json": manifest | (fields or {"main": "dist/index.js"})}


def job(*steps):
    listed = [{"run": each} if isinstance(each, str) else each for each in ("pnpm install", *steps)]
    setup = [{"uses": "actions/checkout@v4"}, {"uses": "pnpm/action-setup@v4"}]
    jobs = {"main": {"runs-on": "ubuntu-latest", "steps": setup + listed}}
    return {".github/workflows/ci.yml": {"on": "push", "jobs": jobs}}


def image(*lines):
    start = "FROM node:22 AS base\nWORKDIR /srv\nRUN corepack enable\nCOPY . .\nRUN pnpm install\n"
    return job() | {"Dockerfile": start + "\n".join(lines) + "\n"}


def source(text, path="src/index.ts"):
    return {f"packages/app/{path}": text}


def tsconfig(content, name="packages/app/tsconfig.json"):
    return {name: content}


def lay(folder, changes):
    files = {
        "package.json": {"name": "root", "private": True, "packageManager": "pnpm@10.20.0"},
        "pnpm-workspace.yaml": "packages: [packages/*]\n",
        ".gitignore": "dist\n",
        **app(),
        **core(),
        **source(USES_CORE),
        **job(BUILD_APP),
    }
    for name, content in (files | changes).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))


def found(folder, changes):
    lay(folder, changes)
    return [each for each in lclint.check(folder) if each.code == "LC404"]


def between(text):
    exports = {".": "./src/index.ts", "./other": "./src/other.ts"}
    middle = {"name": "middle", "exports": exports, "dependencies": {"core": "workspace:*"}}
    return {
        **app(dependencies={"middle": "workspace:*"}),
        **source(text),
        "packages/middle/package.json": middle | {"private": True},
        "packages/middle/src/index.ts": USES_CORE,
        "packages/middle/src/other.ts": "import fs from 'fs'\n",
    }


def after(command, text):
    return job(command, BUILD_APP) | {"prepare.js": text}


MIXED = {".": "./dist/index.js", "./plain": "./plain.js"}
WITH_NPM = job("npm run build -w app") | {
    "package.json": {"private": True, "workspaces": ["packages/*"], "packageManager": "npm@11.0.0"}
}
REPORTED = {
    "after a program that copies assets": after("node prepare.js", "fs.cpSync('x/dist', 'public')"),
    "never built": {},
    "built too late": job(f"{BUILD_APP} && {BUILD_CORE}"),
    "a type check": app("tsc --noEmit"),
    "a bundler": app("vite build"),
    "an alias for something else": app("vite build")
    | source("export default { resolve: { alias: { '@': './src' } } }", "vite.config.ts"),
    "a bundled devDependency": app("tsup", "devDependencies"),
    "declarations": app("tsup", types="dist/index.d.ts"),
    "a test": app("vitest run") | source(USES_CORE, "src/a.test.ts"),
    "a path into the output": core(files=["dist"]) | source("import a from 'core/dist/a'\n"),
    "no source to read": source(""),
    "a check with no source to read": app("tsc --noEmit") | source(""),
    "references without --build": tsconfig({"references": [{"path": "../core"}]}),
    "through a sibling's sources": between("import a from 'middle'\n"),
    "through the module under test": app("vitest run --config vitest.config.ts")
    | source("import a from './index.js'\n", "src/a.test.ts"),
    "a program of its own": app("tsx src/index.ts"),
    "a tool in a step": job("pnpm --filter app exec tsc"),
    "a tool started by npx": job("cd packages/app && npx tsc"),
    "a tool in an image": image("WORKDIR /srv/packages/app", "RUN pnpm exec vite build"),
    "a link": app(spec="link:../core"),
    "one export is committed": core(exports=MIXED) | {"packages/core/plain.js": ""},
    "after a program that copies": after("node prepare.js", "fs.copyFileSync('a', 'b')"),
    "after an unknown tool": job("pnpm exec acme patch", BUILD_APP),
    "a task that needs nothing": job("pnpm turbo run build --filter app")
    | {"turbo.json": {"tasks": {"build": {}}}},
    "an alias for the tests alone": app("vite build")
    | source("export default { alias: { core: '../core/src' } }", "vitest.config.ts"),
    "a hook": app(scripts={"prepack": "tsc"})
    | job({"run": "pnpm pack", "working-directory": "packages/app"}),
    "built in the other branch": job(
        {"run": BUILD_CORE, "if": "github.event_name == 'push'"},
        {"run": BUILD_APP, "if": "github.event_name != 'push'"},
    ),
    "built in an unrelated stage": image(
        "FROM base AS one", f"RUN {BUILD_CORE}", "FROM base", f"RUN {BUILD_APP}"
    ),
}
QUIET = {
    "built first": job(BUILD_CORE, BUILD_APP),
    "built with its dependencies": job("pnpm --filter app... build"),
    "built by a task graph": job("pnpm turbo run build --filter app")
    | {"turbo.json": {"tasks": {"build": {"dependsOn": ["^build"]}}}},
    "built by the install": core(main="dist/index.js", scripts={"build": "tsc", "prepare": "tsc"}),
    "built by an unread program": job("make", BUILD_APP),
    "restored": job({"uses": "actions/download-artifact@v4"}, BUILD_APP),
    "built in the parent stage": image(f"RUN {BUILD_CORE}", "FROM base", f"RUN {BUILD_APP}"),
    "copied from a stage": image(
        *("FROM base AS one", f"RUN {BUILD_CORE}", "FROM base"),
        *("COPY --from=one /srv/packages packages", f"RUN {BUILD_APP}"),
    ),
    "copied from the context": image(
        "COPY packages/core/dist packages/core/dist", f"RUN {BUILD_APP}"
    ),
    "an import in a template": source(f"import fs from 'fs'\nconst a = `\n{USES_CORE}`\n"),
    "linked by a program": after("node prepare.js", "fs.symlinkSync(source, `${folder}/dist`)"),
    "a caught failure": job(f"{BUILD_APP} || true"),
    "a part of the sources": app("tsc -p tsconfig.utils.json"),
    "listed sources": tsconfig({"files": []}),
    "some of the tests": app("vitest run unit") | source(USES_CORE, "src/a.test.ts"),
    "a test with no source to read": app("vitest run") | source("", "src/a.test.ts"),
    "a test of other modules": app("vitest run")
    | source("import b from './b'\n", "src/a.test.ts")
    | source("import fs from 'fs'\n", "src/b.ts"),
    "a program that does without it": app("node a.js") | source("import fs from 'fs'\n", "a.js"),
    "another part of the sibling between": between("import a from 'middle/other'\n"),
    "a committed export": core(exports=MIXED)
    | source("import a from 'core/plain'\n")
    | {"packages/core/plain.js": ""},
    "a program that builds": after("node prepare.js", "execSync('pnpm -r build')"),
    "a program that hands on": after("node prepare.js", "import './other.js'"),
    "an unknown runner of scripts": job("pnpm exec acme build", BUILD_APP),
    "a range that leaves it out": app(spec="^1.0.0") | WITH_NPM,
    "an alias for the scope": app("vite build")
    | source("export default { alias: siblingsIn(resolve('..')) }", "vite.config.ts"),
    "broken settings beside an alias": tsconfig("{")
    | tsconfig({"compilerOptions": {"paths": {"co*": ["x"]}}}, "packages/app/tsconfig.app.json"),
    "tsc builds it": app("tsc -b"),
    "paths": tsconfig({"compilerOptions": {"paths": {"core/*": ["../core/src/*"]}}}),
    "paths in a shared base": tsconfig(
        {"compilerOptions": {"paths": {"core": ["packages/core/src"]}}}, "tsconfig.base.json"
    ),
    "a bundler with references": app("webpack")
    | source("options: { projectReferences: true }", "webpack.config.js"),
    "an export condition": core(exports={"source": "./src/index.ts", "default": "./dist/index.js"}),
    "sources until it is published": core(main="src/index.ts", publishConfig={"main": "dist/a.js"}),
    "an alias": app("vite build")
    | source("export default { resolve: { alias: { core: '../core/src' } } }", "vite.config.ts"),
    "a tool after the build": job(BUILD_CORE, "cd packages/app && npx tsc"),
    "only its settings are loaded": app("nuxt prepare"),
    "a linter": app("eslint ."),
    "one file at a time": app("babel src -d dist"),
    "left out of the bundle": app("tsup"),
    "only its types are imported": app("vite build") | source("import type { A } from 'core'\n"),
    "not imported": source("import a from 'core-js'\n"),
    "its sources are imported": source("import a from 'core/src/a'\n"),
    "no test imports it": app("vitest run"),
    "from the registry": app(spec="^2.0.0"),
    "committed output": {".gitignore": ""},
}


@pytest.mark.parametrize("name", REPORTED)
def test_reported(tmp_path, name):
    [finding] = found(tmp_path, REPORTED[name])
    assert finding.severity == "warning"
    assert "(assuming that" in finding.message
    assert "run `pnpm --filter core run build` first" in finding.help


def test_a_range_that_takes_the_sibling(tmp_path):
    assert len(found(tmp_path, app(spec=">=1.0.0") | WITH_NPM)) == 1


@pytest.mark.parametrize("name", QUIET)
def test_quiet(tmp_path, name):
    assert found(tmp_path, QUIET[name]) == []


@pytest.mark.parametrize(
    ("steps", "fails"),
    [
        ((BUILD_APP,), True),
        (("cd packages/app && npx tsc",), True),
        ((BUILD_CORE, BUILD_APP), False),
    ],
)
def test_explain_shows_the_same_failure(tmp_path, steps, fails):
    lay(tmp_path, job(*steps))
    [planned] = lclint.explain(".github/workflows/ci.yml", cwd=tmp_path).jobs
    last = planned.steps[-1]
    assert last.ends_job is fails
    assert (last.failure or "").startswith("core is not built yet") is fails


@pytest.mark.parametrize(
    ("command", "codes"),
    [
        ("pnpm exec @acme/tool --force", ["LC308"]),
        ("pnpm --filter app exec @acme/tool", ["LC308"]),
        ("for a in x y; do pnpm exec @acme/tool $a; done", ["LC308"]),
        ("pnpm exec acme-tool @acme/tool", []),
        ("pnpm dlx @acme/tool", []),
        ("npx --no -- @acme/tool", []),
        ("pnpm --filter core build --filter app", ["LC312"]),
        ("pnpm --filter core run build --if-present", ["LC312"]),
        ("pnpm --filter core run --if-present build", []),
        ("pnpm --filter core build --pretty", []),
    ],
)
def test_words_that_pnpm_does_not_take_as_meant(tmp_path, command, codes):
    lay(tmp_path, job(command))
    assert [each.code for each in lclint.check(tmp_path)] == codes


@pytest.mark.parametrize(("text", "count"), [("export const a = 1\n", 0), (USES_CORE, 1)])
def test_sources_that_import_nothing_need_no_sibling(text, count, tmp_path):
    assert len(found(tmp_path, source(text))) == count
