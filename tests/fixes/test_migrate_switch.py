"""`lclint migrate --switch`: the pins, workflows, GitLab CI and Dockerfiles."""

import json

import pytest

from tests.support import in_process, lay, manifest, monorepo, snapshot

WORKFLOW = ".github/workflows/ci.yml"
SCRIPTS = {"build": "tsc", "test": "jest", "start": "node a.js"}


def workflow(*steps, matrix=""):
    head = "on: push\njobs:\n  test:\n    runs-on: ubuntu-latest\n"
    head += f"    strategy: {{matrix: {matrix}}}\n" * bool(matrix)
    return head + "    steps:\n" + "".join(f"      - {each}\n" for each in steps)


def switch(folder, files, old, new, scripts=SCRIPTS):
    root = manifest(scripts, packageManager=old, devDependencies={"typescript": "5"})
    return in_process(
        lay(folder, {"package.json": root} | files), "migrate", "--switch", "--to", new
    )


@pytest.mark.parametrize(
    ("old", "new", "before", "after"),
    [
        ("yarn@1.22.22", "npm", "run: yarn --frozen-lockfile", "run: npm ci"),
        ("yarn@1.22.22", "npm", "run: 'yarn tsc -b' # types", "run: 'npx tsc -b' # types"),
        (
            *("yarn@1.22.22", "npm"),
            "run: yarn test --shard ${{ github.run_id }}",
            "run: npm run test -- --shard ${{ github.run_id }}",
        ),
        (
            *("pnpm@10.0.0", "npm"),
            "run: |\n          pnpm i\n          pnpm test \\\n            --ci",
            "run: |\n          npm install\n          npm run test -- \\\n            --ci",
        ),
        ("npm@11.0.0", "yarn@1", "run: npm run build --if-present", "run: yarn run build"),
        ("yarn@1.22.22", "npm", "run: yarn odd", "run: npx --no-install odd"),
        ("pnpm@10.0.0", "yarn@1", "run: pnpm exec tsc", "run: yarn run tsc"),
        ("npm@11.0.0", "yarn@1", "run: npm i -g serve", "run: npm i -g serve"),
        (
            *("yarn@1.22.22", "npm"),
            "{uses: changesets/action@v1, with: {publish: yarn build}}",
            "{uses: changesets/action@v1, with: {publish: npm run build}}",
        ),
    ],
)
def test_a_workflows_calls_are_rewritten(old, new, before, after, tmp_path):
    ran = switch(tmp_path, {WORKFLOW: workflow(before)}, old, new)
    assert (tmp_path / WORKFLOW).read_text() == workflow(after)
    assert ran.status == 0, ran.out


def test_without_the_flag_only_the_manifests_change(tmp_path):
    files = {
        "package.json": manifest({"a": "yarn b", "b": "c"}, packageManager="yarn@1.22.22"),
        WORKFLOW: workflow("run: yarn a"),
        "Dockerfile": "FROM node\nRUN yarn\n",
    }
    before = snapshot(lay(tmp_path, files))
    ran = in_process(tmp_path, "migrate", "--to", "pnpm")
    assert [name for name, text in snapshot(tmp_path).items() if before[name] != text] == [
        "package.json"
    ]
    assert f"{WORKFLOW}:6: uses Yarn; see --switch" in ran.out
    assert b"yarn@1.22.22" in snapshot(tmp_path)["package.json"]


def test_the_pins_are_set(tmp_path):
    dev_engines = {"packageManager": {"name": "yarn", "version": "1", "onFail": "warn"}}
    files = monorepo({}, packageManager="yarn@1.22.22", devEngines=dev_engines)
    lay(tmp_path, files | {"lerna.json": {"npmClient": "yarn"}})
    assert in_process(tmp_path, "migrate", "--switch", "--to", "pnpm@10.20.0").status == 0
    root = json.loads((tmp_path / "package.json").read_text())
    assert root["packageManager"] == "pnpm@10.20.0"
    assert list(root["devEngines"]["packageManager"].values()) == ["pnpm", "10.20.0", "warn"]
    assert json.loads((tmp_path / "lerna.json").read_text()) == {"npmClient": "pnpm"}


def test_a_job_that_has_the_manager_is_not_listed(tmp_path):
    files = {WORKFLOW: workflow("run: corepack enable", "run: npm ci")}
    assert switch(tmp_path, files, "npm@11.0.0", "pnpm").status == 0


def test_gitlab_templates_are_rewritten_once(tmp_path):
    text = (
        ".base:\n  before_script: [%s]\na:\n  extends: .base\n  script: %s\nb:\n  extends: .base\n"
    )
    text += "  script:\n    - echo\n"
    switch(tmp_path, {".gitlab-ci.yml": text % ("yarn", "yarn test")}, "yarn@1.22.22", "npm")
    assert (tmp_path / ".gitlab-ci.yml").read_text() == text % ("npm install", "npm run test")


def test_a_dockerfile_is_rewritten(tmp_path):
    text = "FROM node:22\n%sWORKDIR /app\nCOPY %s ./\nRUN %s && \\\n    %s\nCMD [%s]\n"
    before = text % ("", "package*.json", "npm ci --omit=dev", "npm run build", '"npm", "start"')
    switch(tmp_path, {"Dockerfile": before}, "npm@11.0.0", "pnpm@10.20.0")
    assert (tmp_path / "Dockerfile").read_text() == text % (
        *("RUN npm install --global pnpm@10.20.0\n", "package*.json pnpm-lock.yaml"),
        *("pnpm install --frozen-lockfile --prod", "pnpm run build", '"pnpm", "run", "start"'),
    )


def test_a_call_over_several_lines_keeps_its_lines(tmp_path):
    members = {name: manifest({"go": "x"}, name) for name in "ab"}
    step = "run: |\n          %s \\\n            %s \\\n            %s"
    text = workflow("run: corepack enable", step % ("npm run go", "-w a", "-w b"))
    lay(tmp_path, monorepo(members, packageManager="npm@11.0.0") | {WORKFLOW: text})
    assert in_process(tmp_path, "migrate", "--switch", "--to", "pnpm").status == 0
    after = step % ("pnpm", "--filter a", "--filter b --workspace-concurrency=1 run go")
    assert (tmp_path / WORKFLOW).read_text() == workflow("run: corepack enable", after)


@pytest.mark.parametrize(
    ("step", "matrix", "why"),
    [
        ("run: yarn ${{ matrix.task }}", "{task: [build, tsc]}", "from expressions"),
        ("run: cd ${{ matrix.dir }} && yarn", "{dir: [., site]}", "site is a project of its own"),
        ("run: yarn audit", "", "does not translate `audit`"),
        ("run: cd $TMP && yarn", "", "known only when it runs"),
        ("{run: yarn, working-directory: site}", "", "site is a project of its own"),
    ],
)
def test_a_call_that_stays_is_listed_with_the_reason(step, matrix, why, tmp_path):
    text = workflow(step, matrix=matrix)
    ran = switch(tmp_path, {WORKFLOW: text, "site/package.json": manifest()}, "yarn@1.22.22", "npm")
    assert (tmp_path / WORKFLOW).read_text() == text
    lines = [each for each in ran.out.splitlines() if f"{WORKFLOW}:{text.count(chr(10))}:" in each]
    assert sum(why in line for line in lines) == 1


def test_an_image_that_lacks_the_new_settings_is_listed(tmp_path):
    files = {"Dockerfile": 'FROM node:22\nCOPY package.json ./\nRUN npm i\nCMD ["npx", "tsc"]\n'}
    ran = switch(tmp_path, files, "npm@11.0.0", "yarn@4")
    assert "Dockerfile:4: this install needs .yarnrc.yml" in ran.out


def test_a_binary_in_a_dockerfiles_array_keeps_its_commas(tmp_path):
    text = 'FROM node:22\nRUN corepack enable\nCOPY . .\nCMD [%s, "tsc", "-w"]\n'
    switch(tmp_path, {"Dockerfile": text % '"yarn"'}, "yarn@1.22.22", "pnpm")
    assert (tmp_path / "Dockerfile").read_text() == text % '"pnpm", "exec"'


@pytest.mark.parametrize("flags", [(), ("--switch",)])
def test_a_step_follows_a_renamed_script_or_is_listed(flags, tmp_path):
    root = manifest({"prebuild": "a", "build": "b"}, packageManager="yarn@4.0.0")
    lay(tmp_path, {"package.json": root, WORKFLOW: workflow("run: yarn prebuild")})
    ran = in_process(tmp_path, "migrate", "--to", "npm", *flags)
    assert ("npm run before-build" in (tmp_path / WORKFLOW).read_text()) == bool(flags)
    assert (f"{WORKFLOW}:6 still uses `prebuild`" in ran.out, ran.status) == (not flags, not flags)


def test_a_step_whose_plan_changes_is_listed(tmp_path):
    files = {WORKFLOW: workflow("run: corepack enable", "run: npm ci", "run: npm run build")}
    scripts = {"prepare": "tsc", "prebuild": "rimraf dist", "build": "tsc"}
    ran = switch(tmp_path, files, "npm@11.0.0", "yarn@4", scripts)
    assert f"{WORKFLOW}:7: this step no longer runs `prepare` (tsc) under Yarn 4" in ran.out
    assert "Compared the plans of 2 pipeline steps" in ran.out


def test_a_project_below_the_top_switches_only_its_own_steps(tmp_path):
    steps = "run: yarn test", "{run: %s, working-directory: web}"
    files = {
        ".git/HEAD": "",
        "package.json": manifest(SCRIPTS),
        "web/package.json": manifest(SCRIPTS, packageManager="yarn@1.22.22"),
        WORKFLOW: workflow(*steps) % "yarn test",
    }
    ran = in_process(lay(tmp_path, files) / "web", "migrate", "--switch", "--to", "npm")
    assert (tmp_path / WORKFLOW).read_text() == workflow(*steps) % "npm run test"
    assert ran.status == 0, ran.out
