"""`lclint explain FILE`."""

import json
import re
from dataclasses import asdict

import pytest

import lclint
from tests.support import CHECKOUT, in_process, installed, lay, manifest, plan

SCRIPTS = {"prepare": "husky", "build": "tsc", "prepack": "npm run build"}
APP = manifest(SCRIPTS, devDependencies={"husky": "^9", "typescript": "^5"})
DOCKERFILE = """\
FROM node:22 AS build
WORKDIR /app
COPY . .
RUN npm ci && npm run build

FROM node:22 AS runtime
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --omit=dev
COPY --from=build /app/dist dist
CMD ["node", "dist/index.js"]
"""
WORKFLOW = """\
on: push
jobs:
  lint:
    runs-on: ubuntu-latest
    steps:
      - run: shellcheck run.sh
  release:
    needs: lint
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: |
          npm ci
          npm publish --ignore-scripts
"""
GITLAB = """\
image: node:22
check:
  script:
    - npm ci
    - npm run biuld
"""
RELEASE = ".github/workflows/release.yml"


@pytest.fixture
def project(tmp_path):
    files = {"Dockerfile": DOCKERFILE, RELEASE: WORKFLOW, ".gitlab-ci.yml": GITLAB}
    lock = {"lockfileVersion": 3, "packages": {}}
    return lay(tmp_path, files | {"package.json": APP, "package-lock.json": lock})


def test_a_stage_shows_its_hooks_its_state_and_where_it_fails(project):
    ran = installed(project, "explain", "Dockerfile", "--stage", "runtime")
    page = (CHECKOUT / "docs/explain.md").read_text(encoding="utf-8")
    assert f"$ lclint explain Dockerfile --stage runtime\n{ran.out}```" in page
    assert ran.status == 0


def test_the_state_follows_the_commands_of_one_step(project):
    build, runtime = plan(project, "Dockerfile")["jobs"]
    seen = [(s["command"], s["line"], s["installed"]) for s in build["steps"] if s["package"]]
    assert seen == [("npm ci", 4, "nothing"), ("npm run build", 4, "all")]
    assert (build["outcome"], runtime["outcome"]) == ("ok", "fails")
    assert runtime["steps"][1]["copied"] == ["package.json", "package-lock.json"]


def test_a_workflow_shows_the_hooks_that_its_release_skips(project):
    planned = plan(project, RELEASE)
    assert [(job["name"], job["needs"]) for job in planned["jobs"]] == [
        ("lint", []),
        ("release", ["lint"]),
    ]
    assert "prepack" in [each["script"] for each in planned["skipped"]]
    text = in_process(project, "explain", RELEASE).out
    assert re.search(r"14  npm publish --ignore-scripts\n(.*\n)*.*Not run: prepack", text)
    assert "No hooks: lint" in text


def test_a_gitlab_job_fails_at_a_missing_script(project):
    planned = plan(project, ".gitlab-ci.yml check")
    assert (planned["outcome"], planned["failure"]) == ("fails", "lib has no script `biuld`")
    assert [s["line"] for s in planned["jobs"][0]["steps"] if s["ends_job"]] == [5]


def test_mermaid_has_a_box_for_each_job(project):
    chart = installed(project, "explain", "Dockerfile", "--output-format", "mermaid").out
    assert re.findall(r'subgraph \w+\["(\w+)"\]', chart) == ["build", "runtime"]
    assert re.findall(r'(\w+)\["prepare<br/>husky"\]', chart) == ["j0s1h0", "j1s1h0"]
    assert "j1s1 ==> j1s1f" in chart
    assert "j0 --> j1" in in_process(project, "explain", RELEASE, "--output-format", "mermaid").out


def test_the_api_gives_what_the_command_prints(project):
    planned = lclint.explain(project / "Dockerfile", job="runtime", cwd=project)
    assert json.loads(json.dumps(asdict(planned))) == plan(project, "Dockerfile runtime")


def test_a_repository_needs_no_manifest_at_its_top(tmp_path):
    workflow = WORKFLOW.replace("npm ci", "cd web && npm ci")
    lay(tmp_path, {RELEASE: workflow, "web/package.json": APP, ".git/HEAD": ""})
    assert plan(tmp_path, RELEASE)["steps"][0]["path"] == "web/package.json"


def test_a_script_comes_before_a_file_of_its_name(project):
    lay(project, {"package.json": manifest({"Dockerfile": "x"})})
    assert plan(project, "Dockerfile")["jobs"] == []
    assert len(plan(project, "./Dockerfile")["jobs"]) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("Dockerfile runtim", "Dockerfile has no stage `runtim`; did you mean `runtime`?"),
        (f"{RELEASE} --job x", "has no job `x`; it has lint, release"),
        ("Dockerfile build runtime", "name one stage"),
        ("Dockerfile --stag build", "did you mean `--stage`?"),
        ("Dockerfile --production", "gives each command its own flags"),
        ("Dockerfile --compare", "--compare goes with a command"),
        ("web/Dockerfile", "web/Dockerfile: no such file"),
        ("package-lock.json", "no workflow or Dockerfile"),
        (".github/workflows/broken.yml", ".github/workflows/broken.yml:3: "),
        ("install --job a", "go with a workflow or a Dockerfile"),
    ],
)
def test_a_bad_question_names_its_cause(words, message, project):
    lay(project, {".github/workflows/broken.yml": "on: push\njobs:\n  a: b: c\n"})
    ran = in_process(project, "explain", *words.split())
    assert (ran.status, message in ran.err) == (2, True), ran.err


SECRET_COMMANDS = [
    'echo "//registry.example/:_authToken=hunter2a" > .npmrc',
    "npm config set //registry.example/:_authToken hunter2b",
    "echo hunter2c | docker login --password-stdin",
    "curl -H 'X-Session: hunter2d' https://me:hunter2e@example.com",
    "NODE_AUTH_TOKEN=hunter2f npm ci --registry https://me:hunter2g@example.com",
    "npm run build -- --token hunter2h",
    "npm publish --otp hunter2i --tag $DEPLOY_TOKEN",
    "mysql -phunter2j",
]


@pytest.mark.parametrize(
    "flags", ["", "--verbose", "--output-format json --env", "--output-format mermaid"]
)
@pytest.mark.parametrize("file", ["Dockerfile", RELEASE, ".gitlab-ci.yml"])
def test_no_secret_is_printed(file, flags, project):
    image = "FROM node:22\nARG DEPLOY_TOKEN=hunter2k\nENV NPM_TOKEN hunter2l\nCOPY . .\n"
    secret = {"DEPLOY_TOKEN": "hunter2k"}
    steps = [{"run": each} for each in SECRET_COMMANDS]
    steps.append({"uses": "JS-DevTools/npm-publish@v3", "with": {"token": "hunter2m"}})
    steps.append({"run": "npm publish --token ${{ matrix.token }}"})
    job = {"strategy": {"matrix": {"token": ["hunter2n", "hunter2o"]}}, "steps": steps}
    files = {
        "Dockerfile": image + "".join(f"RUN {each}\n" for each in SECRET_COMMANDS),
        RELEASE: {"on": "push", "env": secret, "jobs": {"a": job}},
        ".gitlab-ci.yml": {"variables": secret, "a": {"script": SECRET_COMMANDS}},
    }
    ran = in_process(lay(project, files), "explain", file, *flags.split())
    assert "npm publish --otp" in ran.out
    assert "hunter2" not in ran.out + ran.err


def test_the_variants_of_a_job_are_folded_unless_they_fail(project):
    job = {"strategy": {"matrix": {"script": ["build", "prepack", "nope"]}}}
    job["steps"] = [{"run": "npm ci && npm run ${{ matrix.script }}"}]
    lay(project, {RELEASE: {"on": "push", "jobs": {"test": job}}})
    short, full = (in_process(project, "explain", RELEASE, *f).out for f in ((), ["--verbose"]))
    assert re.findall(r"Job test \((\w+)", short) == ["build", "nope"]
    assert "Not shown: 1 more variant of test" in short
    assert re.findall(r"Job test \((\w+)", full) == ["build", "prepack", "nope"]


@pytest.mark.parametrize(
    ("settings", "flag", "version", "outcome"),
    [
        ("packages: []", "", "0.25.10", "fails"),
        ("packages: []", "", "0.25.999", "ok"),  # it only likely has a script
        ("packages: []", "--ignore-scripts", "0.25.10", "ok"),
        ("allowBuilds: {esbuild: false}", "", "0.25.10", "ok"),
    ],
)
def test_an_install_fails_where_check_says_that_it_lacks_an_approval(
    settings, flag, version, outcome, tmp_path
):
    lockfile = (
        "lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    dependencies:\n      esbuild:\n"
        "        specifier: 0.25.10\n        version: 0.25.10\n\n"
        "packages:\n\n  esbuild@0.25.10: {}\n\nsnapshots:\n\n  esbuild@0.25.10: {}\n"
    ).replace("0.25.10", version)
    own = {"private": True, "packageManager": "pnpm@11.5.0", "dependencies": {"esbuild": version}}
    image = f"FROM node:24\nWORKDIR /a\nCOPY . .\nRUN corepack enable && pnpm install {flag}\n"
    files = {"pnpm-lock.yaml": lockfile, "pnpm-workspace.yaml": settings, "Dockerfile": image}
    assert plan(lay(tmp_path, files | {"package.json": own}), "Dockerfile")["outcome"] == outcome
    assert plan(tmp_path, f"install {flag}")["outcome"] == outcome
