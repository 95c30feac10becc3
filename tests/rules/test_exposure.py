"""LC501 with its fix, and LC502."""

import pytest

from tests.support import findings, in_process, lay, manifest, monorepo

WORKFLOW = ".github/workflows/release.yml"
ONLY = "--select", "LC501"
NEEDS = {"devDependencies": {"typescript": "^5"}}


def job(*steps, name="release", node="24", extra=""):
    set_up = f"{{uses: actions/setup-node@v4, with: {{node-version: '{node}'}}}}"
    lines = "".join(f"      - {each}\n" for each in ("uses: actions/checkout@v4", set_up, *steps))
    return f"  {name}:\n    runs-on: ubuntu-latest\n{extra}    steps:\n{lines}"


def project(folder, jobs, scripts=None, pm="npm@11.6.0", files=None, **fields):
    own = manifest(scripts, packageManager=pm, **NEEDS | fields)
    return lay(folder, {"package.json": own, WORKFLOW: f"on: push\njobs:\n{jobs}", **(files or {})})


def locking(**versions):
    marked = {
        f"node_modules/{name}": {"version": version, "hasInstallScript": True}
        for name, version in versions.items()
    }
    packages = {"": {"devDependencies": versions}, **marked}
    return {"package-lock.json": {"lockfileVersion": 3, "packages": packages}}


def fixed(folder, path=WORKFLOW):
    in_process(folder, *ONLY, "--fix", "--unsafe-fixes")
    return (folder / path).read_text()


INSTALL, PUBLISH = "run: npm install", "run: npm publish"
TOKEN = "env: {NPM_TOKEN: '${{ secrets.NPM }}'}"


@pytest.mark.parametrize(
    ("jobs", "reach"),
    [
        (job(INSTALL, PUBLISH, extra=f"    {TOKEN}\n"), "can read `NPM_TOKEN`"),
        (job(INSTALL, f"{{{PUBLISH}, {TOKEN}}}"), "can lie in wait for `NPM_TOKEN`"),
        (job(INSTALL, PUBLISH, extra="    permissions: {id-token: write}\n"), "OIDC identity"),
        (job(INSTALL, INSTALL, PUBLISH), "can change what is published"),
        (job(INSTALL, "run: npm i -g npm@12", PUBLISH), "can change what is published"),
    ],
)
def test_one_note_says_what_is_in_reach(tmp_path, jobs, reach):
    (found,) = findings(project(tmp_path, jobs), *ONLY)
    assert found["severity"] == "note"
    assert reach in found["message"]


@pytest.mark.parametrize(
    "jobs",
    [
        job(INSTALL, "run: npm publish --dry-run"),
        job(PUBLISH, INSTALL),
        job("run: npm install --package-lock-only", PUBLISH),
        job("run: npm i -g npm@12", INSTALL, PUBLISH),
        job("run: npm config set ignore-scripts true", INSTALL, PUBLISH),
        job(INSTALL, PUBLISH, node="${{ vars.NODE }}"),
        job(INSTALL, "uses: actions/deploy-pages@v4", extra="    permissions: {id-token: write}\n"),
        job(f"{{{INSTALL}, if: github.ref == 'a'}}", f"{{{PUBLISH}, if: github.ref != 'a'}}"),
    ],
)
def test_look_alikes_are_quiet(tmp_path, jobs):
    assert findings(project(tmp_path, jobs), *ONLY) == []


def test_a_release_of_a_private_package_is_quiet(tmp_path):
    project(tmp_path, job(INSTALL, "run: npx changeset publish"), private=True)
    assert findings(tmp_path, *ONLY) == []


def test_a_written_token_is_not_shown(tmp_path):
    project(tmp_path, job("run: NPM_TOKEN=hunter2hunter2 npm install", PUBLISH))
    out = in_process(tmp_path, *ONLY).out
    assert "LC501" in out
    assert "hunter2" not in out


def test_the_fix_rebuilds_what_is_known_to_need_it_and_names_the_unknown(tmp_path):
    versions = {"sqlite3": "5.1.7", "esbuild": "0.21.5", "obscure": "1.0.0"}
    scripts = {"preinstall": "node a.js", "install": "node b.js", "prepare": "patch-package"}
    jobs = job("run: npm ci", PUBLISH)
    project(tmp_path, jobs, scripts, files=locking(**versions), devDependencies=versions)
    assert findings(tmp_path, *ONLY)[0]["message"].endswith("the scripts of obscure")
    line = "npm ci --ignore-scripts && npm rebuild sqlite3 && npm run install && npm run prepare\n"
    assert line in fixed(tmp_path)


def test_a_block_gets_lines_since_a_failure_before_and_would_not_end_it(tmp_path):
    block = "run: |\n          yarn\n          npm publish"
    project(tmp_path, job(block), {"preinstall": "node a.js", "prepare": "tsc"}, "yarn@1.22.22")
    lines = ["yarn run preinstall", "yarn --ignore-scripts", "yarn run prepare", "npm publish"]
    assert [each.strip() for each in fixed(tmp_path).splitlines()[-4:]] == lines


def test_a_gitlab_job_gets_items_for_its_workspaces(tmp_path):
    members = {"a": manifest({"postinstall": "node a.js"}, "a", **NEEDS)}
    script = "release:\n  image: node:24\n  script:\n    - npm install\n    - npm publish -w a\n"
    lay(tmp_path, monorepo(members, packageManager="npm@11.6.0") | {".gitlab-ci.yml": script})
    added = "    - npm install --ignore-scripts\n    - npm --workspace a run postinstall\n"
    assert added in fixed(tmp_path, ".gitlab-ci.yml")


@pytest.mark.parametrize(
    ("jobs", "scripts", "reason"),
    [
        (job(f"&i {{{INSTALL}}}", PUBLISH) + job("*i", name="test"), {}, "other jobs share"),
        (job("run: npm install || true", PUBLISH), {"prepare": "tsc"}, "cannot be added"),
        (job("run: A=1 npm install", PUBLISH), {"prepare": "tsc"}, "cannot be added"),
        (job(INSTALL, PUBLISH), {"postinstall": "cd docs && npm ci"}, "another install"),
        (
            job(INSTALL, PUBLISH),
            {"prepublish": "node a.js", "postprepublish": "node b.js"},
            "would not run the project's own scripts as it does now",
        ),
        (
            job("{uses: actions/cache@v4, with: {path: node_modules, key: a}}", INSTALL, PUBLISH),
            {},
            "pass node_modules on",
        ),
        (
            job(INSTALL, "{uses: actions/cache/save@v4, with: {path: node_modules}}", PUBLISH),
            {},
            "pass node_modules on",
        ),
        (job("run: npm install --no-workspaces", PUBLISH), {"prepare": "tsc"}, "cannot be added"),
    ],
)
def test_it_says_what_stands_in_the_way_of_a_fix(tmp_path, jobs, scripts, reason):
    project(tmp_path, jobs, scripts, files={"docs/package.json": manifest(name="docs")})
    (found,) = findings(tmp_path, *ONLY)
    assert reason in found["no_fix_because"]
    assert "separate job" in found["help"]


@pytest.mark.parametrize(
    ("pm", "files", "advice"),
    [
        ("npm@10.9.0", {}, "`ignore-scripts=true` in .npmrc, which also stops"),
        ("npm@11.21.0", {}, "`strict-allow-scripts=true`"),
        ("yarn@1.22.22", {}, "`ignore-scripts true` in .yarnrc"),
        ("yarn@4.5.0", {}, "`enableScripts: false`"),
        ("yarn@4.18.1", {".yarnrc.yml": "enableScripts: true\n"}, "remove `enableScripts`"),
        ("pnpm@9.15.9", {}, "`pnpm.onlyBuiltDependencies`"),
    ],
)
def test_the_setting_fits_the_manager(tmp_path, pm, files, advice):
    lay(tmp_path, {"package.json": manifest(packageManager=pm, **NEEDS), **files})
    assert findings(tmp_path) == []
    assert advice in findings(tmp_path, "--select", "LC502")[0]["help"]
